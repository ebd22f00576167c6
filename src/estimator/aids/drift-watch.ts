import type { AidContext } from './aid.js';
import { diagonal } from '../error-filter.js';
import { LAYOUT } from '../state.js';

const { GYRO_BIAS } = LAYOUT;

/**
 * Adapts to a gyro whose bias wanders more than the model allows. The corrections of a sound filter cancel
 * out, by a known amount. When those of the bias keep pushing one way, the bias is allowed to move that far.
 */
export class DriftWatch {
  readonly #context: AidContext;
  /** For each axis: the recent corrections' sum, the variance that it should have, and the variance before this step. */
  readonly #sum = new Float64Array(3);
  readonly #expected = new Float64Array(3);
  readonly #before = new Float64Array(3);

  constructor(context: AidContext) {
    this.#context = context;
  }

  restart(): void {
    this.#sum.fill(0);
    this.#expected.fill(0);
  }

  prepare(): void {
    const { filter, interval, tuning } = this.#context;
    for (let axis = 0; axis < 3; axis++) {
      const excess = Math.max(0, this.#sum[axis] ** 2 - tuning.driftLimit ** 2 * this.#expected[axis]);
      filter.noise[GYRO_BIAS + axis] += tuning.driftResponse * excess * interval.durationS;
      this.#before[axis] = filter.covariance[diagonal(GYRO_BIAS + axis)] + filter.noise[GYRO_BIAS + axis];
    }
  }

  /** Call it after the measurements, before their errors are folded in. */
  observe(): void {
    const { interval, filter, tuning } = this.#context;
    const fade = tuning.driftMemoryS / (tuning.driftMemoryS + interval.durationS);
    for (let axis = 0; axis < 3; axis++) {
      this.#sum[axis] = fade * this.#sum[axis] + filter.errors[GYRO_BIAS + axis];
      this.#expected[axis] =
        fade * fade * this.#expected[axis] +
        this.#before[axis] -
        filter.covariance[diagonal(GYRO_BIAS + axis)];
    }
  }
}
