import fc from 'fast-check';
import { expect } from 'vitest';

export const DEGREE = Math.PI / 180;

export function expectClose(actual: ArrayLike<number>, expected: ArrayLike<number>, tolerance = 1e-12) {
  expect(actual.length).toBe(expected.length);
  const worst = Math.max(...Array.from(actual, (value, index) => Math.abs(value - expected[index])));
  expect(worst, `${Array.from(actual)} against ${Array.from(expected)}`).toBeLessThanOrEqual(tolerance);
}

export const between = (least: number, most: number) =>
  fc.integer({ min: 0, max: 1e9 }).map((step) => least + ((most - least) * step) / 1e9);
export const vectors = (size = 3) =>
  fc.tuple(between(-size, size), between(-size, size), between(-size, size));
export const unitQuaternions = fc
  .array(between(-1, 1), { minLength: 4, maxLength: 4 })
  .filter((q) => Math.hypot(...q) > 0.1)
  .map((q) => q.map((value) => value / Math.hypot(...q)));

export const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const deviation = (values: number[]) => {
  const centre = mean(values);
  return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
};
