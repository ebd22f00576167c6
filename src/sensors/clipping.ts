import { RADIANS_PER_DEGREE } from '../math/angles.js';
import type { Vector3 } from '../math/vector.js';
import type { Sample } from './sample.js';
import { STANDARD_GRAVITY } from './units.js';

export interface SensorRanges {
  gyroRangeDps?: number;
  accelRangeG?: number;
}

/** Readings this near a stated range count as clipped, as factory scaling moves the true limit a little. */
export const STATED_MARGIN = 0.98;
const PLATEAU_SAMPLES = 3;
/** A limit is met at speed. A smooth peak creeps up to its top by less than this share. */
const ABRUPT_SHARE = 0.01;

/** Watches one sensor. Without a stated range it learns the limit from a flat top at the largest value so far. */
class RangeWatch {
  readonly #stated: boolean;
  readonly #smallestRange: number;
  readonly #limit = new Float64Array(3);
  readonly #peak = new Float64Array(3);
  readonly #last = new Float64Array(3);
  /** The last two different values before the current one. */
  readonly #before = new Float64Array(6);
  readonly #repeats = new Int32Array(3);

  constructor(smallestRange: number, statedRange: number | undefined) {
    this.#smallestRange = smallestRange;
    this.#stated = statedRange !== undefined;
    this.#limit.fill(statedRange === undefined ? Infinity : STATED_MARGIN * statedRange);
  }

  isClipped(reading: Vector3): boolean {
    if (!this.#stated) this.#learn(reading);
    const limit = this.#limit;
    return (
      Math.abs(reading[0]) >= limit[0] || Math.abs(reading[1]) >= limit[1] || Math.abs(reading[2]) >= limit[2]
    );
  }

  #learn(reading: Vector3): void {
    const last = this.#last,
      before = this.#before,
      peak = this.#peak;
    // A row that repeats all three values is a held reading, and says nothing about the range.
    if (reading[0] === last[0] && reading[1] === last[1] && reading[2] === last[2]) return;
    for (let axis = 0; axis < 3; axis++) {
      const size = Math.abs(reading[axis]);
      if (reading[axis] !== last[axis]) {
        before[axis + 3] = before[axis];
        before[axis] = last[axis];
        last[axis] = reading[axis];
        this.#repeats[axis] = 1;
        if (size > peak[axis]) peak[axis] = size;
        if (size * STATED_MARGIN > this.#limit[axis]) this.#limit[axis] = Infinity;
      } else if (++this.#repeats[axis] === PLATEAU_SAMPLES && size > this.#smallestRange) {
        const approach = Math.abs(before[axis + 3]);
        const abrupt = approach > 0 && approach < size * (1 - ABRUPT_SHARE);
        if (abrupt && size > 0.999 * peak[axis]) this.#limit[axis] = 0.999 * size;
      }
    }
  }
}

/** Marks samples at the end of a sensor's range. It must see the readings before calibration. */
export class ClippingDetector {
  readonly #gyro: RangeWatch;
  readonly #accel: RangeWatch;

  constructor({ gyroRangeDps, accelRangeG }: SensorRanges = {}) {
    this.#gyro = new RangeWatch(120 * RADIANS_PER_DEGREE, gyroRangeDps && gyroRangeDps * RADIANS_PER_DEGREE);
    this.#accel = new RangeWatch(1.9 * STANDARD_GRAVITY, accelRangeG && accelRangeG * STANDARD_GRAVITY);
  }

  mark(sample: Sample): void {
    if (sample.hasGyro && this.#gyro.isClipped(sample.gyro)) sample.gyroClipped = true;
    if (sample.hasAccel && this.#accel.isClipped(sample.accel)) sample.accelClipped = true;
  }
}
