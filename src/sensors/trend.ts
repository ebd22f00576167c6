import { createVector, type Vector3 } from '../math/vector.js';

/** Older values fade with this time constant. */
const MEMORY_S = 20;

/** A running straight-line fit to a vector against time. */
export class Trend {
  /** Write the next value here, then call `add`. */
  readonly value: Vector3 = createVector();
  readonly mean: Vector3 = createVector();
  /** Per second. */
  readonly slope: Vector3 = createVector();
  /** The variance of one axis about the line, and of its slope. */
  scatter = 0;
  slopeVariance = 0;
  count = 0;

  readonly #jointSpread = createVector();
  #valueSpread = 0;
  #timeSpread = 0;
  /** The time since the mean time of the values. */
  #ageS = 0;

  clear(): void {
    this.count = this.#valueSpread = this.#timeSpread = this.#ageS = 0;
    for (let axis = 0; axis < 3; axis++) this.#jointSpread[axis] = 0;
  }

  add({ durationS }: { readonly durationS: number }): void {
    const fade = MEMORY_S / (MEMORY_S + durationS);
    this.count = this.count * fade + 1;
    const kept = 1 - 1 / this.count;
    const ageS = this.#ageS + durationS;
    this.#ageS = ageS * kept;
    this.#timeSpread = this.#timeSpread * fade + ageS * ageS * kept;
    this.#valueSpread *= fade;
    let explained = 0;
    for (let axis = 0; axis < 3; axis++) {
      const offset = this.value[axis] - this.mean[axis];
      this.mean[axis] += offset / this.count;
      this.#valueSpread += offset * offset * kept;
      this.#jointSpread[axis] = this.#jointSpread[axis] * fade + ageS * offset * kept;
      this.slope[axis] = kept > 0 ? this.#jointSpread[axis] / this.#timeSpread : 0;
      explained += this.slope[axis] * this.#jointSpread[axis];
    }
    this.scatter = Math.max(0, this.#valueSpread - explained) / (3 * Math.max(1, this.count - 2));
    this.slopeVariance = kept > 0 ? this.scatter / this.#timeSpread : 1e9;
  }
}
