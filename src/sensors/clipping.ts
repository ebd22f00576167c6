// Clipping: readings that stop at the end of a sensor's range, which they reach at speed. `ClippingDetector` finds that
// as samples come, and `findClipping` in a whole recording, where it can also count how they pile up. `flatTop` only
// names a candidate in a lone channel, for a caller that can then try whether a fill rises above it.
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import type { Numbers, Vector3 } from '../math/vector.js';
import { PLAUSIBLE_ACCEL, PLAUSIBLE_GYRO } from './plausible.js';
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
    this.#gyro = new RangeWatch(
      PLAUSIBLE_GYRO.smallestRange,
      gyroRangeDps && gyroRangeDps * RADIANS_PER_DEGREE,
    );
    this.#accel = new RangeWatch(
      PLAUSIBLE_ACCEL.smallestRange,
      accelRangeG && accelRangeG * STANDARD_GRAVITY,
    );
  }

  mark(sample: Sample): void {
    if (sample.hasGyro && this.#gyro.isClipped(sample.gyro)) sample.gyroClipped = true;
    if (sample.hasAccel && this.#accel.isClipped(sample.accel)) sample.accelClipped = true;
  }
}

const FEWEST_CLIPPED = 4;
/** Readings this near the extreme, as a share of it, are on the limit. */
const ON_LIMIT = 2e-4;
/** Rounding makes a flat top of any peak, but the readings then come within so many of their smallest steps of it. */
const CREEPING_QUANTA = 2.5;

/** The smallest change that a sensor makes. `values` has `width` axes side by side. */
export function quantumOf(values: Numbers, width = 3): number {
  let least = Infinity;
  for (let at = width; at < values.length; at++) {
    const change = Math.abs(values[at] - values[at - width]);
    if (change > 0 && change < least) least = change;
  }
  return least;
}

export interface Clipping {
  /** The rows that lie on each limit that there is. */
  ends: { axis: number; rows: number[] }[];
  /** Rows that all hold one and the same extreme reading. That is a corrupt frame, as clipping leaves the other axes free. */
  repeated: number[];
}

/** Of a whole recording of one sensor, in any unit. A peak that is not cut off has more readings just below it than on it. */
export function findClipping(triples: Numbers): Clipping {
  const quantum = quantumOf(triples);
  const areEqual = (row: number, other: number): boolean =>
    triples[3 * row] === triples[3 * other] &&
    triples[3 * row + 1] === triples[3 * other + 1] &&
    triples[3 * row + 2] === triples[3 * other + 2];
  const clipping: Clipping = { ends: [], repeated: [] };
  for (const [axis, sign] of [0, 1, 2].flatMap((axis) => [
    [axis, 1],
    [axis, -1],
  ])) {
    const valueAt = (row: number): number => sign * triples[3 * Math.max(0, row) + axis];
    let limit = 0;
    for (let row = 0; 3 * row < triples.length; row++) limit = Math.max(limit, valueAt(row));
    // Nothing clips a few counts from zero.
    if (limit < 50 * quantum) continue;
    const nearLevel = limit - Math.max(0.006 * limit, CREEPING_QUANTA * quantum);
    const rows: number[] = [];
    let [near, far] = [0, 0];
    for (let row = 1; 3 * row < triples.length; row++) {
      // A row that repeats all three values is a held reading.
      if (areEqual(row, row - 1)) continue;
      if (valueAt(row) >= limit * (1 - ON_LIMIT)) rows.push(row);
      else if (valueAt(row) > nearLevel) near++;
      else far++;
    }
    if (rows.length < FEWEST_CLIPPED || rows.length <= near || far <= 0.1 * rows.length) continue;
    const isCorner = [0, 1, 2].every((other) => Math.abs(triples[3 * rows[0] + other]) > 0.95 * limit);
    const isAbrupt = rows.some((row) => limit - valueAt(row - 1) > CREEPING_QUANTA * quantum);
    if (!isCorner && rows.every((row) => areEqual(row, rows[0])))
      clipping.repeated = limit > 2 * valueAt(rows[0] - 1) ? rows : clipping.repeated;
    else if (isAbrupt) clipping.ends.push({ axis, rows });
  }
  const repeated = new Set(clipping.repeated);
  return {
    ...clipping,
    ends: clipping.ends.filter(
      ({ rows }) => rows.filter((row) => !repeated.has(row)).length >= FEWEST_CLIPPED,
    ),
  };
}

/** Each from its first row up to, and without, `end`. */
export function stretchesBeyond(
  values: Numbers,
  sign: number,
  level: number,
): { start: number; end: number }[] {
  const stretches = [];
  for (let row = 0; row < values.length; row++) {
    const start = row;
    while (row < values.length && sign * values[row] >= level) row++;
    if (row > start) stretches.push({ start, end: row });
  }
  return stretches;
}

/** The size of the channel's extreme in one direction if it stays there for several samples, and else Infinity. */
export function flatTop(values: Numbers, sign: number, smallest: number): number {
  let top = 0;
  for (let row = 0; row < values.length; row++) top = Math.max(top, sign * values[row]);
  if (top <= smallest) return Infinity;
  // A logger that repeats each reading makes short flats everywhere, so the top must outlast its neighbour.
  const isFlat = stretchesBeyond(values, sign, top).some(({ start, end }) => {
    const [edge, direction] = start > 0 ? [start - 1, -1] : [end, 1];
    let repeats = 1;
    while (edge < values.length && values[edge + direction * repeats] === values[edge]) repeats++;
    return edge < values.length && end - start >= PLATEAU_SAMPLES * repeats;
  });
  return isFlat ? top : Infinity;
}
