import type { Interval } from './interval.js';
import {
  ACCEL_BIAS,
  diagonal,
  DISTURBANCE,
  GYRO_BIAS,
  GYRO_SCALE,
  HEADING,
  INERTIAL_SIZE,
  POSITION,
  STATE_SIZE,
  TILT,
  VELOCITY,
  type State,
} from './state.js';
import type { Tuning } from './tuning.js';

/** The time half of the error-state Kalman filter: carries the state and its covariance over an interval. */
export class Prediction {
  readonly #state: State;
  readonly #interval: Interval;
  readonly #tuning: Tuning;
  #leak = 1;
  #decay = 1;

  constructor(state: State, interval: Interval, tuning: Tuning) {
    this.#state = state;
    this.#interval = interval;
    this.#tuning = tuning;
  }

  apply(): void {
    const { covariance, values, size } = this.#state;
    const { durationS, velocityChange, rateSquared } = this.#interval;
    const tuning = this.#tuning;
    this.#leak = Math.exp(-durationS / tuning.positionLeakS);
    this.#decay = Math.exp(-durationS / tuning.disturbanceTimeS);
    for (let column = 0; column < size; column++) this.#transition(column, STATE_SIZE);
    for (let row = 0; row < size; row++) this.#transition(row * STATE_SIZE, 1);

    const turnVariance = tuning.gyroNoise ** 2 * durationS + tuning.gyroNoisePerRate ** 2 * rateSquared;
    covariance[diagonal(HEADING)] += turnVariance;
    for (let axis = 0; axis < 2; axis++) {
      values[POSITION + axis] = this.#leak * values[POSITION + axis] + values[VELOCITY + axis] * durationS;
      values[VELOCITY + axis] += velocityChange[axis];
      covariance[diagonal(TILT + axis)] += turnVariance;
      covariance[diagonal(VELOCITY + axis)] += tuning.accelNoise ** 2 * durationS;
    }
    for (let axis = 0; axis < 3; axis++) {
      values[DISTURBANCE + axis] *= this.#decay;
      covariance[diagonal(GYRO_BIAS + axis)] += tuning.gyroBiasWalk ** 2 * durationS;
    }
  }

  #transition(start: number, stride: number): void {
    const errors = this.#state.covariance;
    const { durationS, rotation, scaledRotation, velocityChange } = this.#interval;
    for (let axis = 0; axis < 2; axis++) {
      const position = start + (POSITION + axis) * stride;
      const velocity = start + (VELOCITY + axis) * stride;
      errors[position] = this.#leak * errors[position] + durationS * errors[velocity];
      errors[velocity] += (1 - 2 * axis) * velocityChange[2] * errors[start + (TILT + 1 - axis) * stride];
      for (let i = 0; i < 3; i++)
        errors[velocity] -= rotation[3 * axis + i] * errors[start + (ACCEL_BIAS + i) * stride];
    }
    for (let axis = 0; axis < 3; axis++) {
      const angle = start + (axis < 2 ? TILT + axis : HEADING) * stride;
      for (let i = 0; i < 3; i++) {
        errors[angle] +=
          scaledRotation[3 * axis + i] * errors[start + (GYRO_SCALE + i) * stride] -
          rotation[3 * axis + i] * errors[start + (GYRO_BIAS + i) * stride];
      }
      if (this.#state.size > INERTIAL_SIZE) errors[start + (DISTURBANCE + axis) * stride] *= this.#decay;
    }
  }
}
