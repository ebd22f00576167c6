/**
 * Replaces the lower triangle of a symmetric matrix by L, where L Lᵀ is the matrix. Rows are `stride` apart.
 * Returns whether it was positive definite. A direction in which it is not gets an infinite variance, so that
 * solving leaves that direction out.
 */
export function choleskyFactor(matrix: Float64Array, size: number, stride: number): boolean {
  let definite = true;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      let rest = matrix[row * stride + column];
      for (let k = 0; k < column; k++) rest -= matrix[row * stride + k] * matrix[column * stride + k];
      if (column < row) {
        matrix[row * stride + column] = rest / matrix[column * stride + column];
      } else {
        definite &&= rest > 0;
        matrix[row * stride + row] = rest > 1e-13 * matrix[row * stride + row] ? Math.sqrt(rest) : Infinity;
      }
    }
  }
  return definite;
}

/** Solves L Lᵀ x = b in place, for the b that starts at `vector[at]`. */
export function choleskySolve(
  vector: Float64Array,
  at: number,
  factor: Float64Array,
  size: number,
  stride: number,
): void {
  for (let row = 0; row < size; row++) {
    let rest = vector[at + row];
    for (let k = 0; k < row; k++) rest -= factor[row * stride + k] * vector[at + k];
    vector[at + row] = rest / factor[row * stride + row];
  }
  for (let row = size - 1; row >= 0; row--) {
    let rest = vector[at + row];
    for (let k = row + 1; k < size; k++) rest -= factor[k * stride + row] * vector[at + k];
    vector[at + row] = rest / factor[row * stride + row];
  }
}
