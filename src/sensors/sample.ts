import { copyQuaternion, createQuaternion, type Quaternion } from '../math/quaternion.js';
import { copyVector, createVector, type Vector3 } from '../math/vector.js';

/**
 * One reading of any of a device's sensors, in SI and in the device's own axes. Its producer reuses the
 * object, and later stages change it in place, so copy whatever you keep.
 */
export class Sample {
  hasTime = false;
  /** The device's clock. It may wrap, jump or stand still. */
  timeS = 0;
  /** The span after which `timeS` wraps, or 0 if it never does. */
  timeWrapS = 0;
  /** Rises by one with each gyro sample. */
  counter = 0;
  /** The count at which `counter` wraps, or 0 if there is no counter. */
  counterWrap = 0;

  hasGyro = false;
  /** In rad/s. */
  readonly gyro: Vector3 = createVector();
  gyroClipped = false;
  hasAccel = false;
  /** Specific force in m/s²: +9.81 on the axis that points up. */
  readonly accel: Vector3 = createVector();
  accelClipped = false;
  hasMag = false;
  /** In µT where the unit is known. Any unit serves the estimator. */
  readonly mag: Vector3 = createVector();

  hasReference = false;
  /** An independent attitude to score against, body to ENU. */
  readonly reference: Quaternion = createQuaternion();
  /** Whether `score` counts this sample. */
  scored = true;

  /** When its last byte came, on the host's monotonic clock. Set by the pipeline. */
  arrivalS = 0;
  /** The time since the previous gyro sample. Set by the clock, as are the next two. */
  stepS = 0;
  /** How many samples went missing within this step. */
  missing = 0;
  /** The time since the previous sample is too long or unknown, and must not be integrated. */
  gap = false;

  /** Takes over all of another sample, and returns this one. */
  copyFrom(other: Sample): this {
    this.hasTime = other.hasTime;
    this.timeS = other.timeS;
    this.timeWrapS = other.timeWrapS;
    this.counter = other.counter;
    this.counterWrap = other.counterWrap;
    this.hasGyro = other.hasGyro;
    copyVector(this.gyro, other.gyro);
    this.gyroClipped = other.gyroClipped;
    this.hasAccel = other.hasAccel;
    copyVector(this.accel, other.accel);
    this.accelClipped = other.accelClipped;
    this.hasMag = other.hasMag;
    copyVector(this.mag, other.mag);
    this.hasReference = other.hasReference;
    copyQuaternion(this.reference, other.reference);
    this.scored = other.scored;
    this.arrivalS = other.arrivalS;
    this.stepS = other.stepS;
    this.missing = other.missing;
    this.gap = other.gap;
    return this;
  }
}

export type SampleSink = (sample: Sample) => void;

/** No sensor reads this much in any unit, and the squares of such values still fit a double with ease. */
const LARGEST_READING = 1e12;

/** False for NaN, infinities and values that only damage can produce. */
export function isUsableReading(reading: Vector3): boolean {
  return Math.abs(reading[0]) + Math.abs(reading[1]) + Math.abs(reading[2]) < LARGEST_READING;
}
