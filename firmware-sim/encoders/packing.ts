// What the encoders share: packing numbers, and restating the truth as each device does.
import { eulerFromQuaternion } from '../../src/math/euler.js';
import { attitudeInFrame, type WorldFrame } from '../../src/math/frames.js';
import { createQuaternion } from '../../src/math/quaternion.js';
import { createVector } from '../../src/math/vector.js';
import type { Sample } from '../../src/sensors/sample.js';

export const ONE_G = 9.80665;
export const ONE_DEGREE = Math.PI / 180;

type NumberType = 'Int16' | 'Uint16' | 'Int32' | 'Uint32' | 'Float32' | 'Float64';

/** Whole numbers wrap, as they do in firmware. */
export function pack(type: NumberType, values: Iterable<number>, littleEndian = true): number[] {
  const view = new DataView(new ArrayBuffer(Number(type.slice(-2)) / 8));
  return Array.from(values).flatMap((value) => {
    view[`set${type}`](0, type.startsWith('Float') ? value : Math.round(value), littleEndian);
    return [...new Uint8Array(view.buffer)];
  });
}

export function packMicroseconds(timeS: number): number[] {
  const microseconds = Math.round(timeS * 1e6);
  return pack('Uint32', [microseconds % 2 ** 32, Math.floor(microseconds / 2 ** 32)]);
}

export function inUnits(values: Iterable<number>, unit: number): number[] {
  return Array.from(values, (value) => value / unit);
}

/** Readings as a 16-bit converter gives them: rounded, and held at the ends of the range. */
export function counts(values: Iterable<number>, unit: number): number[] {
  return inUnits(values, unit).map((value) => Math.max(-32768, Math.min(32767, Math.round(value))));
}

export function packCounts(values: Iterable<number>, unit: number): number[] {
  return pack('Int16', counts(values, unit));
}

export function decimals(values: Iterable<number>, places: number): string[] {
  return Array.from(values, (value) => value.toFixed(places));
}

export function ascii(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

export function sum(bytes: readonly number[]): number {
  return bytes.reduce((total, byte) => total + byte, 0);
}

export function attitudeOf(sample: Sample, frame: WorldFrame): number[] {
  return [...attitudeInFrame(createQuaternion(), sample.reference, frame)];
}

/** Roll, pitch and yaw in radians. */
export function anglesOf(sample: Sample, frame: WorldFrame): number[] {
  return [...eulerFromQuaternion(createVector(), attitudeOf(sample, frame))].reverse();
}

/** Hours, minutes, seconds and milliseconds. */
export function timeOfDay(timeS: number): number[] {
  const date = new Date(Math.round(timeS * 1000));
  return [date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds(), date.getUTCMilliseconds()];
}

/** A CRC with the polynomial 0x1021, a bit at a time as small firmware does it. */
export function ccitt(bytes: Uint8Array, start: number): number {
  let crc = start;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc;
}
