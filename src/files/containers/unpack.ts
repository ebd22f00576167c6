import { Decompress } from 'fzstd';
import lz4 from 'lz4js';
import bzip from 'seek-bzip';

const LZ4_MAGIC = 0x184d2204;
const LZ4_BLOCK_CHECKSUMS = 0x10,
  LZ4_CONTENT_SIZE = 0x08;
const LZ4_STORED = 2 ** 31;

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

/** The library's own frame reader looks for block checksums in the wrong place, and cannot stop at a cut. */
const lz4Frame: Unpacker = (source, target) => {
  const view = new DataView(source.buffer, source.byteOffset, source.length);
  if (view.getUint32(0, true) !== LZ4_MAGIC) throw new Error('it is not LZ4');
  const flags = source[4];
  let size = 0;
  for (let at = flags & LZ4_CONTENT_SIZE ? 15 : 7; at + 4 <= source.length && size < target.length;) {
    const word = view.getUint32(at, true);
    const length = word % LZ4_STORED;
    at += 4;
    if (word === 0 || at + length > source.length) break;
    if (word >= LZ4_STORED) target.set(source.subarray(at, at + length), size);
    size = word >= LZ4_STORED ? size + length : lz4.decompressBlock(source, target, at, length, size);
    at += length + (flags & LZ4_BLOCK_CHECKSUMS ? 4 : 0);
  }
  return size;
};

const UNPACKERS = new Map<string, Unpacker>([
  ['zstd', zstd],
  ['lz4', lz4Frame],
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
