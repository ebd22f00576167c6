// Three-number attitudes: the Gibbs vector g = v / w and the modified Rodrigues parameters p = v / (1 + w).
import { matrixFromQuaternion, type Matrix3 } from './matrix.js';
import { createQuaternion, multiplyQuaternions, normalizeQuaternion, type Quaternion } from './quaternion.js';
import { createVector, cross, dot, scaleVector, type Numbers, type Vector3 } from './vector.js';

const SINGULAR = 1e-12;
const HALF_TURN = 'A 180° rotation has no Gibbs vector. Use modified Rodrigues parameters or a quaternion.';

const first = createQuaternion();
const second = createQuaternion();
const product = createVector();

/** The axis times tan(angle / 2). Throws a RangeError for a half turn. */
export function gibbsFromQuaternion(out: Vector3, q: Numbers): Vector3 {
  const w = q[0];
  if (!(Math.abs(w) > SINGULAR)) throw new RangeError(HALF_TURN);
  for (let i = 0; i < 3; i++) out[i] = q[i + 1] / w;
  return out;
}

/** The unit quaternion of a Gibbs vector, with w > 0. */
export function quaternionFromGibbs(out: Quaternion, gibbs: Numbers): Quaternion {
  for (let i = 3; i > 0; i--) out[i] = gibbs[i - 1];
  out[0] = 1;
  return normalizeQuaternion(out, out);
}

/** The body-to-world rotation matrix of a Gibbs vector. */
export function matrixFromGibbs(out: Matrix3, gibbs: Numbers): Matrix3 {
  return matrixFromQuaternion(out, quaternionFromGibbs(first, gibbs));
}

/** The rotation a, then b about the body's new axes. */
export function composeGibbs(out: Vector3, a: Numbers, b: Numbers): Vector3 {
  const divisor = 1 - dot(a, b);
  if (!(Math.abs(divisor) > SINGULAR)) throw new RangeError(HALF_TURN);
  cross(product, a, b);
  for (let i = 0; i < 3; i++) out[i] = (a[i] + b[i] + product[i]) / divisor;
  return out;
}

/** The rate of change of a Gibbs vector, for an angular velocity in body axes and rad/s. */
export function gibbsDerivative(out: Vector3, gibbs: Numbers, bodyRate: Numbers): Vector3 {
  const along = dot(gibbs, bodyRate);
  cross(product, gibbs, bodyRate);
  for (let i = 0; i < 3; i++) out[i] = (bodyRate[i] + product[i] + along * gibbs[i]) / 2;
  return out;
}

/** Of the two sets for a rotation, returns the one with |p| ≤ 1, which is never singular. */
export function modifiedRodriguesFromQuaternion(out: Vector3, q: Numbers): Vector3 {
  const divisor = q[0] < 0 ? q[0] - 1 : q[0] + 1;
  for (let i = 0; i < 3; i++) out[i] = q[i + 1] / divisor;
  return out;
}

/** The unit quaternion of a set or of its shadow. The set is the axis times tan(angle / 4). */
export function quaternionFromModifiedRodrigues(out: Quaternion, parameters: Numbers): Quaternion {
  const squared = dot(parameters, parameters);
  for (let i = 3; i > 0; i--) out[i] = (2 * parameters[i - 1]) / (1 + squared);
  out[0] = (1 - squared) / (1 + squared);
  return out;
}

/** The other set for the same rotation, −p / |p|². */
export function modifiedRodriguesShadow(out: Vector3, parameters: Numbers): Vector3 {
  const squared = dot(parameters, parameters);
  if (!(squared > SINGULAR * SINGULAR)) {
    throw new RangeError('The shadow set of a zero rotation is infinite. Keep the original parameters.');
  }
  return scaleVector(out, parameters, -1 / squared);
}

/** The body-to-world rotation matrix of a set or of its shadow. */
export function matrixFromModifiedRodrigues(out: Matrix3, parameters: Numbers): Matrix3 {
  return matrixFromQuaternion(out, quaternionFromModifiedRodrigues(first, parameters));
}

/** The rotation a, then b about the body's new axes. Switches to the shadow set past 180°. */
export function composeModifiedRodrigues(out: Vector3, a: Numbers, b: Numbers): Vector3 {
  quaternionFromModifiedRodrigues(first, a);
  quaternionFromModifiedRodrigues(second, b);
  return modifiedRodriguesFromQuaternion(out, multiplyQuaternions(first, first, second));
}

/** The rate of change of a set, for an angular velocity in body axes and rad/s. */
export function modifiedRodriguesDerivative(out: Vector3, parameters: Numbers, bodyRate: Numbers): Vector3 {
  const squared = dot(parameters, parameters);
  const along = dot(parameters, bodyRate);
  cross(product, parameters, bodyRate);
  for (let i = 0; i < 3; i++) {
    out[i] = ((1 - squared) * bodyRate[i] + 2 * product[i] + 2 * along * parameters[i]) / 4;
  }
  return out;
}
