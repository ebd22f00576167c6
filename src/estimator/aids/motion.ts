import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { Measurement, type ErrorFilter } from '../error-filter.js';
import type { Interval } from '../interval.js';
import { POSITION, VELOCITY, type State } from '../state.js';
import type { Tuning } from '../tuning.js';

const MEMORY_S = 2;

/** The tilt aid: a body that goes nowhere has a velocity and a position near zero, however it is shaken. */
export class MotionAid {
  readonly #measurement = new Measurement([VELOCITY]);
  #meanSquaredAcceleration = 0;

  apply(filter: ErrorFilter, state: State, interval: Interval, tuning: Tuning): void {
    const { durationS } = interval;
    const squared =
      (interval.forceSquared - 2 * STANDARD_GRAVITY * interval.velocityChange[2]) / durationS +
      STANDARD_GRAVITY ** 2;
    this.#meanSquaredAcceleration +=
      Math.min(1, durationS / MEMORY_S) * (squared - this.#meanSquaredAcceleration);
    const measurement = this.#measurement;
    for (let index = VELOCITY; index < POSITION + 2; index++) {
      const noise = index < POSITION ? tuning.velocityNoise : tuning.positionNoise;
      measurement.states[0] = index;
      measurement.residual = -state.values[index];
      measurement.noiseVariance = (noise * noise * (1 + this.#meanSquaredAcceleration)) / durationS;
      filter.project(measurement);
      filter.fuse(measurement);
    }
  }
}
