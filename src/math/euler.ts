// Angles are listed in the order of their sequence. By default each turn is about the body's axis as the turns before
// left it: 'ZYX' is yaw, pitch, roll. With the axes 'world', all three are about fixed axes: 'XYZ' is roll, pitch, yaw.
import { wrapAngle } from './angles.js';
import { invertMatrix, type Matrix3 } from './matrix.js';
import {
  createQuaternion,
  multiplyQuaternions,
  rotateVector,
  rotateVectorInverse,
  setQuaternion,
  type Quaternion,
} from './quaternion.js';
import type { RateAxes } from './rates.js';
import { createVector, type Numbers, type Vector3 } from './vector.js';

export const EULER_SEQUENCES = [
  'XYZ',
  'XZY',
  'YXZ',
  'YZX',
  'ZXY',
  'ZYX',
  'XYX',
  'XZX',
  'YXY',
  'YZY',
  'ZXZ',
  'ZYZ',
] as const;
export type EulerSequence = (typeof EULER_SEQUENCES)[number];

/** Nearer to gimbal lock than this, in radians, the outer angles cannot be told apart. */
const LOCK_RAD = 1e-8;

const turn = createQuaternion();
const otherTurns = createQuaternion();
const column = createVector();

function axisOf(sequence: EulerSequence, position: number): number {
  return sequence.charCodeAt(position) - 'X'.charCodeAt(0);
}

function unitAxis(sequence: EulerSequence, position: number): Vector3 {
  column.fill(0);
  column[axisOf(sequence, position)] = 1;
  return column;
}

function checkSequence(sequence: EulerSequence): void {
  if (!EULER_SEQUENCES.includes(sequence)) {
    throw new RangeError(
      `"${sequence}" is not an Euler sequence. Choose from: ${EULER_SEQUENCES.join(', ')}.`,
    );
  }
}

/** Turns about fixed axes are the same turns about the body's, taken in the opposite order. */
function nested(position: number, axes: RateAxes): number {
  return axes === 'world' ? 2 - position : position;
}

function elementaryTurn(angles: Numbers, sequence: EulerSequence, position: number): Quaternion {
  turn.fill(0);
  turn[0] = Math.cos(angles[position] / 2);
  turn[1 + axisOf(sequence, position)] = Math.sin(angles[position] / 2);
  return turn;
}

/** The attitude after three turns, about the body's axes or the world's fixed ones. */
export function quaternionFromEuler(
  out: Quaternion,
  anglesRad: Numbers,
  sequence: EulerSequence = 'ZYX',
  axes: RateAxes = 'body',
): Quaternion {
  checkSequence(sequence);
  setQuaternion(out, 1, 0, 0, 0);
  for (let position = 0; position < 3; position++) {
    multiplyQuaternions(out, out, elementaryTurn(anglesRad, sequence, nested(position, axes)));
  }
  return out;
}

/**
 * Works from the half sum and half difference of the outer angles, so it needs no arcsine and keeps its
 * precision next to gimbal lock. At the lock itself the third angle is 0 and the first takes the whole turn.
 */
export function eulerFromQuaternion(
  out: Vector3,
  q: Numbers,
  sequence: EulerSequence = 'ZYX',
  axes: RateAxes = 'body',
): Vector3 {
  checkSequence(sequence);
  const first = axisOf(sequence, nested(0, axes));
  const second = axisOf(sequence, 1);
  const handedness = second === (first + 1) % 3 ? 1 : -1;
  const symmetric = axisOf(sequence, 0) === axisOf(sequence, 2);
  const w = q[0],
    a = q[1 + first],
    b = q[1 + second],
    c = handedness * q[4 - first - second];

  // A quarter turn about the second axis makes a sequence such as XYZ into XYX.
  const sumCosine = symmetric ? w : w - b;
  const sumSine = symmetric ? a : a - c;
  const differenceCosine = symmetric ? b : w + b;
  const differenceSine = symmetric ? c : a + c;
  const middle =
    2 *
    Math.atan2(
      Math.sqrt(differenceCosine * differenceCosine + differenceSine * differenceSine),
      Math.sqrt(sumCosine * sumCosine + sumSine * sumSine),
    );
  let halfSum = Math.atan2(sumSine, sumCosine);
  let halfDifference = Math.atan2(differenceSine, differenceCosine);
  const lockSign = axes === 'world' ? -1 : 1;
  if (middle < LOCK_RAD) halfDifference = lockSign * halfSum;
  else if (middle > Math.PI - LOCK_RAD) halfSum = lockSign * halfDifference;

  out[nested(0, axes)] = wrapAngle(halfSum + halfDifference);
  out[1] = symmetric ? middle : middle - Math.PI / 2;
  out[nested(2, axes)] = wrapAngle((symmetric ? 1 : -handedness) * (halfSum - halfDifference));
  return out;
}

/** The Jacobian J with body angular velocity = J · Euler rates. */
export function eulerRatesToBodyRateMatrix(
  out: Matrix3,
  anglesRad: Numbers,
  sequence: EulerSequence = 'ZYX',
  axes: RateAxes = 'body',
): Matrix3 {
  checkSequence(sequence);
  setQuaternion(otherTurns, 1, 0, 0, 0);
  for (let depth = 2; depth >= 0; depth--) {
    const position = nested(depth, axes);
    rotateVectorInverse(column, otherTurns, unitAxis(sequence, position));
    for (let row = 0; row < 3; row++) out[3 * row + position] = column[row];
    multiplyQuaternions(otherTurns, elementaryTurn(anglesRad, sequence, position), otherTurns);
  }
  return out;
}

/** The Jacobian J with angular velocity in world axes = J · Euler rates. */
export function eulerRatesToWorldRateMatrix(
  out: Matrix3,
  anglesRad: Numbers,
  sequence: EulerSequence = 'ZYX',
  axes: RateAxes = 'body',
): Matrix3 {
  checkSequence(sequence);
  setQuaternion(otherTurns, 1, 0, 0, 0);
  for (let depth = 0; depth < 3; depth++) {
    const position = nested(depth, axes);
    rotateVector(column, otherTurns, unitAxis(sequence, position));
    for (let row = 0; row < 3; row++) out[3 * row + position] = column[row];
    multiplyQuaternions(otherTurns, otherTurns, elementaryTurn(anglesRad, sequence, position));
  }
  return out;
}

function checkNotLocked(anglesRad: Numbers, sequence: EulerSequence): void {
  const symmetric = axisOf(sequence, 0) === axisOf(sequence, 2);
  if (Math.abs(symmetric ? Math.sin(anglesRad[1]) : Math.cos(anglesRad[1])) < LOCK_RAD) {
    throw new RangeError(
      `${sequence} Euler rates are unbounded at gimbal lock. Use another sequence, or quaternion rates.`,
    );
  }
}

/** The inverse Jacobian, which does not exist at gimbal lock. */
export function bodyRateToEulerRatesMatrix(
  out: Matrix3,
  anglesRad: Numbers,
  sequence: EulerSequence = 'ZYX',
  axes: RateAxes = 'body',
): Matrix3 {
  checkNotLocked(anglesRad, sequence);
  return invertMatrix(out, eulerRatesToBodyRateMatrix(out, anglesRad, sequence, axes));
}

/** The same for an angular velocity in world axes. */
export function worldRateToEulerRatesMatrix(
  out: Matrix3,
  anglesRad: Numbers,
  sequence: EulerSequence = 'ZYX',
  axes: RateAxes = 'body',
): Matrix3 {
  checkNotLocked(anglesRad, sequence);
  return invertMatrix(out, eulerRatesToWorldRateMatrix(out, anglesRad, sequence, axes));
}
