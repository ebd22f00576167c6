import { createQuaternion, type Quaternion } from '../math/quaternion.js';
import type { Tuning } from './tuning.js';

/**
 * Where each block of the state starts. The gyro is integrated in a "level" frame whose z axis is up and whose
 * heading is arbitrary. HEADING turns that frame into ENU, so a heading correction of any size leaves the rest alone.
 *
 * Files take these apart into constants of their own: V8 folds those into the code, and does not fold imports.
 */
export const LAYOUT = {
  /** Two small angles about the level frame's x and y, rad. An error only: it is folded into the quaternion. */
  TILT: 0,
  /** Horizontal, level frame, m/s. */
  VELOCITY: 2,
  /** Body axes, m/s². */
  ACCEL_BIAS: 4,
  /** Row by row: how much of each gyro axis is added to each. Scale is on the diagonal, misalignment off it. */
  GYRO_MATRIX: 7,
  /** Body axes, rad/s. */
  GYRO_BIAS: 16,
  /** About the vertical, from the level frame to ENU, rad. */
  HEADING: 19,
  /** North and up, in field lengths. */
  EARTH_FIELD: 20,
  /** Body axes, in field lengths. */
  HARD_IRON: 22,
  /** How much later than the gyro the magnetometer reports, s. */
  MAG_DELAY: 25,
  /** How far the local field leans east of north, as iron in a building makes it do. In field lengths. */
  DISTURBANCE: 26,
  /** How many states exist without a magnetometer, and with one. */
  INERTIAL_SIZE: 20,
  STATE_SIZE: 27,
} as const;

const { TILT, VELOCITY, ACCEL_BIAS, GYRO_MATRIX, GYRO_BIAS, HEADING } = LAYOUT;
const { EARTH_FIELD, HARD_IRON, MAG_DELAY, DISTURBANCE, INERTIAL_SIZE, STATE_SIZE } = LAYOUT;

/** What the filter believes, and how sure it is. */
export class State {
  /** Body to the level frame. */
  readonly levelFromBody: Quaternion = createQuaternion();
  readonly values = new Float64Array(STATE_SIZE);
  /** Row by row, both triangles. */
  readonly covariance = new Float64Array(STATE_SIZE * STATE_SIZE);
  /** How many of the states are in use. */
  size: number = INERTIAL_SIZE;
  /** The unit of the field states: the field's length as first read, in the sensor's own unit. 0 until then. */
  fieldLength = 0;
  /** One bit for each state that was reopened since the last Kalman step. */
  reopened = 0;

  /** How well each state is known before any measurement. */
  readonly #openSigmas = new Float64Array(STATE_SIZE);

  constructor(tuning: Tuning) {
    this.#openSigmas
      .fill(0.3, TILT)
      .fill(1, VELOCITY)
      .fill(tuning.accelBiasSigma, ACCEL_BIAS)
      .fill(tuning.gyroCrossSigma, GYRO_MATRIX)
      .fill(tuning.gyroBiasSigma, GYRO_BIAS)
      .fill(1, HEADING)
      .fill(0.3, EARTH_FIELD)
      .fill(tuning.hardIronSigma, HARD_IRON)
      .fill(tuning.magDelaySigmaS, MAG_DELAY)
      .fill(tuning.disturbanceSigma, DISTURBANCE);
    for (let axis = 0; axis < 3; axis++) this.#openSigmas[GYRO_MATRIX + 4 * axis] = tuning.gyroScaleSigma;
    this.reset();
  }

  reset(): void {
    this.values.fill(0);
    this.levelFromBody.set([1, 0, 0, 0]);
    this.reopen(0, STATE_SIZE);
    // Until there is a magnetometer, the starting yaw defines the heading.
    this.covariance[diagonal(HEADING)] = 0;
    this.size = INERTIAL_SIZE;
    this.fieldLength = 0;
  }

  /** False once a variance is negative, a value is not finite, or the gyro's errors are beyond belief. */
  isSound(): boolean {
    for (let index = 0; index < this.size; index++) {
      const variance = this.covariance[index * (STATE_SIZE + 1)];
      const limit = index >= GYRO_MATRIX && index < HEADING ? 1 : 1e15;
      if (!(variance >= 0 && variance < 1e30 && Math.abs(this.values[index]) < limit)) return false;
    }
    return true;
  }

  /** Takes the magnetic states out of use, as they are, until there is a reading again. */
  setFieldAside(): void {
    this.size = INERTIAL_SIZE;
    for (let row = 0; row < INERTIAL_SIZE; row++) {
      for (let column = INERTIAL_SIZE; column < STATE_SIZE; column++) {
        this.covariance[row * STATE_SIZE + column] = this.covariance[column * STATE_SIZE + row] = 0;
      }
    }
  }

  /** Forgets how sure it was of some states, and how their errors relate to the others. */
  reopen(first: number, count: number): void {
    for (let index = first; index < first + count; index++) {
      for (let other = 0; other < STATE_SIZE; other++) {
        this.covariance[index * STATE_SIZE + other] = this.covariance[other * STATE_SIZE + index] = 0;
      }
      this.covariance[diagonal(index)] = this.#openSigmas[index] ** 2;
      this.reopened |= 1 << index;
    }
  }

  /** Starts the velocity afresh from zero. */
  forgetMotion(): void {
    this.values[VELOCITY] = this.values[VELOCITY + 1] = 0;
    this.reopen(VELOCITY, 2);
  }
}

/** Where a state's variance is in the covariance. */
export function diagonal(index: number): number {
  return index * (STATE_SIZE + 1);
}
