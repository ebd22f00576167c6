// Integration of evenly spaced samples.
import { quaternionFromRotationVector } from '../math/axis-angle.js';
import { createQuaternion, multiplyQuaternions, normalizeQuaternion } from '../math/quaternion.js';
import { createVector, cross, type Numbers } from '../math/vector.js';
import { readRow, writeRow } from './series.js';

/** The running integral by the trapezoid rule. */
export function integrateTrapezoid(values: Numbers, stepS: number, start = 0): Float64Array {
  const result = new Float64Array(values.length).fill(start, 0, 1);
  for (let i = 1; i < values.length; i++)
    result[i] = result[i - 1] + ((values[i - 1] + values[i]) / 2) * stepS;
  return result;
}

/** One axis's mean rate over the step from `row`, by the cubic through the four nearest samples. */
function meanRate(rates: Numbers, row: number, axis: number): number {
  const rows = rates.length / 3;
  const at = 3 * row + axis;
  if (rows < 4) return (rates[at] + rates[at + 3]) / 2;
  if (row === 0) return (9 * rates[at] + 19 * rates[at + 3] - 5 * rates[at + 6] + rates[at + 9]) / 24;
  if (row === rows - 2) return (9 * rates[at + 3] + 19 * rates[at] - 5 * rates[at - 3] + rates[at - 6]) / 24;
  return (13 * (rates[at] + rates[at + 3]) - rates[at - 3] - rates[at + 6]) / 24;
}

/** Attitudes from body rates (rad/s; x, y, z for each sample), by increment quaternions. The error falls as step⁴. */
export function integrateAttitude(
  rates: Numbers,
  stepS: number,
  start: Numbers = [1, 0, 0, 0],
): Float64Array {
  const rows = rates.length / 3;
  const quaternions = new Float64Array(4 * rows);
  const attitude = normalizeQuaternion(createQuaternion(), start);
  const increment = createQuaternion();
  const [before, after, turn] = [createVector(), createVector(), createVector()];
  writeRow(quaternions, 0, attitude);
  for (let row = 0; row + 1 < rows; row++) {
    // A rate that changes direction within the step adds the coning term.
    cross(turn, readRow(before, rates, row), readRow(after, rates, row + 1));
    for (let axis = 0; axis < 3; axis++)
      turn[axis] = (meanRate(rates, row, axis) + (turn[axis] * stepS) / 12) * stepS;
    multiplyQuaternions(attitude, attitude, quaternionFromRotationVector(increment, turn));
    writeRow(quaternions, row + 1, normalizeQuaternion(attitude, attitude));
  }
  return quaternions;
}

/** The rate at each sample's instant, from a gyro whose samples are means over the step before them. */
export function instantRates(means: Numbers): Float64Array {
  const mean = (row: number): number => means[Math.max(0, Math.min(means.length - 1, row))];
  return new Float64Array(means.length).map(
    (_, row) => (7 * (mean(row) + mean(row + 1)) - mean(row - 1) - mean(row + 2)) / 12,
  );
}
