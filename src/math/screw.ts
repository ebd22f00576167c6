// Every displacement is a screw: a turn about a line and a slide along it.
import {
  createDualQuaternion,
  multiplyDualQuaternions,
  normalizeDualQuaternion,
  relativePose,
  type DualQuaternion,
} from './dual-quaternion.js';
import { quaternionDot } from './quaternion.js';
import { createVector, cross, dot, scaleVector, setVector, type Numbers, type Vector3 } from './vector.js';

/**
 * Six 64-bit numbers, a real vector and then a dual one. A twist ω + ε v is the angular velocity and the velocity of
 * the body's origin, both in body axes. A screw vector is a steady twist times its duration.
 */
export type DualVector = Float64Array;

export interface Screw {
  /** The line's unit direction. */
  axis: Vector3;
  /** A point of the line. The line's Plücker moment is pointM × axis. */
  pointM: Vector3;
  angleRad: number;
  /** How far the body moves along the axis. */
  slideM: number;
}

/** Below this squared angle the series are exact to the last bit. */
const SERIES_LIMIT = 2.5e-3;

/** Of the angle θ: cos(θ/2); f = sin(θ/2)/θ; and f′/θ, through which the dual part of θ acts. */
const factors = new Float64Array(3);
const screwVector = new Float64Array(6);
const linear = createVector();
const step = createDualQuaternion();

/** A screw that moves nothing, about the x axis through the origin. */
export function createScrew(): Screw {
  return { axis: createVector(1, 0, 0), pointM: createVector(), angleRad: 0, slideM: 0 };
}

function findFactors(turn: Numbers): void {
  const squared = turn[0] * turn[0] + turn[1] * turn[1] + turn[2] * turn[2];
  if (squared < SERIES_LIMIT) {
    factors[0] = 1 - squared * (1 / 8 - squared * (1 / 384 - squared / 46080));
    factors[1] = 1 / 2 - squared * (1 / 48 - squared * (1 / 3840 - squared / 645120));
    factors[2] = -1 / 24 + squared * (1 / 960 - squared / 107520);
  } else {
    const angle = Math.sqrt(squared);
    factors[0] = Math.cos(angle / 2);
    factors[1] = Math.sin(angle / 2) / angle;
    factors[2] = (factors[0] / 2 - factors[1]) / squared;
  }
}

/** The increment cos(σ/2) + σ sin(σ/2)/|σ|, in dual numbers. */
export function dualQuaternionFromScrewVector(out: DualQuaternion, screw: Numbers): DualQuaternion {
  for (let i = 0; i < 6; i++) screwVector[i] = screw[i];
  findFactors(screw);
  const along = screw[0] * screw[3] + screw[1] * screw[4] + screw[2] * screw[5];
  out[0] = factors[0];
  out[4] = (-factors[1] * along) / 2;
  for (let i = 0; i < 3; i++) {
    out[i + 1] = factors[1] * screwVector[i];
    out[i + 5] = factors[1] * screwVector[i + 3] + factors[2] * along * screwVector[i];
  }
  return out;
}

/** The screw vector of sign × pose, into `screwVector`. It turns by more than π if that has a negative w. */
function findScrewVector(pose: Numbers, sign: 1 | -1): void {
  const sine = Math.sqrt(pose[1] * pose[1] + pose[2] * pose[2] + pose[3] * pose[3]);
  const angle = 2 * Math.atan2(sine, sign * pose[0]);
  const stretch = sine > 0 ? angle / sine : 2;
  let overlap = 0;
  for (let i = 0; i < 3; i++) {
    screwVector[i] = sign * stretch * pose[i + 1];
    overlap += screwVector[i] * pose[i + 5];
  }
  findFactors(screwVector);
  const along = 2 * (pose[0] * overlap - sign * sine * angle * pose[4]);
  for (let i = 0; i < 3; i++) {
    screwVector[i + 3] = stretch * (sign * pose[i + 5] - factors[2] * along * screwVector[i]);
  }
}

/** The shorter way round: the turn is at most π. */
export function screwVectorFromDualQuaternion(out: DualVector, pose: Numbers): DualVector {
  findScrewVector(pose, pose[0] < 0 ? -1 : 1);
  for (let i = 0; i < 6; i++) out[i] = screwVector[i];
  return out;
}

/** Of any dual quaternion. Half a screw vector, with zero scalar parts, gives a pose. */
export function dualQuaternionExp(out: DualQuaternion, a: Numbers): DualQuaternion {
  const length = Math.exp(a[0]);
  const dualScalar = a[4];
  for (let i = 0; i < 3; i++) {
    screwVector[i] = 2 * a[i + 1];
    screwVector[i + 3] = 2 * a[i + 5];
  }
  dualQuaternionFromScrewVector(out, screwVector);
  for (let i = 0; i < 4; i++) {
    out[i + 4] = length * (out[i + 4] + dualScalar * out[i]);
    out[i] *= length;
  }
  return out;
}

/** The principal logarithm. A negative real number as the real part is a whole turn, taken about the line of travel. */
export function dualQuaternionLog(out: DualQuaternion, a: Numbers): DualQuaternion {
  normalizeDualQuaternion(step, a);
  if (step[0] < 0 && step[1] === 0 && step[2] === 0 && step[3] === 0) {
    findScrewVector(step, -1);
    const travel = Math.hypot(screwVector[3], screwVector[4], screwVector[5]);
    if (travel === 0) screwVector[0] = 2 * Math.PI;
    else for (let i = 0; i < 3; i++) screwVector[i] = (2 * Math.PI * screwVector[i + 3]) / travel;
  } else {
    findScrewVector(step, 1);
  }
  const squared = quaternionDot(a, a);
  out[4] = (a[0] * a[4] + a[1] * a[5] + a[2] * a[6] + a[3] * a[7]) / squared;
  out[0] = Math.log(squared) / 2;
  for (let i = 0; i < 3; i++) {
    out[i + 1] = screwVector[i] / 2;
    out[i + 5] = screwVector[i + 3] / 2;
  }
  return out;
}

/**
 * The angle is in [0, π], and the point is the one nearest the origin. A pure translation gets the line through the
 * origin along its travel, and the identity gets the x axis.
 */
export function screwFromDualQuaternion(out: Screw, pose: Numbers): Screw {
  findScrewVector(pose, pose[0] < 0 ? -1 : 1);
  for (let i = 0; i < 3; i++) linear[i] = screwVector[i + 3];
  const angle = Math.sqrt(dot(screwVector, screwVector));
  const direction = angle > 0 ? screwVector : linear;
  const length = Math.sqrt(dot(direction, direction));
  if (length > 0) scaleVector(out.axis, direction, 1 / length);
  else setVector(out.axis, 1, 0, 0);
  scaleVector(out.pointM, cross(out.pointM, out.axis, linear), angle > 0 ? 1 / angle : 0);
  out.angleRad = angle;
  out.slideM = dot(out.axis, linear);
  return out;
}

/** The axis may have any length but zero. */
export function dualQuaternionFromScrew(out: DualQuaternion, screw: Readonly<Screw>): DualQuaternion {
  const length = Math.sqrt(dot(screw.axis, screw.axis));
  if (!(length > 0)) throw new RangeError('A screw axis cannot be the zero vector.');
  cross(linear, screw.pointM, screw.axis);
  for (let i = 0; i < 3; i++) {
    screwVector[i] = (screw.angleRad * screw.axis[i]) / length;
    screwVector[i + 3] = (screw.angleRad * linear[i] + screw.slideM * screw.axis[i]) / length;
  }
  return dualQuaternionFromScrewVector(out, screwVector);
}

/** The pose a share of the way along the shorter steady screw from one pose to another. */
export function sclerp(out: DualQuaternion, from: Numbers, to: Numbers, share: number): DualQuaternion {
  screwVectorFromDualQuaternion(screwVector, relativePose(step, from, to));
  for (let i = 0; i < 6; i++) screwVector[i] *= share;
  return advancePose(out, from, screwVector);
}

/**
 * Solves σ̇ = ω + ½ σ × ω over one step, to fourth order, from the twists at its start, middle and end. Simpson's
 * rule gives the first term. The second, which holds coning and sculling, comes to h²/12 · start × end.
 */
export function screwVectorFromTwists(
  out: DualVector,
  start: Numbers,
  middle: Numbers,
  end: Numbers,
  stepS: number,
): DualVector {
  for (let i = 0; i < 3; i++) {
    const j = (i + 1) % 3;
    const k = (i + 2) % 3;
    screwVector[i] = start[j] * end[k] - start[k] * end[j];
    screwVector[i + 3] =
      start[j] * end[k + 3] - start[k] * end[j + 3] + start[j + 3] * end[k] - start[k + 3] * end[j];
  }
  for (let i = 0; i < 6; i++) {
    out[i] = (stepS / 6) * (start[i] + 4 * middle[i] + end[i] + (stepS / 2) * screwVector[i]);
  }
  return out;
}

/** One update: multiplies the screw vector's increment in on the right, and renormalises. */
export function advancePose(out: DualQuaternion, pose: Numbers, screw: Numbers): DualQuaternion {
  multiplyDualQuaternions(out, pose, dualQuaternionFromScrewVector(step, screw));
  return normalizeDualQuaternion(out, out);
}
