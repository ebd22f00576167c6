// Polynomials whose Bernstein coefficients are dual quaternions.
import {
  createDualQuaternion,
  multiplyDualQuaternions,
  type DualQuaternion,
} from '../../math/dual-quaternion.js';

function binomial(n: number, k: number): number {
  return k === 0 ? 1 : (binomial(n - 1, k - 1) * n) / k;
}

/** The coefficients of a(t) ⊗ b(t), whose degree is the sum of theirs. */
export function multiplyBernstein(
  a: readonly DualQuaternion[],
  b: readonly DualQuaternion[],
): DualQuaternion[] {
  const degree = a.length + b.length - 2;
  const product = Array.from({ length: degree + 1 }, () => new Float64Array(8));
  const term = createDualQuaternion();
  for (let i = 0; i < a.length; i++) {
    for (let j = 0; j < b.length; j++) {
      const weight = (binomial(a.length - 1, i) * binomial(b.length - 1, j)) / binomial(degree, i + j);
      multiplyDualQuaternions(term, a[i], b[j]);
      for (let k = 0; k < 8; k++) product[i + j][k] += weight * term[k];
    }
  }
  return product;
}
