// HID devices. Their reports are written as hid-recorder lines, which the stand-in for node-hid turns back into reports.
import type { Sample } from '../../src/sensors/sample.js';
import type { Encoder, EncoderOptions, SimulatedFormat } from './encoder.js';
import { ascii, ONE_DEGREE, ONE_G, pack, packCounts } from './packing.js';

/** The bytes of a report, from pieces at their offsets. */
export function report(length: number, pieces: Record<number, readonly number[]>): number[] {
  const bytes = Array<number>(length).fill(0);
  for (const [offset, piece] of Object.entries(pieces)) bytes.splice(Number(offset), piece.length, ...piece);
  return bytes;
}

function reportText(bytes: readonly number[]): string {
  return `${bytes.length} ${Array.from(Uint8Array.from(bytes), (byte) => byte.toString(16).padStart(2, '0')).join(' ')}\n`;
}

/** An encoder from the reports that each sample gives. `identity` is the vendor and product id. */
export function hidEncoder(
  { variant }: EncoderOptions,
  identity: string,
  features: number[][],
  reportsOf: (sample: Sample) => number[][],
): Encoder {
  const calibration = features.map((feature) => `# F: ${reportText(feature)}`).join('');
  let opening = `N: Simulated device\nI: ${variant === 'bluetooth' ? 5 : 3} ${identity}\n${calibration}`;
  let startS: number | undefined;
  return {
    encode(sample) {
      startS ??= sample.timeS;
      const time = (sample.timeS - startS).toFixed(6).padStart(13, '0');
      const text =
        opening +
        reportsOf(sample)
          .map((bytes) => `E: ${time} ${reportText(bytes)}`)
          .join('');
      opening = '';
      return ascii(text);
    },
  };
}

/** Counts from a sensor that is off its nominal scale, so that a host which ignores the calibration is seen to. */
export function uncalibrated(values: Iterable<number>, unit: number, offsets: readonly number[]): number[] {
  return packCounts(
    Array.from(values, (value, axis) => value + offsets[axis] * unit),
    unit,
  );
}

const GYRO_BIAS = [12, -7, 25];
const ACCEL_BIAS = [-90, 40, 150];
/** The counts at 540 °/s, and at one g. */
const GYRO_REFERENCE = 8400;
const ACCEL_REFERENCE = 7900;

function sonyCalibration(id: number, length: number, grouped: boolean): number[] {
  const [plus, minus] = [1, -1].map((sign) => GYRO_BIAS.map((bias) => bias + sign * GYRO_REFERENCE));
  const gyro = grouped ? [...plus, ...minus] : plus.flatMap((value, axis) => [value, minus[axis]]);
  const accel = ACCEL_BIAS.flatMap((bias) => [bias + ACCEL_REFERENCE, bias - ACCEL_REFERENCE]);
  return report(length, { 0: [id], 1: pack('Int16', [...GYRO_BIAS, ...gyro, 540, 540, ...accel]) });
}

function sonyReadings({ gyro, accel }: Sample): number[] {
  return [
    ...uncalibrated(gyro, (540 * ONE_DEGREE) / GYRO_REFERENCE, GYRO_BIAS),
    ...uncalibrated(accel, ONE_G / ACCEL_REFERENCE, ACCEL_BIAS),
  ];
}

export const dualShock4: SimulatedFormat = {
  hid: true,
  rateHz: 250,
  variants: ['usb', 'bluetooth'],
  create(options) {
    const wireless = options.variant === 'bluetooth';
    const calibration = wireless ? sonyCalibration(0x05, 41, true) : sonyCalibration(0x02, 37, false);
    return hidEncoder(options, '054c 09cc', [calibration], (sample) => {
      const body = report(63, {
        6: [sample.counter << 2],
        9: pack('Uint16', [sample.timeS * 187_500]),
        12: sonyReadings(sample),
      });
      return [wireless ? report(78, { 0: [0x11, 0xc0, 0, ...body] }) : [0x01, ...body]];
    });
  },
};

export const dualSense: SimulatedFormat = {
  hid: true,
  rateHz: 250,
  variants: ['usb', 'bluetooth'],
  create: (options) => ({
    wrapS: 2 ** 32 / 3e6,
    ...hidEncoder(options, '054c 0ce6', [sonyCalibration(0x05, 41, false)], (sample) => {
      const body = report(63, {
        6: [sample.counter],
        15: sonyReadings(sample),
        27: pack('Uint32', [sample.timeS * 3e6]),
      });
      return [options.variant === 'bluetooth' ? report(78, { 0: [0x31, 0, ...body] }) : [0x01, ...body]];
    }),
  }),
};

/** A home-made board, under an id that is set aside for tests. */
export const customBoard: SimulatedFormat = {
  hid: true,
  needs: {
    hidLayout: {
      reportId: 1,
      counter: { offset: 1, type: 'u8' },
      time: { offset: 2, type: 'u32', unit: 'us' },
      gyro: { offset: 6, type: 'i16', unit: 'deg/s/16.4' },
      accel: { offset: 12, type: 'i16', unit: 'g/2048' },
      mag: { offset: 18, type: 'f32' },
    },
  },
  create: (options) => ({
    wrapS: 2 ** 32 / 1e6,
    ...hidEncoder(options, '1209 0001', [], (sample) => [
      [
        1,
        sample.counter,
        ...pack('Uint32', [sample.timeS * 1e6]),
        ...packCounts(sample.gyro, ONE_DEGREE / 16.4),
        ...packCounts(sample.accel, ONE_G / 2048),
        ...pack('Float32', sample.hasMag ? sample.mag : [0, 0, 0]),
      ],
    ]),
  }),
};
