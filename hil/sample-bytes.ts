// Samples in Plumbline's own two formats, as docs/protocols.md describes them. Neither has a place for the reference.
import { crc16 } from '../src/protocols/crc.js';
import type { Sample } from '../src/sensors/sample.js';
import { SENSOR_COLUMNS } from '../src/text/columns.js';

export const CSV_HEADER = `${SENSOR_COLUMNS.join()}\n`;
/** The frame counts microseconds in 32 bits. */
export const FRAME_WRAP_S = 2 ** 32 / 1e6;

/** Every bit of each reading is kept, unless `digits` limits them. */
export function csvLine({ timeS, gyro, accel, hasAccel, mag, hasMag }: Sample, digits?: number): string {
  const fields = (values: Float64Array): string =>
    digits === undefined
      ? `${values[0]},${values[1]},${values[2]}`
      : Array.from(values, (value) => Number(value.toPrecision(digits))).join();
  const time = digits === undefined ? timeS : Number(timeS.toFixed(6));
  return `${time},${fields(gyro)},${hasAccel ? fields(accel) : ',,'},${hasMag ? fields(mag) : ',,'}\n`;
}

export function binaryFrame(sample: Sample, counter: number): Uint8Array {
  const { timeS, gyro, accel, mag, hasAccel, hasMag, gyroClipped, accelClipped } = sample;
  const values = [...gyro, ...(hasAccel ? accel : []), ...(hasMag ? mag : [])];
  const content = [true, hasAccel, hasMag, gyroClipped, accelClipped];
  const frame = Buffer.allocUnsafe(11 + 4 * values.length);
  let at = frame.writeUInt16BE(0xa550);
  at = frame.writeUInt8(
    content.reduce((bits, isSet, bit) => bits | (Number(isSet) << bit), 0),
    at,
  );
  at = frame.writeUInt16LE(counter & 0xffff, at);
  at = frame.writeUInt32LE(Math.round(timeS * 1e6) >>> 0, at);
  for (const value of values) at = frame.writeFloatLE(value, at);
  frame.writeUInt16LE(crc16(frame, 2, at, 0xffff), at);
  return frame;
}
