import type { Interval } from './interval.js';
import { LAYOUT, diagonal, type State } from './state.js';
import type { Tuning } from './tuning.js';

const {
  ACCEL_BIAS,
  DISTURBANCE,
  GYRO_BIAS,
  GYRO_MATRIX,
  HEADING,
  INERTIAL_SIZE,
  STATE_SIZE,
  TILT,
  VELOCITY,
} = LAYOUT;

/** The states whose errors change over an interval. The rest carry over as they are. */
const MOVING = Int32Array.of(TILT, TILT + 1, VELOCITY, VELOCITY + 1, HEADING, DISTURBANCE);
const MOVING_WITHOUT_FIELD = 5;
/** An angle is never less known than this. */
const LARGEST_ANGLE_VARIANCE = 3.3;

/** The time half of the error-state Kalman filter: carries the state and its covariance over an interval. */
export class Prediction {
  readonly #state: State;
  readonly #interval: Interval;
  readonly #tuning: Tuning;
  readonly #meanRate = new Float64Array(3);
  readonly #scratch = new Float64Array(MOVING.length * STATE_SIZE);
  #decay = 1;

  constructor(state: State, interval: Interval, tuning: Tuning) {
    this.#state = state;
    this.#interval = interval;
    this.#tuning = tuning;
  }

  apply(): void {
    const { durationS } = this.#interval;
    this.#decay = 1 / (1 + durationS / this.#tuning.disturbanceTimeS);
    for (let axis = 0; axis < 3; axis++) this.#meanRate[axis] = this.#interval.rate[axis] / durationS;
    this.#moveValues();
    this.#moveCovariance();
    this.#addNoise();
  }

  /** Multiplies a vector of errors, which starts at `at`, by the last interval's transition matrix F. */
  transition(errors: Float64Array, at: number): void {
    const { rotation, velocityChange } = this.#interval;
    const x = this.#meanRate[0],
      y = this.#meanRate[1],
      z = this.#meanRate[2];
    const forceX = errors[at + ACCEL_BIAS],
      forceY = errors[at + ACCEL_BIAS + 1],
      forceZ = errors[at + ACCEL_BIAS + 2];

    // The gyro's errors give an error of rate, which turns the attitude.
    const matrix = at + GYRO_MATRIX;
    const rateX =
      errors[matrix] * x + errors[matrix + 1] * y + errors[matrix + 2] * z - errors[at + GYRO_BIAS];
    const rateY =
      errors[matrix + 3] * x + errors[matrix + 4] * y + errors[matrix + 5] * z - errors[at + GYRO_BIAS + 1];
    const rateZ =
      errors[matrix + 6] * x + errors[matrix + 7] * y + errors[matrix + 8] * z - errors[at + GYRO_BIAS + 2];
    const turnX = rotation[0] * rateX + rotation[1] * rateY + rotation[2] * rateZ;
    const turnY = rotation[3] * rateX + rotation[4] * rateY + rotation[5] * rateZ;
    const turnZ = rotation[6] * rateX + rotation[7] * rateY + rotation[8] * rateZ;
    // The tilt at mid-interval spills gravity into the horizontal velocity.
    const gainX =
      velocityChange[2] * (errors[at + TILT + 1] + turnY / 2) -
      (rotation[0] * forceX + rotation[1] * forceY + rotation[2] * forceZ);
    const gainY =
      -velocityChange[2] * (errors[at + TILT] + turnX / 2) -
      (rotation[3] * forceX + rotation[4] * forceY + rotation[5] * forceZ);

    errors[at + VELOCITY] += gainX;
    errors[at + VELOCITY + 1] += gainY;
    errors[at + TILT] += turnX;
    errors[at + TILT + 1] += turnY;
    errors[at + HEADING] += turnZ;
    errors[at + DISTURBANCE] *= this.#decay;
  }

  #moveValues(): void {
    const values = this.#state.values;
    const { velocityChange } = this.#interval;
    for (let axis = 0; axis < 2; axis++) {
      values[VELOCITY + axis] += velocityChange[axis];
    }
    values[DISTURBANCE] *= this.#decay;
  }

  /** F P Fᵀ. After the rows are moved, symmetry gives all of the result but the few rows of the moving states. */
  #moveCovariance(): void {
    const { covariance, size } = this.#state;
    const moving = size > INERTIAL_SIZE ? MOVING.length : MOVING_WITHOUT_FIELD;
    for (let row = 0; row < size; row++) this.transition(covariance, row * STATE_SIZE);
    for (let i = 0; i < moving; i++) {
      const row = MOVING[i];
      for (let other = 0; other < size; other++)
        this.#scratch[i * STATE_SIZE + other] = covariance[other * STATE_SIZE + row];
    }
    for (let i = 0; i < moving; i++) {
      const row = MOVING[i];
      this.transition(this.#scratch, i * STATE_SIZE);
      for (let other = 0; other < size; other++) {
        covariance[row * STATE_SIZE + other] = covariance[other * STATE_SIZE + row] =
          this.#scratch[i * STATE_SIZE + other];
      }
    }
  }

  #addNoise(): void {
    const { covariance } = this.#state;
    const { durationS, rateSquared, roughness, hiddenTurn, hiddenVelocity } = this.#interval;
    const tuning = this.#tuning;
    const turn =
      tuning.gyroNoise ** 2 * durationS +
      tuning.gyroNoisePerRate ** 2 * rateSquared +
      tuning.gyroNoisePerRateChange ** 2 * roughness +
      hiddenTurn;
    for (let axis = 0; axis < 3; axis++) {
      const angle = diagonal(axis < 2 ? TILT + axis : HEADING);
      covariance[angle] += Math.max(0, Math.min(turn, LARGEST_ANGLE_VARIANCE - covariance[angle]));
      covariance[diagonal(GYRO_BIAS + axis)] += tuning.gyroBiasWalk ** 2 * durationS;
      covariance[diagonal(ACCEL_BIAS + axis)] += tuning.accelBiasWalk ** 2 * durationS;
      if (axis < 2)
        covariance[diagonal(VELOCITY + axis)] += tuning.accelNoise ** 2 * durationS + hiddenVelocity;
    }
  }
}
