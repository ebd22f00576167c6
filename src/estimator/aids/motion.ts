import { createVector, setVector } from '../../math/vector.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { Measurement } from '../error-filter.js';
import { diagonal, LAYOUT } from '../state.js';
import type { AidContext } from './aid.js';

const { TILT, VELOCITY } = LAYOUT;

/** A manoeuvre is judged on the acceleration smoothed over this time. */
const SMOOTHING_S = 0.3;
/** One that lasts longer is more likely a wrong tilt. */
const LONGEST_MANOEUVRE_S = 45;
/** The mean force over this time must point up, and may fail to for this long. */
const GRAVITY_MEMORY_S = 2;
const LONGEST_ASTRAY_S = 1;
/** One wild sample counts as no more than this acceleration, in m/s², squared. */
const LARGEST_SQUARED_ACCELERATION = 1e4;

/**
 * The tilt aid: a body that goes nowhere has a velocity near zero, however it is shaken. How near
 * is measured from its recent motion, so the same tuning serves a desk, a walk and a drone.
 */
export class MotionAid {
  /** The attitude needs aligning afresh. */
  lost = false;

  readonly #context: AidContext;
  readonly #measurement = new Measurement([VELOCITY]);
  /** Of this interval, in the level frame. */
  readonly #acceleration = createVector();
  readonly #smoothAcceleration = createVector();
  readonly #meanForce = createVector();
  /** Mean squares over the last half minute, and of the acceleration also over the last moment. */
  #usualAcceleration = 0;
  #suddenAcceleration = 0;
  #usualSpeed = 0;
  #observedS = 0;
  #manoeuvreS = 0;
  #astrayS = 0;
  #usable = false;

  constructor(context: AidContext) {
    this.#context = context;
  }

  restart(): void {
    const { firstAcceleration, firstWeightS } = this.#context.tuning;
    this.lost = false;
    this.#usualAcceleration = firstAcceleration * firstAcceleration;
    this.#observedS = firstWeightS;
    this.#suddenAcceleration = this.#usualSpeed = this.#manoeuvreS = this.#astrayS = 0;
    this.#smoothAcceleration.fill(0);
    setVector(this.#meanForce, 0, 0, STANDARD_GRAVITY);
  }

  prepare(): void {
    const { forceS, velocityChange } = this.#context.interval;
    this.#usable = forceS > 0;
    if (!this.#usable) return;
    for (let axis = 0; axis < 3; axis++) this.#acceleration[axis] = velocityChange[axis] / forceS;
    this.#acceleration[2] -= STANDARD_GRAVITY;
    this.#gaugeMotion();
    this.#watchForManoeuvre();
    this.#watchGravity();
  }

  #gaugeMotion(): void {
    const { state, interval, tuning } = this.#context;
    const { values, covariance } = state;
    const { forceS } = interval;
    const acceleration = this.#acceleration;
    const squared = acceleration[0] ** 2 + acceleration[1] ** 2 + acceleration[2] ** 2;
    if (squared > LARGEST_SQUARED_ACCELERATION) {
      this.#usable = false;
      state.forgetMotion();
      return;
    }
    this.#observedS = Math.min(this.#observedS, tuning.motionMemoryS) + forceS;
    const share = forceS / this.#observedS;
    this.#usualAcceleration += share * (squared - this.#usualAcceleration);
    this.#usualSpeed += share * (values[VELOCITY] ** 2 + values[VELOCITY + 1] ** 2 - this.#usualSpeed);
    this.#suddenAcceleration +=
      (forceS / (tuning.suddenMemoryS + forceS)) * (squared - this.#suddenAcceleration);
    for (let axis = 0; axis < 2; axis++)
      covariance[diagonal(VELOCITY + axis)] += tuning.accelNoisePerAcceleration ** 2 * squared * forceS;
  }

  /** A vehicle does go somewhere. While it accelerates by more than tilt error explains, the gyro coasts. */
  #watchForManoeuvre(): void {
    const { state, interval, tuning } = this.#context;
    const smooth = this.#smoothAcceleration;
    const share = interval.forceS / (SMOOTHING_S + interval.forceS);
    for (let axis = 0; axis < 2; axis++) smooth[axis] += share * (this.#acceleration[axis] - smooth[axis]);
    const tiltSigma = Math.sqrt(state.covariance[diagonal(TILT)] + state.covariance[diagonal(TILT + 1)]);
    const limit = tuning.manoeuvreAcceleration + 2 * STANDARD_GRAVITY * tiltSigma;
    const accelerating = smooth[0] ** 2 + smooth[1] ** 2 > limit * limit;
    this.#manoeuvreS = accelerating ? this.#manoeuvreS + interval.durationS : 0;
    if (!accelerating) return;
    this.#usable = false;
    state.forgetMotion();
    if (this.#manoeuvreS > LONGEST_MANOEUVRE_S) state.reopen(TILT, 2);
  }

  /** No body speeds up one way for long. If the mean force points far from up, the attitude is wrong beyond repair. */
  #watchGravity(): void {
    const { forceS, velocityChange } = this.#context.interval;
    const mean = this.#meanForce;
    for (let axis = 0; axis < 3; axis++)
      mean[axis] += (velocityChange[axis] - mean[axis] * forceS) / (GRAVITY_MEMORY_S + forceS);
    // The margin keeps free fall, where the force has no direction, from counting.
    const astray = Math.sqrt(mean[0] ** 2 + mean[1] ** 2) - mean[2] > 0.1 * STANDARD_GRAVITY;
    this.#astrayS = astray ? this.#astrayS + forceS : 0;
    this.lost = this.#astrayS > LONGEST_ASTRAY_S;
  }

  measure(): void {
    if (!this.#usable) return;
    const { state, interval, filter, tuning } = this.#context;
    const measurement = this.#measurement;
    const acceleration = Math.max(this.#usualAcceleration, tuning.suddenShare * this.#suddenAcceleration);
    const velocityDensity =
      tuning.velocityNoise ** 2 +
      tuning.velocityNoisePerAcceleration ** 2 * acceleration +
      tuning.velocityNoisePerSpeed ** 2 * this.#usualSpeed;
    for (let index = VELOCITY; index < VELOCITY + 2; index++) {
      measurement.states[0] = index;
      measurement.residual = -state.values[index];
      measurement.noiseVariance = velocityDensity / interval.durationS;
      filter.project(measurement);
      filter.accept(measurement);
    }
    filter.commit(0);
  }
}
