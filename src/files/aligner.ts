import { normalizeQuaternion, quaternionDot } from '../math/quaternion.js';
import { addVectors, createVector } from '../math/vector.js';
import type { SampleStream } from '../pipeline/sample-stream.js';
import { Sample } from '../sensors/sample.js';

/** Gravity is added to an acceleration that lacks it. */
export type LaneKind = 'accel' | 'gravity' | 'mag' | 'reference';

/** Readings up to this far apart are interpolated. It admits a sensor at 10 Hz. */
const REACH_S = 0.125;
/** A gyro sample waits this long in log time for the other sensors, which a log may store later. */
const PATIENCE_S = 2;
/** From so many readings within one gyro step their mean is taken, since picking one would alias vibration. */
const READINGS_TO_AVERAGE = 3;
const REWIND_S = 1;
const MOST_WAITING = 100_000;

/** First in, first out, without the cost that `shift` has on a long array. */
class Queue<Item> {
  #items: Item[] = [];
  #first = 0;

  get length(): number {
    return this.#items.length - this.#first;
  }

  get first(): Item | undefined {
    return this.#items[this.#first];
  }

  push(item: Item): void {
    this.#items.push(item);
  }

  take(): Item {
    const item = this.#items[this.#first++];
    if (this.#first > 1024 + this.length) {
      this.#items = this.#items.slice(this.#first);
      this.#first = 0;
    }
    return item;
  }
}

class Span {
  fromS = Infinity;
  toS = -Infinity;

  add(timeS: number): void {
    this.fromS = Math.min(this.fromS, timeS);
    this.toS = Math.max(this.toS, timeS);
  }

  toString(): string {
    return `${this.fromS.toFixed(1)} to ${this.toS.toFixed(1)} s`;
  }
}

interface Reading {
  timeS: number;
  values: number[];
}

/** One sensor that has times of its own. */
class Lane {
  readonly span = new Span();
  readonly #waiting = new Queue<Reading>();
  #before: Reading | undefined;

  constructor(readonly kind: LaneKind) {}

  add(timeS: number, values: ArrayLike<number>): void {
    this.span.add(timeS);
    this.#waiting.push({ timeS, values: Array.from(values) });
    if (this.#waiting.length > MOST_WAITING) this.#waiting.take();
  }

  /** The sensor's value at a gyro sample's time, if it has one. Times must come in order. */
  valueAt(out: Float64Array, timeS: number, isFirst: boolean): boolean {
    const passed = this.#passUpTo(timeS);
    const before = this.#before;
    const after = this.#waiting.first;
    if (this.kind === 'accel' && !isFirst && passed.length >= READINGS_TO_AVERAGE) {
      for (let i = 0; i < out.length; i++)
        out[i] = passed.reduce((sum, { values }) => sum + values[i], 0) / passed.length;
      return true;
    }
    // The first row has no step to stand for, so it takes the newest readings as they are.
    if (
      !isFirst &&
      before &&
      after &&
      after.timeS > timeS &&
      timeS >= before.timeS &&
      after.timeS - before.timeS <= REACH_S
    ) {
      const share = (timeS - before.timeS) / (after.timeS - before.timeS);
      const sign = this.kind === 'reference' && quaternionDot(before.values, after.values) < 0 ? -1 : 1;
      for (let i = 0; i < out.length; i++)
        out[i] = before.values[i] + share * (sign * after.values[i] - before.values[i]);
      return true;
    }
    // A slower sensor's reading is used once. Just before a sensor starts, its first reading stands in.
    const nearest = passed.at(-1) ?? (!before && after && after.timeS - timeS <= REACH_S ? after : undefined);
    if (nearest) out.set(nearest.values);
    return nearest !== undefined;
  }

  /** Moves on to this time, and gives the recent readings that were passed. */
  #passUpTo(timeS: number): Reading[] {
    const passed: Reading[] = [];
    for (let next = this.#waiting.first; next && next.timeS <= timeS; next = this.#waiting.first) {
      const lastS = this.#before?.timeS ?? -Infinity;
      // Where a log starts over, this sensor waits for the gyro to do so too.
      if (next.timeS < lastS - REWIND_S && Math.abs(timeS - lastS) < REWIND_S) break;
      this.#before = this.#waiting.take();
      if (timeS - next.timeS <= REACH_S) passed.push(next);
    }
    return passed;
  }
}

/** Brings sensors that each have their own times to those of the gyro. Feed it all of them roughly in time order. */
export class Aligner {
  readonly #stream: SampleStream;
  readonly #lanes = new Map<LaneKind, Lane>();
  readonly #waiting = new Queue<Sample>();
  readonly #span = new Span();
  readonly #gravity = createVector();
  #started = false;

  constructor(stream: SampleStream) {
    this.#stream = stream;
  }

  /** A sample with a gyro reading and a time. It is copied. */
  addGyro(sample: Sample): void {
    const waiting = this.#waiting;
    this.#span.add(sample.timeS);
    waiting.push(new Sample().copyFrom(sample));
    while (
      Math.abs(sample.timeS - (waiting.first as Sample).timeS) > PATIENCE_S ||
      waiting.length > MOST_WAITING
    )
      this.#release();
  }

  add(kind: LaneKind, timeS: number, values: ArrayLike<number>): void {
    if (!this.#lanes.has(kind)) this.#lanes.set(kind, new Lane(kind));
    this.#lanes.get(kind)?.add(timeS, values);
  }

  end(): void {
    while (this.#waiting.length > 0) this.#release();
    const gyro = this.#span;
    for (const { kind, span } of this.#lanes.values()) {
      const sharedS = Math.min(gyro.toS, span.toS) - Math.max(gyro.fromS, span.fromS);
      const longestS = Math.max(gyro.toS - gyro.fromS, span.toS - span.fromS);
      if (!this.#started || sharedS + REWIND_S > 0.5 * longestS) continue;
      this.#stream.notices.warn(
        `${kind}-times`,
        `The gyro runs from ${gyro} and the ${kind} data from ${span}. Only the gyro's span is read; check that both are of one recording and one clock.`,
      );
    }
  }

  #release(): void {
    const sample = this.#waiting.take();
    const fill = (kind: LaneKind, out: Float64Array): boolean | undefined =>
      this.#lanes.get(kind)?.valueAt(out, sample.timeS, !this.#started);
    sample.hasAccel = fill('accel', sample.accel) || sample.hasAccel;
    const hasGravity = fill('gravity', this.#gravity);
    if (hasGravity) addVectors(sample.accel, sample.accel, this.#gravity);
    else if (hasGravity === false) sample.hasAccel = false;
    sample.hasMag = fill('mag', sample.mag) || sample.hasMag;
    if (fill('reference', sample.reference)) {
      normalizeQuaternion(sample.reference, sample.reference);
      sample.hasReference = true;
    }
    this.#started = true;
    this.#stream.pushSample(sample);
  }
}
