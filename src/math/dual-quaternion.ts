// A pose is the unit dual quaternion q + ε ½ r q: the attitude q, and the position r of the body's origin in the world.
import {
  conjugateQuaternion,
  copyQuaternion,
  createQuaternion,
  multiplyQuaternions,
  rotateVector,
} from './quaternion.js';
import { addVectors, createVector, type Numbers, type Vector3 } from './vector.js';

/** Eight 64-bit numbers: w, x, y, z of the real part, then of the dual part. It can be read as its attitude quaternion. */
export type DualQuaternion = Float64Array;

const leftDual = createQuaternion();
const rightDual = createQuaternion();
const position = createVector();
const inverse = createDualQuaternion();

/** The identity. */
export function createDualQuaternion(): DualQuaternion {
  const out = new Float64Array(8);
  out[0] = 1;
  return out;
}

/** For a unit attitude. */
export function dualQuaternionFromPose(
  out: DualQuaternion,
  attitude: Numbers,
  positionM: Numbers,
): DualQuaternion {
  leftDual[0] = 0;
  for (let i = 0; i < 3; i++) leftDual[i + 1] = positionM[i] / 2;
  multiplyQuaternions(leftDual, leftDual, attitude);
  copyQuaternion(out, attitude);
  for (let i = 0; i < 4; i++) out[i + 4] = leftDual[i];
  return out;
}

/** r = 2 q′ q*, for a unit pose. The attitude is `copyQuaternion(out, pose)`. */
export function positionFromDualQuaternion(out: Vector3, pose: Numbers): Vector3 {
  for (let i = 0; i < 4; i++) leftDual[i] = pose[i + 4];
  multiplyQuaternions(leftDual, leftDual, conjugateQuaternion(rightDual, pose));
  for (let i = 0; i < 3; i++) out[i] = 2 * leftDual[i + 1];
  return out;
}

/** a ⊗ b: the displacement a, then b in the body's new axes. */
export function multiplyDualQuaternions(out: DualQuaternion, a: Numbers, b: Numbers): DualQuaternion {
  for (let i = 0; i < 4; i++) {
    leftDual[i] = a[i + 4];
    rightDual[i] = b[i + 4];
  }
  multiplyQuaternions(leftDual, leftDual, b);
  multiplyQuaternions(rightDual, a, rightDual);
  multiplyQuaternions(out, a, b);
  for (let i = 0; i < 4; i++) out[i + 4] = leftDual[i] + rightDual[i];
  return out;
}

/** q* + ε q′*, which is the inverse of a unit pose. */
export function conjugateDualQuaternion(out: DualQuaternion, a: Numbers): DualQuaternion {
  for (let i = 0; i < 8; i++) out[i] = i % 4 === 0 ? a[i] : -a[i];
  return out;
}

/** q − ε q′. */
export function dualConjugate(out: DualQuaternion, a: Numbers): DualQuaternion {
  for (let i = 0; i < 8; i++) out[i] = i < 4 ? a[i] : -a[i];
  return out;
}

/** q* − ε q′*, the right-hand factor that moves a point 1 + ε p. */
export function combinedConjugate(out: DualQuaternion, a: Numbers): DualQuaternion {
  return dualConjugate(out, conjugateDualQuaternion(out, a));
}

/** Divides by the dual length, which restores both constraints: |q| = 1 and q · q′ = 0. The position stays. */
export function normalizeDualQuaternion(out: DualQuaternion, a: Numbers): DualQuaternion {
  let squared = 0;
  let overlap = 0;
  for (let i = 0; i < 4; i++) {
    squared += a[i] * a[i];
    overlap += a[i] * a[i + 4];
  }
  if (!(squared > 0)) throw new RangeError('A dual quaternion with a zero real part is not a pose.');
  const factor = 1 / Math.sqrt(squared);
  for (let i = 0; i < 4; i++) {
    out[i + 4] = (a[i + 4] - (a[i] * overlap) / squared) * factor;
    out[i] = a[i] * factor;
  }
  return out;
}

/** a* ⊗ b: body b as seen from body a, in a's axes. */
export function relativePose(out: DualQuaternion, a: Numbers, b: Numbers): DualQuaternion {
  return multiplyDualQuaternions(out, conjugateDualQuaternion(inverse, a), b);
}

/** A point of the body, in the world. */
export function transformPoint(out: Vector3, pose: Numbers, pointM: Numbers): Vector3 {
  positionFromDualQuaternion(position, pose);
  return addVectors(out, rotateVector(out, pose, pointM), position);
}
