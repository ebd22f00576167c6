import { expect, test } from 'vitest';
import { mean, meanStep, median, medianStep, quantile } from '../../src/math/statistics.js';

const stamps = (count, stampOf) => Array.from({ length: count }, (_, row) => stampOf(row));

test('the median passes over what is not finite, and the others take a range or a share', () => {
  expect(median([9, NaN, 1, Infinity, 4])).toBe(4);
  expect(median([])).toBeNaN();
  expect(mean([100, 1, 2, 6], 1)).toBe(3);
  expect(
    quantile(
      stamps(101, (row) => 100 - row),
      0.9,
    ),
  ).toBe(90);
  expect(medianStep([0, 1, 2, 7, 8])).toBe(1);
});

test.for([
  ['a coarse clock', stamps(201, (row) => Math.floor(row / 100))],
  ['bursts of four', stamps(201, (row) => 0.04 * Math.floor(row / 4) + 1e-6 * (row % 4))],
  ['a jump', stamps(200, (row) => row / 100 + (row > 50 ? 3600 : 0))],
  ['a jump among few rows', [0, 0.01, 0.02, 60, 60.01]],
  ['a rewind', stamps(200, (row) => (row % 120) / 100)],
])('the mean step sees 100 Hz through %s', ([, times]) => {
  expect(meanStep(times)).toBeCloseTo(0.01, 6);
});

test('a clock that stood still can be left out, and one that never moves has no step', () => {
  const times = stamps(300, (row) => (row < 200 ? Math.min(row, 100) : row - 99) / 100);
  expect(meanStep(times, 64)).toBeCloseTo(0.01, 6);
  expect(meanStep([5, 5, 5])).toBeNaN();
});
