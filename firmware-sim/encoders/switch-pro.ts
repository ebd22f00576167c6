import type { Sample } from '../../src/sensors/sample.js';
import type { Encoder, EncoderOptions, SimulatedFormat } from './encoder.js';
import { hidEncoder, report, uncalibrated } from './hid.js';
import { ONE_DEGREE, ONE_G, pack, packCounts } from './packing.js';

const ACCEL_ORIGIN = 600;
const GYRO_OFFSET = 30;
const CALIBRATION_ADDRESS = 0x6020;
const CALIBRATION = pack(
  'Int16',
  [ACCEL_ORIGIN, 16384, GYRO_OFFSET, 13371].flatMap((value) => [value, value, value]),
);

function flashAnswer(address: number, length: number): number[] {
  const data = Array.from(
    { length },
    (_, index) => CALIBRATION[address + index - CALIBRATION_ADDRESS] ?? 0xff,
  );
  return report(64, { 0: [0x21], 13: [0x90, 0x10, ...pack('Uint32', [address]), length, ...data] });
}

/** On USB it ignores everything until the handshake, and on either link its sensors are off until they are asked for. */
function create(options: EncoderOptions): Encoder {
  const started = !options.handshake;
  const state = {
    listening: started || options.variant === 'bluetooth',
    fullReports: started,
    sensors: started,
  };
  const outgoing = started ? [flashAnswer(CALIBRATION_ADDRESS, CALIBRATION.length)] : [];
  const readings: number[][] = [];

  function reportsOf(sample: Sample): number[][] {
    readings.unshift([
      ...packCounts(sample.accel, (4 * ONE_G) / (16384 - ACCEL_ORIGIN)),
      ...uncalibrated(
        sample.gyro,
        (936 * ONE_DEGREE) / (13371 - GYRO_OFFSET),
        Array<number>(3).fill(GYRO_OFFSET),
      ),
    ]);
    const block = readings.length === 3 ? readings.splice(0).flat() : undefined;
    if (block && state.fullReports)
      outgoing.push(
        report(64, { 0: [0x30, Math.round(sample.timeS * 200)], 13: state.sensors ? block : [] }),
      );
    return outgoing.splice(0);
  }

  function receive(bytes: Uint8Array): void {
    if (bytes[0] === 0x80 && bytes[1] <= 0x03) outgoing.push(report(64, { 0: [0x81, bytes[1]] }));
    if (bytes[0] === 0x80 && bytes[1] >= 0x04) state.listening = bytes[1] === 0x04;
    if (bytes[0] !== 0x01 || !state.listening) return;
    const [command, first, second] = bytes.subarray(10);
    if (command === 0x03) state.fullReports = first === 0x30;
    if (command === 0x40) state.sensors = first === 0x01;
    outgoing.push(
      command === 0x10
        ? flashAnswer(first + 256 * second, bytes[15])
        : report(64, { 0: [0x21], 13: [0x80, command] }),
    );
  }

  return { ...hidEncoder(options, '057e 2009', [], reportsOf), receive };
}

export const switchPro: SimulatedFormat = { hid: true, variants: ['usb', 'bluetooth'], create };
