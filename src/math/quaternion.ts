// Hamilton quaternions, scalar first. An attitude rotates body vectors into the world.
import type { Numbers, Vector3 } from './vector.js';

/** Four 64-bit numbers: w, x, y, z. */
export type Quaternion = Float64Array;

/** With no arguments, the identity. */
export function createQuaternion(w = 1, x = 0, y = 0, z = 0): Quaternion {
  return setQuaternion(new Float64Array(4), w, x, y, z);
}

/** Writes four components, scalar first. */
export function setQuaternion(out: Quaternion, w: number, x: number, y: number, z: number): Quaternion {
  out[0] = w;
  out[1] = x;
  out[2] = y;
  out[3] = z;
  return out;
}

/** Copies any four numbers, scalar first. */
export function copyQuaternion(out: Quaternion, q: Numbers): Quaternion {
  out[0] = q[0];
  out[1] = q[1];
  out[2] = q[2];
  out[3] = q[3];
  return out;
}

/** The sum of the products of the components. Between unit quaternions, the cosine of half their angle. */
export function quaternionDot(a: Numbers, b: Numbers): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
}

/** The Euclidean norm, which is 1 for a rotation. */
export function quaternionLength(q: Numbers): number {
  return Math.sqrt(quaternionDot(q, q));
}

/** a ⊗ b: the rotation a, then b about the body's new axes. */
export function multiplyQuaternions(out: Quaternion, a: Numbers, b: Numbers): Quaternion {
  const aw = a[0],
    ax = a[1],
    ay = a[2],
    az = a[3];
  const bw = b[0],
    bx = b[1],
    by = b[2],
    bz = b[3];
  out[0] = aw * bw - ax * bx - ay * by - az * bz;
  out[1] = aw * bx + ax * bw + ay * bz - az * by;
  out[2] = aw * by - ax * bz + ay * bw + az * bx;
  out[3] = aw * bz + ax * by - ay * bx + az * bw;
  return out;
}

/** Negates the vector part. For a unit quaternion that is the opposite rotation. */
export function conjugateQuaternion(out: Quaternion, q: Numbers): Quaternion {
  out[0] = q[0];
  out[1] = -q[1];
  out[2] = -q[2];
  out[3] = -q[3];
  return out;
}

/** The inverse of a quaternion of any length. Throws a RangeError for zero. */
export function invertQuaternion(out: Quaternion, q: Numbers): Quaternion {
  const squared = quaternionDot(q, q);
  if (!(squared > 0)) throw new RangeError('A zero quaternion has no inverse.');
  for (let i = 0; i < 4; i++) out[i] = (i === 0 ? q[i] : -q[i]) / squared;
  return out;
}

/** Scales to unit length. Throws a RangeError for zero. */
export function normalizeQuaternion(out: Quaternion, q: Numbers): Quaternion {
  const w = q[0],
    x = q[1],
    y = q[2],
    z = q[3];
  const squared = w * w + x * x + y * y + z * z;
  if (!(squared > 0)) throw new RangeError('A zero quaternion is not a rotation and cannot be normalised.');
  const factor = 1 / Math.sqrt(squared);
  out[0] = w * factor;
  out[1] = x * factor;
  out[2] = y * factor;
  out[3] = z * factor;
  return out;
}

/** The exponential. That of (0, v) is a rotation by 2|v| about v. */
export function quaternionExp(out: Quaternion, q: Numbers): Quaternion {
  const angle = Math.sqrt(q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
  const length = Math.exp(q[0]);
  const factor = angle > 0 ? (length * Math.sin(angle)) / angle : length;
  out[0] = length * Math.cos(angle);
  for (let i = 1; i < 4; i++) out[i] = q[i] * factor;
  return out;
}

/** The principal logarithm. A negative real number has one about every axis; x is returned. */
export function quaternionLog(out: Quaternion, q: Numbers): Quaternion {
  const w = q[0];
  const sine = Math.sqrt(q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
  if (sine === 0 && w === 0) throw new RangeError('A zero quaternion has no logarithm.');
  const factor = sine > 0 ? Math.atan2(sine, w) / sine : 0;
  out[0] = 0.5 * Math.log(w * w + sine * sine);
  for (let i = 1; i < 4; i++) out[i] = q[i] * factor;
  if (sine === 0 && w < 0) out[1] = Math.PI;
  return out;
}

/** Body to world, for a unit q. */
export function rotateVector(out: Vector3, q: Numbers, vector: Numbers): Vector3 {
  return rotate(out, q, vector, 1);
}

/** World to body, for a unit q. */
export function rotateVectorInverse(out: Vector3, q: Numbers, vector: Numbers): Vector3 {
  return rotate(out, q, vector, -1);
}

function rotate(out: Vector3, q: Numbers, vector: Numbers, direction: 1 | -1): Vector3 {
  const w = q[0] * direction,
    x = q[1],
    y = q[2],
    z = q[3];
  const vx = vector[0],
    vy = vector[1],
    vz = vector[2];
  const tx = 2 * (y * vz - z * vy);
  const ty = 2 * (z * vx - x * vz);
  const tz = 2 * (x * vy - y * vx);
  out[0] = vx + w * tx + y * tz - z * ty;
  out[1] = vy + w * ty + z * tx - x * tz;
  out[2] = vz + w * tz + x * ty - y * tx;
  return out;
}

/** The angle of the shortest rotation between two unit quaternions, in radians. Exact for tiny angles too. */
export function angleBetween(a: Numbers, b: Numbers): number {
  const sign = quaternionDot(a, b) < 0 ? -1 : 1;
  let difference = 0;
  let sum = 0;
  for (let i = 0; i < 4; i++) {
    difference += (a[i] - sign * b[i]) ** 2;
    sum += (a[i] + sign * b[i]) ** 2;
  }
  return 4 * Math.atan2(Math.sqrt(difference), Math.sqrt(sum));
}

/** From x, y, z, w, the order of ROS and three.js. */
export function quaternionFromScalarLast(out: Quaternion, xyzw: Numbers): Quaternion {
  const w = xyzw[3];
  for (let i = 3; i > 0; i--) out[i] = xyzw[i - 1];
  out[0] = w;
  return out;
}

/** To x, y, z, w, the order of ROS and three.js. */
export function quaternionToScalarLast(out: Float64Array, q: Numbers): Float64Array {
  const w = q[0];
  for (let i = 0; i < 3; i++) out[i] = q[i + 1];
  out[3] = w;
  return out;
}

/** The row-major 4×4 matrix L with L p = q ⊗ p. */
export function leftProductMatrix(out: Float64Array, q: Numbers): Float64Array {
  return productMatrix(out, q, 1);
}

/** The row-major 4×4 matrix R with R p = p ⊗ q. */
export function rightProductMatrix(out: Float64Array, q: Numbers): Float64Array {
  return productMatrix(out, q, -1);
}

function productMatrix(out: Float64Array, q: Numbers, crossSign: 1 | -1): Float64Array {
  out[0] = out[5] = out[10] = out[15] = q[0];
  for (let i = 1; i < 4; i++) {
    const next = (i % 3) + 1;
    const last = (next % 3) + 1;
    out[i] = -q[i];
    out[4 * i] = q[i];
    out[4 * last + next] = crossSign * q[i];
    out[4 * next + last] = -crossSign * q[i];
  }
  return out;
}
