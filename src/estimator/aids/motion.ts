import { createVector, setVector } from '../../math/vector.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { Measurement } from '../error-filter.js';
import { LAYOUT, diagonal } from '../state.js';
import type { AidContext } from './aid.js';

const { POSITION, TILT, VELOCITY } = LAYOUT;

/** A manoeuvre is judged on the acceleration smoothed over this time. */
const SMOOTHING_S = 0.3;
const GRAVITY_MEMORY_S = 2;
/** One that lasts longer is more likely a wrong tilt. */
const LONGEST_MANOEUVRE_S = 45;

/** The tilt aid: a body that goes nowhere has a velocity and a position near zero, however it is shaken. */
export class MotionAid {
  /** In the level frame, (m/s²)². */
  meanSquaredAcceleration = 0;
  /** The attitude needs aligning afresh. */
  lost = false;

  readonly #context: AidContext;
  readonly #measurement = new Measurement([VELOCITY]);
  #smoothX = 0;
  #smoothY = 0;
  #manoeuvreS = 0;
  #memoryS = 0;
  #travelMemoryS = 0;
  #meanSquaredSpeed = 0;
  #meanSquaredDistance = 0;
  readonly #meanForce = createVector();
  #astrayS = 0;
  #usable = false;

  constructor(context: AidContext) {
    this.#context = context;
  }

  restart(): void {
    setVector(this.#meanForce, 0, 0, STANDARD_GRAVITY);
    this.#astrayS = 0;
    this.lost = false;
    this.meanSquaredAcceleration = this.#smoothX = this.#smoothY = this.#manoeuvreS = this.#memoryS = 0;
    this.#travelMemoryS = this.#meanSquaredSpeed = this.#meanSquaredDistance = 0;
  }

  prepare(): void {
    const { state, interval, tuning } = this.#context;
    const { forceS, velocityChange } = interval;
    this.#usable = forceS > 0;
    if (!this.#usable) return;
    const x = velocityChange[0] / forceS,
      y = velocityChange[1] / forceS,
      z = velocityChange[2] / forceS - STANDARD_GRAVITY;
    const squared = x * x + y * y + z * z;
    this.#memoryS = Math.min(this.#memoryS, tuning.accelerationMemoryS) + forceS;
    this.meanSquaredAcceleration += (forceS / this.#memoryS) * (squared - this.meanSquaredAcceleration);
    for (let axis = 0; axis < 2; axis++)
      state.covariance[diagonal(VELOCITY + axis)] += tuning.accelNoisePerAcceleration ** 2 * squared * forceS;

    const { values } = state;
    this.#travelMemoryS = Math.min(this.#travelMemoryS, tuning.travelMemoryS) + forceS;
    const travelShare = forceS / this.#travelMemoryS;
    this.#meanSquaredSpeed +=
      travelShare * (values[VELOCITY] ** 2 + values[VELOCITY + 1] ** 2 - this.#meanSquaredSpeed);
    this.#meanSquaredDistance +=
      travelShare * (values[POSITION] ** 2 + values[POSITION + 1] ** 2 - this.#meanSquaredDistance);

    const share = forceS / (SMOOTHING_S + forceS);
    this.#smoothX += share * (x - this.#smoothX);
    this.#smoothY += share * (y - this.#smoothY);
    this.#watchForManoeuvre();
    this.#watchGravity();
  }

  /** No body speeds up one way for long. If the mean force points far from up, the attitude is wrong beyond repair. */
  #watchGravity(): void {
    const { forceS, velocityChange } = this.#context.interval;
    const mean = this.#meanForce;
    for (let axis = 0; axis < 3; axis++)
      mean[axis] += (velocityChange[axis] - mean[axis] * forceS) / (GRAVITY_MEMORY_S + forceS);
    const horizontal = Math.sqrt(mean[0] ** 2 + mean[1] ** 2);
    const astray = horizontal - mean[2] > 0.1 * STANDARD_GRAVITY;
    this.#astrayS = astray ? this.#astrayS + forceS : 0;
    this.lost = this.#astrayS > 1;
  }

  /** A vehicle does go somewhere. While it accelerates by more than tilt error explains, the gyro coasts. */
  #watchForManoeuvre(): void {
    const { state, interval, tuning } = this.#context;
    const tiltSigma = Math.sqrt(state.covariance[diagonal(TILT)] + state.covariance[diagonal(TILT + 1)]);
    const limit = tuning.manoeuvreAcceleration + 2 * STANDARD_GRAVITY * tiltSigma;
    const accelerating = this.#smoothX ** 2 + this.#smoothY ** 2 > limit * limit;
    this.#manoeuvreS = accelerating ? this.#manoeuvreS + interval.durationS : 0;
    if (!accelerating) return;
    this.#usable = false;
    state.forgetMotion();
    if (this.#manoeuvreS > LONGEST_MANOEUVRE_S) state.reopen(TILT, 2);
  }

  measure(): void {
    if (!this.#usable) return;
    const { state, interval, filter, tuning } = this.#context;
    const measurement = this.#measurement;
    const velocityDensity =
      tuning.velocityNoise ** 2 +
      tuning.velocityNoisePerAcceleration ** 2 * this.meanSquaredAcceleration +
      tuning.velocityNoisePerSpeed ** 2 * this.#meanSquaredSpeed;
    const positionDensity =
      tuning.positionNoise ** 2 +
      tuning.positionNoisePerAcceleration ** 2 * this.meanSquaredAcceleration +
      tuning.positionNoisePerDistance ** 2 * this.#meanSquaredDistance;
    for (let index = VELOCITY; index < POSITION + 2; index++) {
      measurement.states[0] = index;
      measurement.residual = -state.values[index];
      measurement.noiseVariance = (index < POSITION ? velocityDensity : positionDensity) / interval.durationS;
      filter.project(measurement);
      filter.accept(measurement);
    }
    filter.commit(0);
  }
}
