import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { createVector, cross } from '../../math/vector.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { Measurement } from '../error-filter.js';
import { LAYOUT, diagonal } from '../state.js';
import type { AidContext } from './aid.js';
import { Stillness } from './stillness.js';

const { ACCEL_BIAS, GYRO_BIAS, HEADING, INERTIAL_SIZE, STATE_SIZE, TILT } = LAYOUT;

/** Readings must be steady this long. A sensor that has been steady since the start is trusted sooner. */
const SETTLING_S = 1.5;
const FIRST_SETTLING_S = 0.35;
/** No bias is larger on any axis: a steady rate beyond it is a turn. */
const LARGEST_BIAS = 11 * RADIANS_PER_DEGREE;
/** A known bias can have moved this far unnoticed, as with temperature. */
const BIAS_SLACK = 0.25 * RADIANS_PER_DEGREE;
/** Faster than this, a steady turn can bend the apparent vertical, as in a car or a centrifuge. */
const GENTLE_TURN = 3 * RADIANS_PER_DEGREE;
/** Gravity that stays this long where it should not be is a wrong tilt, and not an acceleration. */
const STUBBORN_S = 4;
const TILT_SLACK = 1 * RADIANS_PER_DEGREE;

/** At rest the gyro reads its own bias, and the accelerometer reads gravity. */
export class RestAid {
  atRest = false;

  readonly #context: AidContext;
  readonly #stillness: Stillness;
  readonly #biasMeasurement = new Measurement([GYRO_BIAS, GYRO_BIAS + 1, GYRO_BIAS + 2]);
  readonly #gravityMeasurement = new Measurement([TILT, ACCEL_BIAS, ACCEL_BIAS + 1, ACCEL_BIAS + 2]);
  /** Body axes: two level directions, then the vertical. */
  readonly #directions = [createVector(), createVector(), createVector()];
  /** Along each direction: the steady rate less the bias, and the bias's variance. */
  readonly #surplus = createVector();
  readonly #variance = createVector();
  /** The rate is measured one interval late, so that the first stir of a movement is never taken for bias. */
  readonly #heldRate = createVector();
  #ageS = 0;
  #measuredDirections = 0;
  #measuresGravity = false;

  constructor(context: AidContext) {
    this.#context = context;
    this.#stillness = new Stillness(context);
  }

  /** Whether the field is changing in the body's axes. It means something only at rest. */
  get fieldMoves(): boolean {
    return this.#stillness.fieldSays === 'moving';
  }

  restart(): void {
    this.#ageS = 0;
    this.atRest = false;
    this.#stillness.restart();
  }

  prepare(): void {
    const stillness = this.#stillness;
    for (let axis = 0; axis < 3; axis++) this.#heldRate[axis] = stillness.rate.value[axis];
    stillness.observe();
    this.#ageS += this.#context.interval.durationS;
    const settlingS = stillness.steadyS === this.#ageS ? FIRST_SETTLING_S : SETTLING_S;
    this.#measuredDirections = 0;
    this.#measuresGravity = false;
    if (stillness.steadyS > settlingS && stillness.holdsTilt()) {
      this.#compareWithBias();
      this.#judgeRate();
      if (this.#measuredDirections > 0) this.#judgeGravity();
    }
    this.atRest = this.#measuredDirections === 3;
  }

  #compareWithBias(): void {
    const { values, covariance } = this.#context.state;
    const first = this.#directions[0],
      up = this.#directions[2];
    for (let axis = 0; axis < 3; axis++) up[axis] = this.#stillness.up[axis];
    const nearX = Math.abs(up[0]) > 0.7;
    const length = Math.sqrt(1 - up[nearX ? 1 : 0] ** 2);
    first[0] = nearX ? -up[2] / length : 0;
    first[1] = nearX ? 0 : up[2] / length;
    first[2] = (nearX ? up[0] : -up[1]) / length;
    cross(this.#directions[1], up, first);
    for (let i = 0; i < 3; i++) {
      const direction = this.#directions[i];
      this.#surplus[i] = this.#variance[i] = 0;
      for (let row = 0; row < 3; row++) {
        this.#surplus[i] += direction[row] * (this.#stillness.rate.mean[row] - values[GYRO_BIAS + row]);
        for (let column = 0; column < 3; column++) {
          this.#variance[i] +=
            direction[row] *
            direction[column] *
            covariance[(GYRO_BIAS + row) * STATE_SIZE + GYRO_BIAS + column];
        }
      }
    }
  }

  /** Decides along which directions the steady rate is bias, and reopens a bias that turns out to be wrong. */
  #judgeRate(): void {
    const { state } = this.#context;
    const { rate, up, fieldSays } = this.#stillness;
    const surplus = this.#surplus,
      variance = this.#variance,
      mean = rate.mean;
    if (Math.max(Math.abs(mean[0]), Math.abs(mean[1]), Math.abs(mean[2])) > LARGEST_BIAS) return;

    const vertical = mean[0] * up[0] + mean[1] * up[1] + mean[2] * up[2];
    const slack = BIAS_SLACK + 4 * Math.sqrt(rate.scatter / rate.count);
    const fits = Math.abs(surplus[2]) < slack + 3 * Math.sqrt(variance[2]);
    const known = variance[2] < BIAS_SLACK ** 2;
    // With no field to ask, of two steady rates the one nearer to zero is the bias.
    const likelier = !known || Math.abs(vertical) < Math.abs(vertical - surplus[2]);
    const still =
      fieldSays === 'still'
        ? true
        : fieldSays === 'nothing'
          ? fits || likelier
          : known && Math.abs(surplus[2]) < slack;
    if (!still && known && Math.abs(surplus[2]) > GENTLE_TURN) return;
    this.#measuredDirections = still ? 3 : 2;

    for (let i = 0; i < this.#measuredDirections; i++) {
      if (Math.abs(surplus[i]) < slack + 3 * Math.sqrt(variance[i])) continue;
      const direction = this.#directions[i];
      for (let row = 0; row < 3; row++) {
        for (let column = 0; column < 3; column++) {
          state.covariance[(GYRO_BIAS + row) * STATE_SIZE + GYRO_BIAS + column] +=
            surplus[i] ** 2 * (direction[row] * direction[column]);
        }
      }
      // The wrong bias has been turning the attitude all along.
      const turned = (surplus[i] * Math.min(this.#ageS, 3)) ** 2;
      if (i === 2 && state.size > INERTIAL_SIZE) state.covariance[diagonal(HEADING)] += turned;
      for (let axis = 0; axis < 2 && i < 2; axis++) state.covariance[diagonal(TILT + axis)] += turned;
      if (i < 2) state.forgetMotion();
    }
  }

  #judgeGravity(): void {
    const { state, interval, tuning } = this.#context;
    const { forceS, velocityChange } = interval;
    if (forceS === 0) return;
    const offRad = Math.sqrt(velocityChange[0] ** 2 + velocityChange[1] ** 2) / (STANDARD_GRAVITY * forceS);
    const sigmaRad = Math.sqrt(state.covariance[diagonal(TILT)] + state.covariance[diagonal(TILT + 1)]);
    this.#measuresGravity =
      offRad < TILT_SLACK + 3 * sigmaRad + (5 * Math.sqrt(this.#stillness.force.scatter)) / STANDARD_GRAVITY;
    if (
      this.#measuresGravity ||
      this.#stillness.steadyS < STUBBORN_S ||
      tuning.manoeuvreAcceleration < Infinity
    )
      return;
    state.reopen(TILT, 2);
    state.forgetMotion();
    this.#measuresGravity = true;
  }

  measure(): void {
    if (this.#measuredDirections > 0) this.#measureBias();
    if (this.#measuresGravity) this.#measureGravity();
  }

  #measureBias(): void {
    const { state, interval, filter, tuning } = this.#context;
    const measurement = this.#biasMeasurement;
    measurement.noiseVariance =
      tuning.restRateNoise ** 2 / interval.durationS + 4 * this.#stillness.rate.scatter;
    for (let i = 0; i < this.#measuredDirections; i++) {
      measurement.residual = 0;
      for (let axis = 0; axis < 3; axis++) {
        measurement.slopes[axis] = this.#directions[i][axis];
        measurement.residual +=
          this.#directions[i][axis] * (this.#heldRate[axis] - state.values[GYRO_BIAS + axis]);
      }
      filter.project(measurement);
      filter.accept(measurement);
    }
    filter.commit(0);
  }

  #measureGravity(): void {
    const { interval, filter, tuning } = this.#context;
    const { durationS, forceS, rotation, velocityChange } = interval;
    const measurement = this.#gravityMeasurement;
    measurement.noiseVariance = tuning.restForceNoise ** 2 / forceS + 4 * this.#stillness.force.scatter;
    for (let axis = 0; axis < 2; axis++) {
      measurement.states[0] = TILT + 1 - axis;
      measurement.slopes[0] = (axis === 0 ? 1 : -1) * STANDARD_GRAVITY;
      for (let i = 0; i < 3; i++) measurement.slopes[1 + i] = -rotation[3 * axis + i] / durationS;
      measurement.residual = -velocityChange[axis] / forceS;
      filter.project(measurement);
      filter.accept(measurement);
    }
    filter.commit(0);
  }
}
