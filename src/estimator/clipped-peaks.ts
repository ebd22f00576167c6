import { rotateVector, type Quaternion } from '../math/quaternion.js';
import { createVector, type Vector3 } from '../math/vector.js';
import type { Sample } from '../sensors/sample.js';
import type { Interval } from './interval.js';

/** Axes whose readings are within this share of the largest are at the end of the range with it. */
const SAME_LIMIT = 0.97;
/** A peak of width d and slope m hides m d²/6 if it is a parabola, and m d²/4 if it is a triangle. This is between. */
const PEAK_SHAPE = 0.2;
/** No peak's mean height above the limit is taken to be more than this many times the limit. */
const HIGHEST = 2;
/** The standard deviation of what is restored, as a share of it, and of a clipped reading, as a share of that. */
const RESTORED_DOUBT = 0.3;
const READING_DOUBT = 0.5;

/**
 * Restores the velocity that an accelerometer misses while it is clipped, from how steeply each peak rose and fell.
 * A runner's strides clip it on one side only, which would otherwise pass for a tilt.
 */
export class ClippedPeaks {
  /** Whether a peak is under way, so that `observe` must see the next reading even if that is not clipped. */
  open = false;

  /** The last two readings, which take turns. The later starts at `#latest`. */
  readonly #earlier = new Float64Array(6);
  #latest = 0;
  readonly #interval: Interval;
  /** For each body axis: its peak's width, first slope and limit, and whether it ended with the last reading. */
  readonly #widthS = createVector();
  readonly #risingSlope = createVector();
  readonly #limit = createVector();
  readonly #ended = new Uint8Array(3);
  /** For each, ∫ of that axis in the level frame over its peak. */
  readonly #directions = new Float64Array(9);
  readonly #slopes = createVector();
  readonly #axis = createVector();

  constructor(interval: Interval) {
    this.#interval = interval;
  }

  restart(): void {
    this.open = false;
    this.#widthS.fill(0);
    this.#ended.fill(0);
    this.#directions.fill(0);
  }

  /** Takes every reading, after `observe` has had it. */
  remember(accel: Vector3): void {
    const at = (this.#latest = 3 - this.#latest);
    this.#earlier[at] = accel[0];
    this.#earlier[at + 1] = accel[1];
    this.#earlier[at + 2] = accel[2];
  }

  observe(sample: Sample, levelFromBody: Quaternion): void {
    const { accel, stepS } = sample;
    const earlier = this.#earlier;
    const largest = Math.max(Math.abs(accel[0]), Math.abs(accel[1]), Math.abs(accel[2]));
    this.open = false;
    for (let axis = 0; axis < 3; axis++) {
      // The step that crosses the limit shows only part of the slope, so the one beside it is asked too.
      this.#slopes[axis] =
        Math.max(
          Math.abs(accel[axis] - earlier[this.#latest + axis]),
          Math.abs(earlier[axis] - earlier[3 + axis]),
        ) / stepS;
      if (this.#ended[axis]) this.#restore(axis);
      if (sample.accelClipped && Math.abs(accel[axis]) >= SAME_LIMIT * largest)
        this.#extend(axis, sample, levelFromBody);
      else if (this.#widthS[axis] > 0) this.#ended[axis] = 1;
      this.open ||= this.#widthS[axis] > 0;
    }
  }

  #extend(axis: number, { accel, stepS }: Sample, levelFromBody: Quaternion): void {
    if (this.#widthS[axis] === 0) this.#risingSlope[axis] = this.#slopes[axis];
    this.#widthS[axis] += stepS;
    this.#limit[axis] = accel[axis];
    this.#interval.hiddenVelocity += (READING_DOUBT * accel[axis] * stepS) ** 2;
    const direction = this.#axis;
    for (let i = 0; i < 3; i++) direction[i] = i === axis ? stepS : 0;
    rotateVector(direction, levelFromBody, direction);
    for (let i = 0; i < 3; i++) this.#directions[3 * axis + i] += direction[i];
  }

  #restore(axis: number): void {
    const interval = this.#interval,
      widthS = this.#widthS[axis],
      limit = this.#limit[axis];
    const slope = (this.#risingSlope[axis] + this.#slopes[axis]) / 2;
    const height = Math.sign(limit) * Math.min(PEAK_SHAPE * slope * widthS, HIGHEST * Math.abs(limit));
    for (let i = 0; i < 3; i++) {
      interval.velocityChange[i] += height * this.#directions[3 * axis + i];
      this.#directions[3 * axis + i] = 0;
    }
    interval.hiddenVelocity += (RESTORED_DOUBT * height * widthS) ** 2;
    this.#widthS[axis] = this.#ended[axis] = 0;
  }
}
