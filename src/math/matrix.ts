import { normalizeQuaternion, type Quaternion } from './quaternion.js';
import type { Numbers, Vector3 } from './vector.js';

/** Nine 64-bit numbers, row by row. */
export type Matrix3 = Float64Array;

const scratch = new Float64Array(9);

/** A diagonal matrix. With no argument, the identity. */
export function createMatrix(diagonal: Numbers = [1, 1, 1]): Matrix3 {
  return Float64Array.of(diagonal[0], 0, 0, 0, diagonal[1], 0, 0, 0, diagonal[2]);
}

/** The product a · b of row-major 3×3 matrices. */
export function multiplyMatrices(out: Matrix3, a: Numbers, b: Numbers): Matrix3 {
  for (let row = 0; row < 9; row += 3) {
    for (let column = 0; column < 3; column++) {
      scratch[row + column] = a[row] * b[column] + a[row + 1] * b[column + 3] + a[row + 2] * b[column + 6];
    }
  }
  out.set(scratch);
  return out;
}

/** The product matrix · vector. */
export function transformVector(out: Vector3, matrix: Numbers, vector: Numbers): Vector3 {
  const x = vector[0],
    y = vector[1],
    z = vector[2];
  out[0] = matrix[0] * x + matrix[1] * y + matrix[2] * z;
  out[1] = matrix[3] * x + matrix[4] * y + matrix[5] * z;
  out[2] = matrix[6] * x + matrix[7] * y + matrix[8] * z;
  return out;
}

/** The transpose, which for a rotation is its inverse. */
export function transposeMatrix(out: Matrix3, matrix: Numbers): Matrix3 {
  for (let row = 0; row < 3; row++) {
    for (let column = 0; column < 3; column++) scratch[3 * row + column] = matrix[3 * column + row];
  }
  out.set(scratch);
  return out;
}

/** Of a 3×3 matrix: 1 for a rotation, and negative for a mirror image. */
export function determinant(m: Numbers): number {
  return (
    m[0] * (m[4] * m[8] - m[5] * m[7]) -
    m[1] * (m[3] * m[8] - m[5] * m[6]) +
    m[2] * (m[3] * m[7] - m[4] * m[6])
  );
}

/** The inverse. Throws a RangeError for a singular matrix. */
export function invertMatrix(out: Matrix3, matrix: Numbers): Matrix3 {
  const factor = 1 / determinant(matrix);
  if (!Number.isFinite(factor)) throw new RangeError('The matrix is singular and has no inverse.');
  for (let row = 0; row < 3; row++) {
    const below = 3 * ((row + 1) % 3),
      above = 3 * ((row + 2) % 3);
    for (let column = 0; column < 3; column++) {
      const right = (column + 1) % 3,
        left = (column + 2) % 3;
      const cofactor =
        matrix[below + right] * matrix[above + left] - matrix[below + left] * matrix[above + right];
      scratch[3 * column + row] = cofactor * factor;
    }
  }
  out.set(scratch);
  return out;
}

/** The matrix S with S u = vector × u. */
export function skewMatrix(out: Matrix3, vector: Numbers): Matrix3 {
  out[0] = out[4] = out[8] = 0;
  out[1] = -vector[2];
  out[2] = vector[1];
  out[3] = vector[2];
  out[5] = -vector[0];
  out[6] = -vector[1];
  out[7] = vector[0];
  return out;
}

/** The body-to-world rotation matrix of a unit quaternion. */
export function matrixFromQuaternion(out: Matrix3, q: Numbers): Matrix3 {
  const w = q[0],
    x = q[1],
    y = q[2],
    z = q[3];
  out[0] = 1 - 2 * (y * y + z * z);
  out[1] = 2 * (x * y - w * z);
  out[2] = 2 * (x * z + w * y);
  out[3] = 2 * (x * y + w * z);
  out[4] = 1 - 2 * (x * x + z * z);
  out[5] = 2 * (y * z - w * x);
  out[6] = 2 * (x * z - w * y);
  out[7] = 2 * (y * z + w * x);
  out[8] = 1 - 2 * (x * x + y * y);
  return out;
}

/** Solves for the largest component first, which keeps full precision near 180°. The result has w ≥ 0. */
export function quaternionFromMatrix(out: Quaternion, m: Numbers): Quaternion {
  const trace = m[0] + m[4] + m[8];
  const i = m[0] >= m[4] && m[0] >= m[8] ? 0 : m[4] >= m[8] ? 1 : 2;
  if (trace >= m[4 * i]) {
    out[0] = 1 + trace;
    out[1] = m[7] - m[5];
    out[2] = m[2] - m[6];
    out[3] = m[3] - m[1];
  } else {
    const j = (i + 1) % 3,
      k = (i + 2) % 3;
    const w = m[3 * k + j] - m[3 * j + k];
    const sign = w < 0 ? -1 : 1;
    out[0] = sign * w;
    out[1 + i] = sign * (1 + 2 * m[4 * i] - trace);
    out[1 + j] = sign * (m[3 * i + j] + m[3 * j + i]);
    out[1 + k] = sign * (m[3 * i + k] + m[3 * k + i]);
  }
  return normalizeQuaternion(out, out);
}
