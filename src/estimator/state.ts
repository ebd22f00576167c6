import { createQuaternion, type Quaternion } from '../math/quaternion.js';

// Where each block of the state starts. The gyro is integrated in a "level" frame whose z axis is up and whose
// heading is arbitrary. HEADING turns that frame into ENU, so a heading correction of any size leaves the rest alone.

/** Two small angles about the level frame's x and y, rad. An error only: it is folded into the quaternion. */
export const TILT = 0;
/** Horizontal, level frame, m/s. */
export const VELOCITY = 2;
/** Horizontal, level frame, m. */
export const POSITION = 4;
/** Body axes, m/s². */
export const ACCEL_BIAS = 6;
/** Per axis, as a fraction. */
export const GYRO_SCALE = 9;
/** Body axes, rad/s. */
export const GYRO_BIAS = 12;
/** About the vertical, from the level frame to ENU, rad. */
export const HEADING = 15;
/** North and up, in field lengths. */
export const EARTH_FIELD = 16;
/** Body axes, in field lengths. */
export const HARD_IRON = 18;
/** How much later than the gyro the magnetometer reports, s. */
export const MAG_DELAY = 21;
/** Level frame, in field lengths. */
export const DISTURBANCE = 22;

/** The states that exist without a magnetometer. */
export const INERTIAL_SIZE = 16;
export const STATE_SIZE = 25;

/** What the filter believes, and how sure it is. */
export class State {
  /** Body to the level frame. */
  readonly levelFromBody: Quaternion = createQuaternion();
  readonly values = new Float64Array(STATE_SIZE);
  /** Row by row, both triangles. */
  readonly covariance = new Float64Array(STATE_SIZE * STATE_SIZE);
  /** How many of the states are in use. */
  size: number = INERTIAL_SIZE;

  /** Forgets how a block's errors relate to the others, and gives each the variance `variances[index]`. */
  reopen(first: number, count: number, variances: Float64Array): void {
    for (let index = first; index < first + count; index++) {
      for (let other = 0; other < STATE_SIZE; other++) {
        this.covariance[index * STATE_SIZE + other] = this.covariance[other * STATE_SIZE + index] = 0;
      }
      this.covariance[diagonal(index)] = variances[index];
    }
  }
}

/** Where a state's variance is in the covariance. */
export function diagonal(index: number): number {
  return index * (STATE_SIZE + 1);
}
