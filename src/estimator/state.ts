import { copyQuaternion, createQuaternion, type Quaternion } from '../math/quaternion.js';

/**
 * Where each block of the state starts. The gyro is integrated in a "level" frame whose z axis is up and whose
 * heading is arbitrary. HEADING turns that frame into ENU, so a heading correction of any size leaves the rest alone.
 * docs/filter.md has the equations.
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
  /** The velocity's third axis, m/s. Only a travel model needs it. */
  CLIMB: 27,
  /** Two parameters of the travel model: the slopes of its path against its nose, or its rotor drag. */
  TRAVEL: 28,
  /** How many states are in use: at least, with a magnetometer, and with a travel model. */
  INERTIAL_SIZE: 20,
  MAGNETIC_SIZE: 27,
  STATE_SIZE: 30,
} as const;

/** The nominal state: what the filter believes. `ErrorFilter` knows how sure it is. */
export class State {
  /** Body to the level frame. */
  readonly levelFromBody: Quaternion = createQuaternion();
  readonly values = new Float64Array(LAYOUT.STATE_SIZE);
  /** The unit of the field states: the field's length as first read, in the sensor's own unit. 0 until then. */
  fieldLength = 0;

  reset(): void {
    this.values.fill(0);
    this.levelFromBody.fill(0)[0] = 1;
    this.fieldLength = 0;
  }

  copyFrom(other: State): this {
    copyQuaternion(this.levelFromBody, other.levelFromBody);
    for (let index = 0; index < this.values.length; index++) this.values[index] = other.values[index];
    this.fieldLength = other.fieldLength;
    return this;
  }
}
