import { InputError } from '../errors.js';

const MEBIBYTE = 2 ** 20;

/** Of a folder or a zip. */
export const MOST_FILES = 20_000;
/** One chunk or record of a container. */
export const LARGEST_CHUNK_BYTES = 256 * MEBIBYTE;
/** A container that needs seeking is held in memory when it comes packed or through a pipe. */
export const LARGEST_HELD_BYTES = 1024 * MEBIBYTE;

/** Sensor logs pack to a third or a tenth. Below the size, any ratio is harmless. */
const HIGHEST_PACKING_RATIO = 200;
const HARMLESS_BYTES = 64 * MEBIBYTE;

export function sizeText(bytes: number): string {
  return `${Math.round(bytes / MEBIBYTE)} MiB`;
}

export function checkUnpackedSize(name: string, unpackedBytes: number, packedBytes: number): void {
  if (unpackedBytes <= Math.max(HARMLESS_BYTES, HIGHEST_PACKING_RATIO * packedBytes)) return;
  throw new InputError(
    `${name} unpacks to over ${sizeText(HARMLESS_BYTES)} and over ${HIGHEST_PACKING_RATIO} times its size, which is the limit. If it is a log, unpack it first.`,
  );
}

export function checkChunkSize(name: string, bytes: number): void {
  if (bytes <= LARGEST_CHUNK_BYTES) return;
  throw new InputError(
    `${name} has a chunk of ${sizeText(bytes)}, and the limit is ${sizeText(LARGEST_CHUNK_BYTES)}. If it is not damaged, write it again with smaller chunks.`,
  );
}
