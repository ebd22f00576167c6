import { createRequire } from 'node:module';
import { Decompress } from 'fzstd';
import bzip from 'seek-bzip';
import { InputError } from '../../errors.js';

/** Each fills `target` as far as the whole blocks of `source` go, and says how far that is. */
type Unpacker = (source: Uint8Array, target: Uint8Array) => number;

const zstd: Unpacker = (source, target) => {
  let size = 0;
  new Decompress((block) => {
    target.set(block, size);
    size += block.length;
  }).push(source);
  return size;
};

interface Lz4 {
  decompressFrameSync(frame: Buffer): Buffer;
}

/** It is native code, and so is loaded only for a file that needs it. */
function loadLz4(): Lz4 {
  try {
    return createRequire(import.meta.url)('lz4-napi') as Lz4;
  } catch (cause) {
    throw new InputError(
      'This log is packed with LZ4, and the package lz4-napi has no build here. Install Plumbline with its optional packages, or write the log again with zstd or bz2.',
      { cause },
    );
  }
}

const LZ4_BLOCK_CHECKSUMS = 0x10,
  LZ4_CONTENT_SIZE = 0x08;
/** LZ4 packs no tighter than this. */
const LZ4_HIGHEST_RATIO = 255;
const MOST_UNPACKED_BYTES = 2 ** 30;

/**
 * A frame up to its last whole block, as the library takes no other cut. The library also unpacks without a limit,
 * so the blocks' sizes are added up first.
 */
function wholeLz4Blocks(frame: Buffer): Buffer {
  const [, , , , flags, descriptor] = frame;
  const largestBlock = 2 ** (8 + 2 * ((descriptor >> 4) & 7));
  let end = flags & LZ4_CONTENT_SIZE ? 15 : 7;
  for (let most = 0; end + 4 <= frame.length;) {
    const length = frame.readUInt32LE(end) % 2 ** 31;
    const next = end + 4 + length + (flags & LZ4_BLOCK_CHECKSUMS ? 4 : 0);
    // The end mark, and the checksum that may follow it.
    if (length === 0) return frame.subarray(0, end + 8);
    if (next > frame.length) break;
    most += Math.min(largestBlock, LZ4_HIGHEST_RATIO * length);
    if (most > MOST_UNPACKED_BYTES) throw new Error('it unpacks to more than it says');
    end = next;
  }
  return frame.subarray(0, end);
}

const lz4: Unpacker = (source, target) => {
  const frame = Buffer.from(source.buffer, source.byteOffset, source.length);
  const unpacked = loadLz4().decompressFrameSync(wholeLz4Blocks(frame));
  target.set(unpacked);
  return unpacked.length;
};

const UNPACKERS = new Map<string, Unpacker>([
  ['zstd', zstd],
  ['lz4', lz4],
  ['bz2', (source, target) => (bzip.decode(source, target), target.length)],
]);

export const COMPRESSIONS = [...UNPACKERS.keys()];

/** Unpacks a chunk of a known size. The result is shorter if the chunk was cut. Throws if it is damaged. */
export function unpack(compression: string, source: Uint8Array, size: number): Uint8Array {
  const unpacker = UNPACKERS.get(compression);
  if (!unpacker) return source;
  const target = new Uint8Array(size);
  return target.subarray(0, unpacker(source, target));
}
