// Small readers that decoders share. Apart from the first two, they allocate nothing.
import type { Vector3 } from '../math/vector.js';

export function fromHex(text: string): Uint8Array {
  return Uint8Array.from(text.match(/[\da-f]{2}/gi) ?? [], (pair) => parseInt(pair, 16));
}

export function fromText(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** The value of each byte as a hexadecimal digit, or −1. */
export const HEX_DIGITS: Int8Array = Int8Array.from({ length: 256 }, (_, byte) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(byte).toLowerCase()),
);

/** Whether the ASCII text stands at `bytes[start]`. */
export function hasText(bytes: Uint8Array, start: number, text: string): boolean {
  for (let i = 0; i < text.length; i++) if (bytes[start + i] !== text.charCodeAt(i)) return false;
  return true;
}

/** Reads little-endian 16-bit counts. Returns whether any is at the end of its range. */
export function readCounts(out: Vector3, view: DataView, at: number): boolean {
  let clipped = false;
  for (let i = 0; i < out.length; i++) {
    const count = view.getInt16(at + 2 * i, true);
    clipped ||= count >= 32767 || count <= -32767;
    out[i] = count;
  }
  return clipped;
}

/** Reads little-endian 32-bit floats. */
export function readFloats(out: Float64Array, view: DataView, at: number): void {
  for (let i = 0; i < out.length; i++) out[i] = view.getFloat32(at + 4 * i, true);
}

export function readValues(out: Float64Array, values: Float64Array, first: number): void {
  for (let i = 0; i < out.length; i++) out[i] = values[first + i];
}

/** One factor for each axis. Factors travel in arrays, as V8 may allocate to pass a double. */
export function sameFactor(factor: number): Vector3 {
  return new Float64Array(3).fill(factor);
}

export function scaleAxes(vector: Vector3, factors: Vector3): void {
  for (let axis = 0; axis < 3; axis++) vector[axis] *= factors[axis];
}

export function isZero(vector: Vector3): boolean {
  return vector[0] === 0 && vector[1] === 0 && vector[2] === 0;
}
