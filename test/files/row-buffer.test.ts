import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RowBuffer } from '../../src/files/row-buffer.js';

function written(write: (rows: RowBuffer) => void) {
  const rows = new RowBuffer();
  write(rows);
  rows.endRow();
  return Buffer.from(rows.take()).toString().trim();
}

test('a fixed field is within half a last digit of the value', () =>
  fc.assert(
    fc.property(
      fc.double({ min: -1000, max: 1000, noNaN: true }),
      fc.constantFrom(4, 6, 9, 12),
      (value, decimals) => {
        const text = written((rows) => rows.fixed(value, decimals));
        expect(text).toMatch(new RegExp(`^-?(0|[1-9]\\d*)\\.\\d{${decimals}}$`));
        expect(Math.abs(Number(text) - value)).toBeLessThanOrEqual(0.5 * 10 ** -decimals + 2e-13);
      },
    ),
    { numRuns: 2000 },
  ));

test('rounding carries, and zero has no sign', () => {
  expect(written((rows) => [9.99996, -0.00001].forEach((value) => rows.fixed(value, 4)))).toBe(
    '10.0000,0.0000',
  );
});

test('times keep their digits and no more', () => {
  expect(
    written((rows) => [0, 0.1 + 0.2, 100, 1766190527.123456, 3e12].forEach((timeS) => rows.time(timeS))),
  ).toBe('0.0,0.3,100.0,1766190527.123456,3000000000000');
});
