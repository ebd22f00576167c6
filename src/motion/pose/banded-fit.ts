/**
 * Least squares in which each equation touches only `band` neighbouring unknowns, in time linear in their number.
 * Equations are folded into a triangle by Givens rotations, which stays accurate when their weights differ by many
 * orders of magnitude. Add them in the order of their first unknown.
 */
export class BandedFit {
  readonly #band: number;
  /** For each unknown, its row of the triangle from the diagonal on, and then the right-hand side. */
  readonly #triangle: Float64Array;

  /** `ridge` weighs an equation "unknown = 0" for each, which settles those that the others leave free. */
  constructor(unknowns: number, band: number, ridge: number) {
    this.#band = band;
    this.#triangle = new Float64Array(unknowns * (band + 1));
    for (let at = 0; at < this.#triangle.length; at += band + 1) this.#triangle[at] = ridge;
  }

  /** `equation` holds `band` factors, for the unknowns from `first` on, and the right-hand side. It is used up. */
  add(first: number, equation: Float64Array): void {
    const band = this.#band;
    const triangle = this.#triangle;
    for (let column = 0; column < band; column++) {
      const factor = equation[column];
      if (factor === 0) continue;
      const row = (first + column) * (band + 1);
      const inverse = 1 / Math.sqrt(triangle[row] * triangle[row] + factor * factor);
      const cosine = triangle[row] * inverse;
      const sine = factor * inverse;
      for (let i = column; i <= band; i++) {
        const at = row + (i < band ? i - column : band);
        const held = triangle[at];
        triangle[at] = cosine * held + sine * equation[i];
        equation[i] = cosine * equation[i] - sine * held;
      }
    }
  }

  solve(): Float64Array {
    const band = this.#band;
    const solution = new Float64Array(this.#triangle.length / (band + 1));
    for (let unknown = solution.length - 1; unknown >= 0; unknown--) {
      const row = unknown * (band + 1);
      let sum = this.#triangle[row + band];
      for (let i = 1; i < band && unknown + i < solution.length; i++) {
        sum -= this.#triangle[row + i] * solution[unknown + i];
      }
      solution[unknown] = sum / this.#triangle[row];
    }
    return solution;
  }
}
