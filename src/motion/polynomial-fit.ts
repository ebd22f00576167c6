import type { Numbers } from '../math/vector.js';

/**
 * Least-squares polynomials over fixed nodes. It works in a basis that is orthonormal on those nodes, so that high
 * orders and large time stamps lose no precision. The caller sees to it that there are more nodes than `order`.
 */
export class PolynomialFit {
  /** Each basis polynomial at the nodes. */
  readonly #basis: Float64Array[];
  /** x·p(k) as a sum of p(0) to p(k + 1): the recurrence that evaluates the basis anywhere. */
  readonly #recurrence: Float64Array[] = [];
  readonly #centre: number;
  readonly #halfSpan: number;

  constructor(nodes: Numbers, order: number) {
    const count = nodes.length;
    this.#centre = (nodes[0] + nodes[count - 1]) / 2;
    this.#halfSpan = (nodes[count - 1] - nodes[0]) / 2 || 1;
    this.#basis = [new Float64Array(count).fill(1 / Math.sqrt(count))];
    for (let degree = 0; degree < order; degree++) {
      const next = new Float64Array(count);
      const last = this.#basis[degree];
      for (let i = 0; i < count; i++) next[i] = (last[i] * (nodes[i] - this.#centre)) / this.#halfSpan;
      const shares = new Float64Array(degree + 2);
      this.#basis.forEach((earlier, k) => (shares[k] = removePart(next, earlier)));
      const length = (shares[degree + 1] = Math.sqrt(innerProduct(next, next)));
      for (let i = 0; i < count; i++) next[i] /= length;
      this.#basis.push(next);
      this.#recurrence.push(shares);
    }
  }

  /** The polynomial nearest to one value for each node, or a derivative of it. */
  through(values: Numbers, derivative = 0): (x: number) => number {
    const coefficients = this.#basis.map((polynomial) => innerProduct(polynomial, values));
    return (x) => innerProduct(this.#basisAt(x, derivative), coefficients);
  }

  /** What is left of the values once their polynomial is taken away. */
  residuals(values: Numbers): Float64Array {
    const left = Float64Array.from(values);
    for (const polynomial of this.#basis) removePart(left, polynomial);
    return left;
  }

  /** The weight of each node's value in the fit, or in a derivative of it, at `x`. */
  weightsAt(x: number, derivative = 0): Float64Array {
    const weights = new Float64Array(this.#basis[0].length);
    this.#basisAt(x, derivative).forEach((value, degree) => {
      for (let i = 0; i < weights.length; i++) weights[i] += value * this.#basis[degree][i];
    });
    return weights;
  }

  #basisAt(x: number, derivative: number): number[] {
    const scaled = (x - this.#centre) / this.#halfSpan;
    let lower: number[] = [];
    for (let level = 0; level <= derivative; level++) {
      const values = [level === 0 ? this.#basis[0][0] : 0];
      this.#recurrence.forEach((shares, degree) => {
        let value = scaled * values[degree] + (level > 0 ? (level * lower[degree]) / this.#halfSpan : 0);
        for (let k = 0; k <= degree; k++) value -= shares[k] * values[k];
        values.push(value / shares[degree + 1]);
      });
      lower = values;
    }
    return lower;
  }
}

/** Takes out of `values` their part along a unit vector, and gives its size. */
function removePart(values: Float64Array, unit: Float64Array): number {
  let share = 0;
  for (let i = 0; i < values.length; i++) share += values[i] * unit[i];
  for (let i = 0; i < values.length; i++) values[i] -= share * unit[i];
  return share;
}

function innerProduct(a: Numbers, b: Numbers): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** The first of `size` neighbouring rows, centred on `centre` as far as the ends of the data allow. */
export function windowStart(centre: number, size: number, rows: number): number {
  return Math.max(0, Math.min(rows - size, Math.ceil(centre - size / 2)));
}
