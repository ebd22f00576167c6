// Cuts a motion into steps for the drift filter, each with the error that it may add.
import { createMatrix, matrixFromQuaternion } from '../../math/matrix.js';
import { createQuaternion } from '../../math/quaternion.js';
import { createVector } from '../../math/vector.js';
import { readRow } from '../series.js';
import type { Candidate } from './candidates.js';
import type { Step } from './drift-filter.js';

/** A motion before its drift is removed. Each series has a row for every time. */
export interface Integrated {
  stepS: number;
  quaternions: Float64Array;
  /** In body axes, less the bias of the opening rest. */
  rates: Float64Array;
  /** Specific force in world axes. */
  forces: Float64Array;
  clipped: Uint8Array;
}

/** Per √Hz: white noise in rad/s and m/s², and the walk of the gyro's bias in rad/s². */
export interface SensorNoise {
  gyroNoiseDensity: number;
  accelNoiseDensity: number;
  gyroBiasWalk: number;
}

const MOVING_STEP_S = 0.05;
const STILL_STEP_S = 0.25;
/** Longer recordings get longer steps, which bounds the smoother's memory. */
const MOST_STEPS = 20_000;
/** Scale and alignment errors, as shares of the rate and the acceleration, and how long each acts in one direction. */
const GYRO_SCALE_ERROR = 0.002;
const ACCEL_SCALE_ERROR = 0.01;
const COHERENT_S = 0.5;
/** The share of a clipped reading that may be wrong, and for how long. */
const CLIPPED_ERROR = 0.3;
const CLIPPED_S = 0.05;
/** In m/s³ per √Hz. */
const ACCEL_BIAS_WALK = 3e-4;

/** The rows at which the filter stops: the first and last of each candidate, and enough between. */
export function knotRows(rows: number, stepS: number, candidates: readonly Candidate[]): number[] {
  const knots = [0];
  const reach = (row: number, spacingS: number): void => {
    const from = knots[knots.length - 1];
    const count = Math.ceil((row - from) / Math.max(1, spacingS / stepS, rows / MOST_STEPS));
    for (let i = 1; i <= count; i++) knots.push(from + Math.round((i * (row - from)) / count));
  };
  for (const { start, end, kind } of candidates) {
    reach(start, MOVING_STEP_S);
    reach(end - 1, kind === 'still' ? STILL_STEP_S : MOVING_STEP_S);
  }
  reach(rows - 1, MOVING_STEP_S);
  return knots;
}

const attitude = createQuaternion();
const matrix = createMatrix();

/** The trapezoid rule from one row to another. */
export function stepBetween(
  { stepS, quaternions, rates, forces, clipped }: Integrated,
  from: number,
  to: number,
  sensors: SensorNoise,
  gravity: number,
): Step {
  const force = createVector();
  const rotation = new Float64Array(9);
  let angleNoise = 0;
  let velocityNoise = 0;
  for (let row = from; row <= to; row++) {
    const weightS = row === from || row === to ? stepS / 2 : stepS;
    matrixFromQuaternion(matrix, readRow(attitude, quaternions, row));
    for (let i = 0; i < 9; i++) rotation[i] += weightS * matrix[i];
    let rateSquared = 0;
    let forceSquared = 0;
    for (let axis = 0; axis < 3; axis++) {
      force[axis] += weightS * forces[3 * row + axis];
      rateSquared += rates[3 * row + axis] ** 2;
      forceSquared += forces[3 * row + axis] ** 2;
    }
    // What a scale error acts on, in a form that no drift of the attitude changes. It is 0 at rest and in a fall.
    const accelerationSquared = Math.min(forceSquared, Math.abs(forceSquared - gravity ** 2));
    const unknown = clipped[row] * CLIPPED_ERROR ** 2 * CLIPPED_S;
    angleNoise += weightS * rateSquared * (GYRO_SCALE_ERROR ** 2 * COHERENT_S + unknown / 10);
    velocityNoise += weightS * accelerationSquared * (ACCEL_SCALE_ERROR ** 2 * COHERENT_S + unknown);
  }
  const durationS = (to - from) * stepS;
  const noise = [
    angleNoise + sensors.gyroNoiseDensity ** 2 * durationS,
    velocityNoise + sensors.accelNoiseDensity ** 2 * durationS,
    sensors.gyroBiasWalk ** 2 * durationS,
    ACCEL_BIAS_WALK ** 2 * durationS,
  ];
  return { durationS, force, rotation, noise };
}
