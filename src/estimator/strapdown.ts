import { quaternionFromRotationVector } from '../math/axis-angle.js';
import { createMatrix, matrixFromQuaternion, type Matrix3 } from '../math/matrix.js';
import { createQuaternion, multiplyQuaternions, normalizeQuaternion } from '../math/quaternion.js';
import { createVector, type Vector3 } from '../math/vector.js';
import type { Sample } from '../sensors/sample.js';
import type { Interval } from './interval.js';
import { ACCEL_BIAS, GYRO_BIAS, GYRO_SCALE, type State } from './state.js';

/** The work of every sample: integrate the gyro, and gather what the next Kalman step needs. */
export class Strapdown {
  /** Corrected, in body axes. */
  readonly rate: Vector3 = createVector();
  readonly specificForce: Vector3 = createVector();
  /** Body to the level frame. */
  readonly rotation: Matrix3 = createMatrix();

  readonly #state: State;
  readonly #interval: Interval;
  readonly #samplesAreMeans: boolean;
  readonly #previousRate = createVector();
  /** The slope of the rate over the previous step. */
  readonly #previousSlope = createVector();
  #previousStepS = 0;
  readonly #turn = createVector();
  readonly #increment = createQuaternion();

  constructor(state: State, interval: Interval, samplesAreMeans: boolean) {
    this.#state = state;
    this.#interval = interval;
    this.#samplesAreMeans = samplesAreMeans;
  }

  /** Takes a sample's readings without moving the attitude. */
  correct(sample: Sample): void {
    const values = this.#state.values;
    for (let axis = 0; axis < 3; axis++) {
      this.#previousRate[axis] = this.rate[axis];
      this.rate[axis] = (sample.gyro[axis] - values[GYRO_BIAS + axis]) * (1 + values[GYRO_SCALE + axis]);
      if (sample.hasAccel) this.specificForce[axis] = sample.accel[axis] - values[ACCEL_BIAS + axis];
    }
  }

  /** The next step does not follow on from the last. */
  forgetHistory(): void {
    this.#previousStepS = 0;
  }

  integrate(sample: Sample): void {
    const attitude = this.#state.levelFromBody;
    this.#formTurn(sample);
    quaternionFromRotationVector(this.#increment, this.#turn);
    multiplyQuaternions(attitude, attitude, this.#increment);
    normalizeQuaternion(attitude, attitude);
  }

  /** The step's rotation vector: the integral of the rate, plus the coning term for a rate that changes direction. */
  #formTurn(sample: Sample): void {
    const stepS = sample.stepS;
    const rate = this.rate,
      previous = this.#previousRate,
      turn = this.#turn;
    if (this.#samplesAreMeans) {
      for (let axis = 0; axis < 3; axis++) turn[axis] = rate[axis] * stepS;
    } else {
      // The area under a parabola through the last three rates. After a much shorter step the curvature is
      // mostly noise, and the trapezoid alone is used.
      const curved = this.#previousStepS > 0.4 * stepS;
      const curvatureWeight = curved ? (stepS * stepS * stepS) / (6 * (stepS + this.#previousStepS)) : 0;
      const perSecond = 1 / stepS;
      for (let axis = 0; axis < 3; axis++) {
        const slope = (rate[axis] - previous[axis]) * perSecond;
        turn[axis] =
          0.5 * (rate[axis] + previous[axis]) * stepS - curvatureWeight * (slope - this.#previousSlope[axis]);
        this.#previousSlope[axis] = slope;
      }
    }
    const coning = (stepS * stepS) / 12;
    turn[0] += coning * (previous[1] * rate[2] - previous[2] * rate[1]);
    turn[1] += coning * (previous[2] * rate[0] - previous[0] * rate[2]);
    turn[2] += coning * (previous[0] * rate[1] - previous[1] * rate[0]);
    this.#previousStepS = stepS;
  }

  accumulate(sample: Sample): void {
    const stepS = sample.stepS;
    const interval = this.#interval,
      rate = this.rate,
      force = this.specificForce;
    const rotation = matrixFromQuaternion(this.rotation, this.#state.levelFromBody);
    for (let row = 0; row < 3; row++) {
      for (let column = 0; column < 3; column++) {
        const weighted = rotation[3 * row + column] * stepS;
        interval.rotation[3 * row + column] += weighted;
        interval.scaledRotation[3 * row + column] += weighted * rate[column];
        interval.velocityChange[row] += weighted * force[column];
      }
      interval.rate[row] += rate[row] * stepS;
      interval.rateSquared += rate[row] * rate[row] * stepS;
      interval.force[row] += force[row] * stepS;
      interval.forceSquared += force[row] * force[row] * stepS;
    }
    interval.durationS += stepS;
  }

  accumulateField(field: Vector3): void {
    const interval = this.#interval,
      rotation = this.rotation;
    for (let row = 0; row < 3; row++) {
      for (let column = 0; column < 3; column++) {
        const element = rotation[3 * row + column];
        interval.fieldRotation[3 * row + column] += element;
        interval.field[row] += element * field[column];
        interval.fieldRate[row] += element * this.rate[column];
      }
    }
    interval.fieldCount++;
  }
}
