import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { createVector } from '../../math/vector.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { Aid } from '../attitude.js';
import { diagonal, Measurement } from '../error-filter.js';
import { LAYOUT } from '../state.js';
import type { AidContext } from './aid.js';
import { BIAS_STATES, BRISK_TURN, SlowTurn } from './slow-turn.js';

const { ACCEL_BIAS, GYRO_BIAS, HEADING, STATE_SIZE, TILT } = LAYOUT;

/** A bias that is further than this from the steady rate, beyond its σ, was wrong: rad/s. */
const BIAS_SLACK = 0.25 * RADIANS_PER_DEGREE;
/** A wrong bias has been turning the attitude for about this long before a rest shows it. */
const UNNOTICED_S = 3;
/** Gravity may be this far from up, beyond its σ, through the accelerometer's own errors. */
const TILT_SLACK = 1 * RADIANS_PER_DEGREE;
/** Gravity that stays this long where it should not be is a wrong tilt. A vehicle can keep up an acceleration for longer. */
const STUBBORN_S = 4;
const STUBBORN_TRAVELLING_S = 20;
/** How far from up the force of a gentle swing points, rad. */
const SWING_TILT = 0.05;
/** Successive intervals at rest are not independent. Each counts as if its variance were this many times its scatter. */
const SCATTER_FACTOR = 4;

/** At rest the gyro reads its own bias, and the accelerometer reads gravity. */
export class RestAid {
  atRest = false;
  readonly slowTurn: SlowTurn;

  readonly #context: AidContext;
  readonly #bias = new Measurement([GYRO_BIAS, GYRO_BIAS + 1, GYRO_BIAS + 2]);
  readonly #gravity = new Measurement([TILT, ACCEL_BIAS, ACCEL_BIAS + 1, ACCEL_BIAS + 2]);
  readonly #sigmas = createVector();
  /** Along how many of the stillness's directions the rate is bias: none, the two level ones, or all. */
  #measuredDirections = 0;
  #measuresGravity = false;
  #ageS = 0;
  /** Whether the bias is being measured at a rest that has yet to last, and what it was before. */
  #early = false;
  readonly #biasBefore = createVector();

  constructor(context: AidContext) {
    this.#context = context;
    this.slowTurn = new SlowTurn(context);
  }

  copyFrom(other: RestAid): void {
    this.atRest = other.atRest;
    this.#ageS = other.#ageS;
    this.slowTurn.copyFrom(other.slowTurn);
  }

  restart(): void {
    this.#ageS = 0;
    this.atRest = this.#early = false;
    this.slowTurn.restart();
  }

  /** A body that is known to be under way is not at rest, however smoothly it goes. */
  prepare(underWay: boolean): void {
    const { stillness, interval } = this.#context;
    const { slowTurn } = this;
    this.#ageS += interval.durationS;
    this.#measuredDirections = 0;
    this.#measuresGravity = false;
    if (stillness.calmS <= interval.durationS) slowTurn.restart();
    // A smooth curve can pass for rest for a second, and its rate must not be taken for bias.
    const tooSoon = this.#context.prediction.travels && !stillness.lasting;
    if (stillness.settled && !underWay && !tooSoon) {
      slowTurn.judge();
      const brisk = slowTurn.turning && slowTurn.measured && Math.abs(slowTurn.surplus) > BRISK_TURN;
      this.#measuredDirections = slowTurn.still ? 3 : brisk ? 0 : 2;
      for (let index = 0; index < this.#measuredDirections; index++) this.#loosenWrongBias(index);
    }
    if (this.#measuredDirections > 0) this.#judgeGravity();
    this.#reviewEarlyRest();
    this.atRest = this.#measuredDirections === 3 && (this.#measuresGravity || interval.forceS === 0);
  }

  /** A rest at the start is trusted early. If it does not last, it may have been the steady part of a swing. */
  #reviewEarlyRest(): void {
    const { state, filter, stillness } = this.#context;
    const early = this.#measuredDirections > 0 && !stillness.lasting;
    for (let axis = 0; axis < 3; axis++) {
      const bias = state.values[GYRO_BIAS + axis];
      if (!this.#early) this.#biasBefore[axis] = bias;
      else if (this.#measuredDirections === 0) {
        filter.noise[GYRO_BIAS + axis] += (bias - this.#biasBefore[axis]) ** 2 + BIAS_SLACK ** 2;
        if (axis < 2) filter.noise[TILT + axis] += SWING_TILT ** 2;
      }
    }
    this.#early = early;
  }

  #loosenWrongBias(index: number): void {
    const { state, filter, stillness } = this.#context;
    const { rate } = stillness.detector;
    const direction = stillness.directions[index];
    let surplus = 0,
      variance = 0;
    for (let row = 0; row < 3; row++) {
      surplus += direction[row] * (rate.mean[row] - state.values[GYRO_BIAS + row]);
      for (let column = 0; column < 3; column++) {
        variance +=
          direction[row] *
          direction[column] *
          filter.covariance[(GYRO_BIAS + row) * STATE_SIZE + GYRO_BIAS + column];
      }
    }
    const slack = BIAS_SLACK + 4 * Math.sqrt(rate.scatter / rate.count);
    if (Math.abs(surplus) < slack + 3 * Math.sqrt(variance)) return;
    for (let axis = 0; axis < 3; axis++) this.#sigmas[axis] = surplus * direction[axis];
    filter.addJointNoise(BIAS_STATES, this.#sigmas);
    const turned = (surplus * Math.min(this.#ageS, UNNOTICED_S)) ** 2;
    if (index === 2) {
      filter.noise[HEADING] += turned;
      return;
    }
    filter.noise[TILT] += turned;
    filter.noise[TILT + 1] += turned;
    this.#context.forgetVelocity();
  }

  #judgeGravity(): void {
    const { filter, interval, prediction, stillness } = this.#context;
    const { force, steadyS } = stillness.detector;
    const { acceleration } = prediction;
    if (interval.forceS === 0) return;
    const offRad = Math.atan2(
      Math.sqrt(acceleration[0] ** 2 + acceleration[1] ** 2),
      acceleration[2] + STANDARD_GRAVITY,
    );
    const sigmaRad = Math.sqrt(filter.covariance[diagonal(TILT)] + filter.covariance[diagonal(TILT + 1)]);
    this.#measuresGravity =
      offRad < TILT_SLACK + 3 * sigmaRad + (5 * Math.sqrt(force.scatter)) / STANDARD_GRAVITY;
    if (this.#measuresGravity || steadyS < (prediction.travels ? STUBBORN_TRAVELLING_S : STUBBORN_S)) return;
    this.#context.reopen(TILT, 2);
    this.#context.forgetVelocity();
    this.#measuresGravity = true;
  }

  measure(): void {
    const { filter } = this.#context;
    for (let index = 0; index < this.#measuredDirections; index++) {
      filter.project(this.describeBias(index));
      this.#context.accept(this.#bias, Aid.bias);
    }
    filter.commit();
    for (let axis = 0; axis < 2 && this.#measuresGravity; axis++) {
      filter.project(this.describeGravity(axis));
      this.#context.accept(this.#gravity, Aid.gravity);
    }
    filter.commit();
  }

  /** The gyro's reading along one of the stillness's directions is its bias. */
  describeBias(index: number): Measurement {
    const { state, interval, stillness, tuning } = this.#context;
    const measurement = this.#bias,
      direction = stillness.directions[index];
    measurement.noiseVariance =
      tuning.restRateNoise ** 2 / interval.durationS + SCATTER_FACTOR * stillness.detector.rate.scatter;
    measurement.residual = 0;
    for (let axis = 0; axis < 3; axis++) {
      measurement.jacobian[axis] = direction[axis];
      measurement.residual += direction[axis] * (stillness.heldRate[axis] - state.values[GYRO_BIAS + axis]);
    }
    return measurement;
  }

  /** The acceleration along the level frame's x or y is zero. */
  describeGravity(axis: number): Measurement {
    const { interval, prediction, stillness, tuning } = this.#context;
    const measurement = this.#gravity;
    measurement.noiseVariance =
      tuning.accelNoise ** 2 / interval.forceS + SCATTER_FACTOR * stillness.detector.force.scatter;
    measurement.states[0] = TILT + 1 - axis;
    measurement.jacobian[0] = (axis === 0 ? 1 : -1) * STANDARD_GRAVITY;
    for (let i = 0; i < 3; i++)
      measurement.jacobian[1 + i] = -prediction.rotation[3 * axis + i] / interval.durationS;
    measurement.residual = -prediction.acceleration[axis];
    return measurement;
  }
}
