import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { Measurement, type ErrorFilter } from '../error-filter.js';
import type { Interval } from '../interval.js';
import { GYRO_BIAS } from '../state.js';
import type { Tuning } from '../tuning.js';

const RATE_LIMIT = 2 * RADIANS_PER_DEGREE;
const FORCE_LIMIT = 0.5;
const SMOOTHING_S = 0.5;
const SETTLING_S = 1.5;

/** At rest the gyro reads its own bias. */
export class RestAid {
  atRest = false;

  readonly #measurement = new Measurement([GYRO_BIAS]);
  readonly #force = new Float64Array(3);
  #stillS = 0;

  apply(filter: ErrorFilter, interval: Interval, tuning: Tuning): void {
    const { durationS } = interval;
    let forceChange = 0;
    for (let axis = 0; axis < 3; axis++) {
      const change = interval.force[axis] / durationS - this.#force[axis];
      forceChange += change * change;
      this.#force[axis] += Math.min(1, durationS / SMOOTHING_S) * change;
    }
    const still = forceChange < FORCE_LIMIT ** 2 && interval.rateSquared < RATE_LIMIT ** 2 * durationS;
    this.#stillS = still ? this.#stillS + durationS : 0;
    this.atRest = this.#stillS > SETTLING_S;
    if (!this.atRest) return;
    const measurement = this.#measurement;
    for (let axis = 0; axis < 3; axis++) {
      measurement.states[0] = GYRO_BIAS + axis;
      measurement.residual = interval.rate[axis] / durationS;
      measurement.noiseVariance = tuning.restNoise ** 2 / durationS;
      filter.project(measurement);
      filter.fuse(measurement);
    }
  }
}
