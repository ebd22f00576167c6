import { Aid } from '../attitude.js';
import { Measurement } from '../error-filter.js';
import { LAYOUT } from '../state.js';
import type { AidContext } from './aid.js';

const { VELOCITY } = LAYOUT;

/** A mean acceleration beyond 10 g, here in (m/s²)², is a damaged value or a crash, and tells nothing of tilt. */
const LARGEST_SQUARED_ACCELERATION = 1e4;
/** A wrong bias builds up speed too. Until that is measured, no more than this counts, or the aid would go deaf: m/s. */
const LARGEST_SPEED = 8;
/** The speed that a sustained acceleration has built up is taken to last about this long. */
const RECENT_S = 5;

/**
 * The tilt aid of a body of no known kind: its velocity stays near zero, however it is shaken. How near is
 * measured from its recent motion, so the same tuning serves a desk, a walk and a boat.
 */
export class VelocityAid {
  readonly #context: AidContext;
  readonly #measurement = new Measurement([VELOCITY]);
  /** Running mean squares, and the time that they cover. */
  #usualAcceleration = 0;
  #usualSpeed = 0;
  #observedS = 0;
  /** The fading peak of the squared sustained acceleration. */
  #recentSustained = 0;
  #usable = false;

  constructor(context: AidContext) {
    this.#context = context;
  }

  restart(): void {
    const { firstAcceleration, firstWeightS } = this.#context.tuning;
    this.#usualAcceleration = firstAcceleration * firstAcceleration;
    this.#observedS = firstWeightS;
    this.#usualSpeed = this.#recentSustained = 0;
  }

  prepare(): void {
    const { state, interval, prediction, tuning } = this.#context;
    const { values } = state;
    const { forceS } = interval;
    const { acceleration, sustainedAcceleration } = prediction;
    const squared = acceleration[0] ** 2 + acceleration[1] ** 2 + acceleration[2] ** 2;
    this.#usable = forceS > 0 && squared <= LARGEST_SQUARED_ACCELERATION;
    if (squared > LARGEST_SQUARED_ACCELERATION) this.#context.forgetVelocity();
    if (!this.#usable) return;
    this.#observedS = Math.min(this.#observedS, tuning.motionMemoryS) + forceS;
    const share = forceS / this.#observedS;
    this.#usualAcceleration += share * (squared - this.#usualAcceleration);
    this.#usualSpeed += share * (values[VELOCITY] ** 2 + values[VELOCITY + 1] ** 2 - this.#usualSpeed);
    this.#recentSustained = Math.max(
      sustainedAcceleration[0] ** 2 + sustainedAcceleration[1] ** 2,
      this.#recentSustained / (1 + forceS / RECENT_S),
    );
  }

  measure(): void {
    if (!this.#usable) return;
    const { filter } = this.#context;
    for (let axis = 0; axis < 2; axis++) {
      filter.project(this.describe(axis));
      this.#context.accept(this.#measurement, Aid.velocity);
    }
    filter.commit();
  }

  /** The velocity along the level frame's x or y is zero. */
  describe(axis: number): Measurement {
    const { state, interval, tuning } = this.#context;
    const measurement = this.#measurement;
    const usualSpeed = this.#context.biasMeasured
      ? this.#usualSpeed
      : Math.min(this.#usualSpeed, LARGEST_SPEED ** 2);
    const density =
      tuning.velocityNoise ** 2 +
      tuning.velocityNoisePerAcceleration ** 2 * this.#usualAcceleration +
      tuning.velocityNoisePerSustained ** 2 * this.#recentSustained +
      tuning.velocityNoisePerSpeed ** 2 * usualSpeed;
    measurement.states[0] = VELOCITY + axis;
    measurement.residual = -state.values[VELOCITY + axis];
    measurement.noiseVariance = density / interval.durationS;
    return measurement;
  }
}
