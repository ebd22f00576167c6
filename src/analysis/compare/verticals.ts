// Rates give the mounting of the two gyros, with their cross-axis errors and noise. Where the body takes many
// attitudes, the vertical that each side sees gives it better. No error of heading touches that, and a tilt between
// the worlds is an unknown of its own, so that it cannot pass for mounting.
import { Matrix, solve } from 'ml-matrix';
import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { quaternionFromRotationVector } from '../../math/axis-angle.js';
import { createMatrix, matrixFromQuaternion } from '../../math/matrix.js';
import {
  createQuaternion,
  multiplyQuaternions,
  rotateVector,
  rotateVectorInverse,
  type Quaternion,
} from '../../math/quaternion.js';
import { median } from '../../math/statistics.js';
import {
  addVectors,
  createVector,
  cross,
  dot,
  scaleVector,
  subtractVectors,
  vectorLength,
  type Vector3,
} from '../../math/vector.js';
import { weightOf, type MountingFit } from './rates.js';
import { offsetAt, overlapOf, type ClockRelation, type Track } from './track.js';

const MOMENTS = 3000;
/** An error of tilt lasts about this long, so nearer moments are not independent. */
const ERROR_LIFE_S = 2;
/** What a gyro's cross-axis errors alone leave of the mounting from rates. */
const LEAST_RATE_SIGMA_RAD = 0.5 * RADIANS_PER_DEGREE;
const LEAST_MISS_RAD = 1e-6;
const UP = createVector(0, 0, 1);

interface Moment {
  /** A's vertical in A's axes. */
  upOfA: Vector3;
  ofB: Quaternion;
}

function momentsOf(a: Track, b: Track, clock: ClockRelation, [fromS, toS]: [number, number]): Moment[] {
  const ofA = createQuaternion();
  return Array.from(
    { length: MOMENTS },
    (_, index) => fromS + ((index + 0.5) / MOMENTS) * (toS - fromS),
  ).flatMap((timeS) => {
    const ofB = createQuaternion();
    if (!a.attitudeAt(ofA, timeS) || !b.attitudeAt(ofB, timeS - offsetAt(clock, timeS))) return [];
    return { upOfA: rotateVectorInverse(createVector(), ofA, UP), ofB };
  });
}

/** Turns the mounting until A's vertical, carried into B's world, stands still. The rates' fit holds what that leaves open. */
export function refineByVerticals(a: Track, b: Track, clock: ClockRelation, fit: MountingFit): Quaternion {
  const overlap = overlapOf(a, b, clock);
  const moments = momentsOf(a, b, clock, overlap);
  const independentShare = Math.min(1, (overlap[1] - overlap[0]) / ERROR_LIFE_S / MOMENTS);
  const priorWeight = 1 / Math.max(LEAST_RATE_SIGMA_RAD, 3 * fit.sigmaRad) ** 2;
  const [mounting, turn] = [fit.mounting.slice(), createVector()];
  const [q, axes, scratch] = [createQuaternion(), createMatrix(), createVector()];
  let weights = moments.map(() => 1);
  for (let round = 0; round < 5 && moments.length > 0; round++) {
    multiplyQuaternions(mounting, fit.mounting, quaternionFromRotationVector(q, turn));
    // Each row holds the vertical in B's world, and how it moves with a turn about each of A's axes.
    const rows = moments.map(({ upOfA, ofB }) => {
      matrixFromQuaternion(axes, multiplyQuaternions(q, ofB, mounting));
      const up = rotateVector(createVector(), q, upOfA);
      return [up, ...[0, 1, 2].map((i) => cross(createVector(), [axes[i], axes[3 + i], axes[6 + i]], up))];
    });
    // Taking out the means leaves the worlds' tilt free.
    const total = weights.reduce((sum, weight) => sum + weight);
    for (let column = 0; column < 4; column++) {
      const mean = createVector();
      rows.forEach((row, index) =>
        addVectors(mean, mean, scaleVector(scratch, row[column], weights[index] / total)),
      );
      for (const row of rows) subtractVectors(row[column], row[column], mean);
    }
    const missesRad = rows.map(([miss]) => vectorLength(miss));
    const usualRad = median(missesRad) + LEAST_MISS_RAD;
    const left = Matrix.eye(3, 3, priorWeight).to2DArray();
    const right = Array.from(turn, (angle) => -priorWeight * angle);
    rows.forEach(([miss, ...moves], index) => {
      const weight = (weights[index] * independentShare) / usualRad ** 2;
      for (let i = 0; i < 3; i++) {
        right[i] -= weight * dot(moves[i], miss);
        for (let j = 0; j < 3; j++) left[i][j] += weight * dot(moves[i], moves[j]);
      }
    });
    // The first round only finds the glitches.
    if (round > 0) addVectors(turn, turn, solve(new Matrix(left), Matrix.columnVector(right)).to1DArray());
    weights = missesRad.map((missRad) => weightOf(missRad, 5 * usualRad));
  }
  return multiplyQuaternions(mounting, fit.mounting, quaternionFromRotationVector(q, turn));
}
