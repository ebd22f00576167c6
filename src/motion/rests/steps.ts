// Cuts a motion into steps for the drift filter, each with the error that it may add.
import { createMatrix, matrixFromQuaternion } from '../../math/matrix.js';
import { createQuaternion, rotateVectorInverse } from '../../math/quaternion.js';
import { createVector, dot, subtractVectors, vectorLength } from '../../math/vector.js';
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
/** A swing there and back undoes most of a scale error. This share of a turn that is not undone stays as error. */
const NET_TURN_ERROR = 0.01;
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

/** By the trapezoid rule. */
function stepBetween(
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

/**
 * Adds the errors of a motion's net turn, where the turn grows. The gyro's scale error adds up over it, and the
 * accelerometer's acts on gravity from another side, like a new bias.
 */
function addNetTurn(
  { rates, stepS, quaternions, forces }: Integrated,
  rows: readonly number[],
  steps: readonly Step[],
  gravity: number,
  endsAtRest: boolean,
): void {
  const turn = createVector();
  let farthest = 0;
  const growths = steps.map((_, step) => {
    for (let at = 3 * rows[step]; at < 3 * rows[step + 1]; at++) turn[at % 3] += rates[at] * stepS;
    const growth = Math.max(0, dot(turn, turn) - farthest);
    farthest += growth;
    return growth;
  });
  const net = endsAtRest ? dot(turn, turn) : farthest;
  const [upBefore, upAfter] = [rows[0], rows[rows.length - 1]].map((row) =>
    rotateVectorInverse(createVector(), quaternions.subarray(4 * row), forces.subarray(3 * row)),
  );
  const shift = endsAtRest
    ? vectorLength(subtractVectors(upAfter, upAfter, upBefore))
    : gravity * Math.min(1, Math.sqrt(net));
  steps.forEach(({ noise }, step) => {
    const share = farthest > 0 ? growths[step] / farthest : 0;
    noise[0] += share * net * NET_TURN_ERROR ** 2;
    noise[3] += share * (ACCEL_SCALE_ERROR * shift) ** 2;
  });
}

/** The step from each knot to the next. */
export function stepsOf(
  motion: Integrated,
  knots: readonly number[],
  {
    candidates,
    sensors,
    gravity,
  }: { candidates: readonly Candidate[]; sensors: SensorNoise; gravity: number },
): Step[] {
  const steps = knots.slice(1).map((row, step) => stepBetween(motion, knots[step], row, sensors, gravity));
  let from = 0;
  for (const { start, end } of candidates) {
    const to = knots.indexOf(start, from);
    addNetTurn(motion, knots.slice(from, to + 1), steps.slice(from, to), gravity, true);
    from = knots.indexOf(end - 1, to);
  }
  addNetTurn(motion, knots.slice(from), steps.slice(from), gravity, false);
  return steps;
}
