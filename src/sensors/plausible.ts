// What a real sensor can read. Every check of units, rest and calibration takes its limits from here.
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { STANDARD_GRAVITY } from './units.js';

/** In rad/s. */
export const PLAUSIBLE_GYRO = {
  /** Most gyros keep their bias below this. For a use that must not take a slow turn for a bias. */
  usualBias: 5 * RADIANS_PER_DEGREE,
  /** On any one axis of a cheap gyro. For a use that learns the bias while the body may be turning. */
  largeAxisBias: 11 * RADIANS_PER_DEGREE,
  /** The length of the bias of a part at the edge of its data sheet, which allows 20 °/s an axis. */
  largestBias: 35 * RADIANS_PER_DEGREE,
  /** The spread of all three axes together at rest. */
  noisiestRest: 0.06,
  /** The narrowest range that can be set. A flat top below it is no clipping. */
  smallestRange: 120 * RADIANS_PER_DEGREE,
  /** Hands, vehicles and robots stay below this, and the usual range of 2000 °/s ends there. */
  fastestUsualRate: 45,
  /** The widest range that is sold, 4000 °/s. */
  widestRange: 70,
} as const;

/** In m/s². */
export const PLAUSIBLE_ACCEL = {
  /** The narrowest range that can be set. A flat top below it is no clipping. */
  smallestRange: 1.9 * STANDARD_GRAVITY,
  /** The widest range of the accelerometers in IMUs, which no lasting motion exceeds. */
  widestRange: 16 * STANDARD_GRAVITY,
  /** The spread of all three axes together at rest. */
  noisiestRest: 0.25,
} as const;
