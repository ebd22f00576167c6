// The attitudes that a curve goes through: their derivatives, and whether they are close enough together.
import { DEGREES_PER_RADIAN } from '../math/angles.js';
import { quaternionFromRotationVector, rotationVectorFromQuaternion } from '../math/axis-angle.js';
import {
  angleBetween,
  conjugateQuaternion,
  createQuaternion,
  multiplyQuaternions,
} from '../math/quaternion.js';
import { createVector, vectorLength, type Numbers, type Vector3 } from '../math/vector.js';
import type { Notices } from '../sensors/notice.js';
import { counted } from '../wording.js';
import { windowStart } from './polynomial-fit.js';
import { readRow } from './series.js';
import { dropoutRows, warnOfDropouts, type SeriesSource } from './times.js';

/** Checked times, continuous unit quaternions and, if they were measured, body rates. */
export interface Knots {
  timesS: Numbers;
  quaternions: Float64Array;
  rates?: Numbers;
}

/** Five knots give rates good enough to keep the cubic's fourth order. */
const STENCIL = 5;
/** Rotation vectors from one knot to the others bend too much for a polynomial once a step is larger than this. */
const LARGE_STEP_RAD = 0.75;
const NEARLY_AMBIGUOUS_RAD = (2 / 3) * Math.PI;

const first = createQuaternion();
const second = createQuaternion();
const turn = createVector();

/** The shortest rotation vector from one knot to another, in body axes. */
function turnBetween(out: Vector3, quaternions: Numbers, from: number, to: number): Vector3 {
  conjugateQuaternion(first, readRow(first, quaternions, from));
  return rotationVectorFromQuaternion(
    out,
    multiplyQuaternions(first, first, readRow(second, quaternions, to)),
  );
}

/** The turn over an interval that the rates at its ends imply. It may be many revolutions. */
export function turnByRates(out: Vector3, timesS: Numbers, rates: Numbers, row: number): Vector3 {
  const lengthS = timesS[row + 1] - timesS[row];
  for (let i = 0; i < 3; i++) out[i] = ((rates[3 * row + i] + rates[3 * row + 3 + i]) / 2) * lengthS;
  return out;
}

/** The weight of `node` in the first or second derivative, at `row`, of the polynomial through rows start to end − 1. */
function stencilWeight(
  timesS: Numbers,
  start: number,
  end: number,
  row: number,
  node: number,
  derivative: 1 | 2,
): number {
  let value = 1;
  let slope = 0;
  let curvature = 0;
  for (let other = start; other < end; other++) {
    if (other === node) continue;
    const offset = timesS[row] - timesS[other];
    const divisor = timesS[node] - timesS[other];
    curvature = (curvature * offset + 2 * slope) / divisor;
    slope = (slope * offset + value) / divisor;
    value = (value * offset) / divisor;
  }
  return derivative === 1 ? slope : curvature;
}

/** Body rates (derivative 1) or angular accelerations (2) at the knots, from the attitudes alone. */
export function derivativesOfAttitudes({ timesS, quaternions }: Knots, derivative: 1 | 2): Float64Array {
  const rows = timesS.length;
  const steps = new Float64Array(3 * rows);
  const isLarge = new Uint8Array(rows);
  for (let row = 0; row + 1 < rows; row++) {
    steps.set(turnBetween(turn, quaternions, row, row + 1), 3 * row);
    isLarge[row] = Number(vectorLength(turn) > LARGE_STEP_RAD);
  }
  const result = new Float64Array(3 * rows);
  for (let row = 0; row < rows; row++) {
    const size = Math.min(STENCIL, rows);
    const start = windowStart(row, size, rows);
    let isFast = false;
    for (let step = start; step < start + size - 1; step++) isFast ||= isLarge[step] === 1;
    for (let node = start; node < start + size; node++) {
      if (isFast) sumSteps(turn, steps, row, node);
      else turnBetween(turn, quaternions, row, node);
      const weight = stencilWeight(timesS, start, start + size, row, node, derivative);
      for (let i = 0; i < 3; i++) result[3 * row + i] += weight * turn[i];
    }
  }
  return result;
}

/** The integral of the body rate from one knot to another. Unlike a rotation vector, it does not wrap at half a turn. */
function sumSteps(out: Vector3, steps: Float64Array, from: number, to: number): void {
  out.fill(0);
  for (let step = Math.min(from, to); step < Math.max(from, to); step++) {
    for (let i = 0; i < 3; i++) out[i] += Math.sign(to - from) * steps[3 * step + i];
  }
}

/** Angular accelerations at the knots, from their rates. */
export function derivativesOfRates(timesS: Numbers, rates: Numbers): Float64Array {
  const rows = timesS.length;
  const size = Math.min(STENCIL, rows);
  const result = new Float64Array(3 * rows);
  for (let row = 0; row < rows; row++) {
    const start = windowStart(row, size, rows);
    for (let node = start; node < start + size; node++) {
      const weight = stencilWeight(timesS, start, start + size, row, node, 1);
      for (let i = 0; i < 3; i++) result[3 * row + i] += weight * rates[3 * node + i];
    }
  }
  return result;
}

/** Tells of gaps, of turns too fast for the sampling, and of rates that do not belong to the attitudes. */
export function reviewKnots(knots: Knots, source: SeriesSource, notices: Notices): void {
  warnOfDropouts('knot-gap', knots.timesS, source, notices);
  if (knots.rates) compareRates(knots, knots.rates, notices);
  else warnOfFastTurns(knots, notices);
}

/** The rows that start an interval which is no dropout. */
function intervalsOf(timesS: Numbers): Int32Array {
  const dropouts = new Set(dropoutRows(timesS));
  return new Int32Array(timesS.length - 1).map((_, row) => row).filter((row) => !dropouts.has(row));
}

/** How many intervals measure more than `limit`, and the one that measures most. */
function exceeding(
  timesS: Numbers,
  limit: number,
  measure: (row: number) => number,
): { count: number; most: number; atS: number } {
  const found = { count: 0, most: limit, atS: 0 };
  for (const row of intervalsOf(timesS)) {
    const value = measure(row);
    if (value > limit) found.count++;
    if (value > found.most) [found.most, found.atS] = [value, timesS[row]];
  }
  return found;
}

function warnOfFastTurns({ timesS, quaternions }: Knots, notices: Notices): void {
  const { count, most, atS } = exceeding(timesS, NEARLY_AMBIGUOUS_RAD, (row) =>
    vectorLength(turnBetween(turn, quaternions, row, row + 1)),
  );
  if (count === 0) return;
  notices.warn(
    'turn-too-fast',
    `The body turns too fast for the sampling in ${counted(count, 'interval')}, by up to ${(most * DEGREES_PER_RADIAN).toFixed(0)}° (from ${atS} s). Near 180° the direction is ambiguous, and the shorter way is taken. Sample faster, or add the body rates as gyr_x,gyr_y,gyr_z.`,
  );
}

function compareRates({ timesS, quaternions }: Knots, rates: Numbers, notices: Notices): void {
  const intervals = intervalsOf(timesS);
  let turnedRad = 0;
  let missedRad = 0;
  for (const row of intervals) {
    turnedRad += vectorLength(turnBetween(turn, quaternions, row, row + 1));
    quaternionFromRotationVector(second, turnByRates(turn, timesS, rates, row));
    multiplyQuaternions(first, readRow(first, quaternions, row), second);
    missedRad += angleBetween(first, readRow(second, quaternions, row + 1));
  }
  const missedDeg = (missedRad / intervals.length) * DEGREES_PER_RADIAN;
  if (missedRad > 0.8 * turnedRad && missedDeg > 0.5) {
    notices.warn(
      'rates-disagree',
      `The rates miss the next attitude by ${missedDeg.toFixed(1)}° on average. They must be in rad/s and in body axes: correct them, or give --ignore-rates.`,
    );
    return;
  }
  const { count } = exceeding(timesS, Math.PI, (row) => vectorLength(turnByRates(turn, timesS, rates, row)));
  if (count > 0) {
    notices.inform(
      'long-way-round',
      `The rates show more than half a turn in ${counted(count, 'interval')}, and are followed the long way round.`,
    );
  }
}
