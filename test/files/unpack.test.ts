import { expect, test } from 'vitest';
import { unpack } from '../../src/files/containers/unpack.js';

const PLAIN = Buffer.from(
  Array.from({ length: 3000 }, (_, row) => `${row % 7} the same line again and again, to pack well\n`).join(
    '',
  ),
);
/** From the reference tool, as lz4 -9 -B4 -BD -BX --content-size: three linked blocks, with every checksum. */
const FRAME = Buffer.from(
  'BCJNGFxAEBsCAAAAAABvVAEAAPIKMCB0aGUgc2FtZSBsaW5lIGFnYWluIGFuZAoA/wEsIHRvIHBhY2sgd2VsbAoxLgAaHzIuABofMy4AGh80LgAaHzUuABofNi4AGg9CAf///////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////6VQZ2FpbiyL9wH9CgEAAA9CAf/////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////oUG5lIGFn5lHaSSUAAAAPQgH///////////////////////////////////8TUHdlbGwKjZfnMAAAAAC3TDZj',
  'base64',
);

test('an LZ4 frame is read whole, or up to its last whole block', () => {
  expect(PLAIN.equals(unpack('lz4', FRAME, PLAIN.length))).toBe(true);
  const cut = unpack('lz4', FRAME.subarray(0, FRAME.length - 20), PLAIN.length);
  expect([cut.length, PLAIN.subarray(0, cut.length).equals(cut)]).toEqual([2 * 65_536, true]);
});

test('one that is damaged, or holds more than was said, is refused', () => {
  expect(() => unpack('lz4', Buffer.from(FRAME).fill(0x41, 30, 31), PLAIN.length)).toThrow(/checksum/i);
  expect(() => unpack('lz4', FRAME, 1000)).toThrow(RangeError);
  const block = Buffer.concat([Buffer.of(0, 0x50, 0, 0), Buffer.alloc(0x5000, 0xff)]);
  const huge = Buffer.concat([Buffer.of(4, 0x22, 0x4d, 0x18, 0x60, 0x70, 0x73), ...Array(300).fill(block)]);
  expect(() => unpack('lz4', huge, 1000)).toThrow(/more than it says/);
});
