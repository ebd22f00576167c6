// Kinematics: how an attitude changes under an angular velocity in rad/s, and the reverse.
import { createMatrix, multiplyMatrices, skewMatrix, transposeMatrix, type Matrix3 } from './matrix.js';
import { conjugateQuaternion, createQuaternion, multiplyQuaternions, type Quaternion } from './quaternion.js';
import type { Numbers, Vector3 } from './vector.js';

/** The axes in which an angular velocity is given. */
export type RateAxes = 'body' | 'world';

const quaternion = createQuaternion();
const matrix = createMatrix();

/** q̇ = ½ q ω in body axes, ½ ω q in world axes. */
export function quaternionDerivative(
  out: Quaternion,
  q: Numbers,
  rate: Numbers,
  axes: RateAxes = 'body',
): Quaternion {
  quaternion[0] = 0;
  for (let i = 0; i < 3; i++) quaternion[i + 1] = rate[i] / 2;
  return axes === 'body' ? multiplyQuaternions(out, q, quaternion) : multiplyQuaternions(out, quaternion, q);
}

/** The angular velocity in rad/s that `quaternionDerivative` would turn into this derivative. */
export function rateFromQuaternionDerivative(
  out: Vector3,
  q: Numbers,
  derivative: Numbers,
  axes: RateAxes = 'body',
): Vector3 {
  conjugateQuaternion(quaternion, q);
  if (axes === 'body') multiplyQuaternions(quaternion, quaternion, derivative);
  else multiplyQuaternions(quaternion, derivative, quaternion);
  for (let i = 0; i < 3; i++) out[i] = 2 * quaternion[i + 1];
  return out;
}

/** Ṙ = R [ω×] in body axes, [ω×] R in world axes. */
export function matrixDerivative(
  out: Matrix3,
  rotation: Numbers,
  rate: Numbers,
  axes: RateAxes = 'body',
): Matrix3 {
  skewMatrix(matrix, rate);
  return axes === 'body' ? multiplyMatrices(out, rotation, matrix) : multiplyMatrices(out, matrix, rotation);
}

/** The angular velocity in rad/s that `matrixDerivative` would turn into this derivative. */
export function rateFromMatrixDerivative(
  out: Vector3,
  rotation: Numbers,
  derivative: Numbers,
  axes: RateAxes = 'body',
): Vector3 {
  transposeMatrix(matrix, rotation);
  if (axes === 'body') multiplyMatrices(matrix, matrix, derivative);
  else multiplyMatrices(matrix, derivative, matrix);
  out[0] = (matrix[7] - matrix[5]) / 2;
  out[1] = (matrix[2] - matrix[6]) / 2;
  out[2] = (matrix[3] - matrix[1]) / 2;
  return out;
}
