// Polynomials, element by element, that meet two attitudes and their derivatives. Nothing here allocates.
//
// No such polynomial can follow much more than half a turn. When the rates imply more, the steady turn S at their mean
// is taken out first: the polynomial is fitted to q S*, which moves little, and S is put back afterwards.
import { quaternionFromRotationVector } from '../math/axis-angle.js';
import {
  conjugateQuaternion,
  createQuaternion,
  multiplyQuaternions,
  normalizeQuaternion,
  quaternionDot,
  type Quaternion,
} from '../math/quaternion.js';
import { createVector, dot, type Numbers } from '../math/vector.js';

/** An attitude with its body rate (rad/s) and angular acceleration (rad/s²). */
export interface QuinticKnot {
  attitude: Numbers;
  rate: Numbers;
  acceleration: Numbers;
}

/** The weights of the value, slope and curvature at the start, then at the end. */
const weights = new Float64Array(6);
/** The interval's length in seconds, and the share of it. */
const interval = new Float64Array(2);
/** The rotation vector of S over the interval; zero up to half a turn. */
const steady = createVector();
const NO_ACCELERATION = createVector();
const vector = createVector();
const factor = createQuaternion();
const term = createQuaternion();
const turn = createQuaternion();
const sum = createQuaternion();

/**
 * The cubic through two unit quaternions and their body rates (rad/s), a `share` of the way along an interval of
 * `lengthS`. The rates decide which way round it goes. Its sign follows `from`. `out` may be either attitude.
 */
export function hermite(
  out: Quaternion,
  from: Numbers,
  fromRate: Numbers,
  to: Numbers,
  toRate: Numbers,
  lengthS: number,
  share: number,
): Quaternion {
  const rest = 1 - share;
  weights[0] = rest * rest * (1 + 2 * share);
  weights[1] = rest * rest * share;
  weights[3] = 1 - weights[0];
  weights[4] = -share * share * rest;
  weights[2] = weights[5] = 0;
  interval[0] = lengthS;
  interval[1] = share;
  return blend(out, from, fromRate, NO_ACCELERATION, to, toRate, NO_ACCELERATION);
}

/** As `hermite`, and it keeps the angular acceleration at both ends too. */
export function quintic(
  out: Quaternion,
  from: QuinticKnot,
  to: QuinticKnot,
  lengthS: number,
  share: number,
): Quaternion {
  const rest = 1 - share;
  weights[0] = rest ** 3 * (1 + 3 * share + 6 * share * share);
  weights[1] = rest ** 3 * share * (1 + 3 * share);
  weights[2] = (rest ** 3 * share * share) / 2;
  weights[3] = 1 - weights[0];
  weights[4] = -(share ** 3) * rest * (1 + 3 * rest);
  weights[5] = (share ** 3 * rest * rest) / 2;
  interval[0] = lengthS;
  interval[1] = share;
  return blend(out, from.attitude, from.rate, from.acceleration, to.attitude, to.rate, to.acceleration);
}

function blend(
  out: Quaternion,
  from: Numbers,
  fromRate: Numbers,
  fromAcceleration: Numbers,
  to: Numbers,
  toRate: Numbers,
  toAcceleration: Numbers,
): Quaternion {
  for (let i = 0; i < 3; i++) steady[i] = ((fromRate[i] + toRate[i]) / 2) * interval[0];
  quaternionFromRotationVector(turn, steady);
  const sign = quaternionDot(multiplyQuaternions(term, from, turn), to) < 0 ? -1 : 1;
  const isFast = dot(steady, steady) > Math.PI * Math.PI;
  if (!isFast) steady.fill(0);

  weighEnd(sum, from, fromRate, fromAcceleration, 0);
  weighEnd(term, to, toRate, toAcceleration, 3);
  if (isFast) multiplyQuaternions(term, term, conjugateQuaternion(turn, turn));
  for (let i = 0; i < 4; i++) sum[i] += sign * term[i];

  if (isFast) {
    for (let i = 0; i < 3; i++) vector[i] = steady[i] * interval[1];
    multiplyQuaternions(sum, sum, quaternionFromRotationVector(turn, vector));
  }
  return normalizeQuaternion(out, sum);
}

/**
 * One end's part of the polynomial. With time in intervals, s the steady turn and u = ω − s, the slope is ½ q u and
 * the curvature is q (½ α + ¼ ω u − ¼ u s) = q (½ α + ½ s × u − ¼ u·u).
 */
function weighEnd(out: Quaternion, q: Numbers, rate: Numbers, acceleration: Numbers, first: 0 | 3): void {
  const lengthS = interval[0];
  for (let i = 0; i < 3; i++) vector[i] = rate[i] * lengthS - steady[i];
  factor[0] = weights[first] - (weights[first + 2] * dot(vector, vector)) / 4;
  for (let i = 0; i < 3; i++) {
    const next = (i + 1) % 3;
    const last = (i + 2) % 3;
    const curvature =
      acceleration[i] * lengthS * lengthS + steady[next] * vector[last] - steady[last] * vector[next];
    factor[i + 1] = (weights[first + 1] * vector[i] + weights[first + 2] * curvature) / 2;
  }
  multiplyQuaternions(out, q, factor);
}
