import { Sample, type SampleSink } from '../sensors/sample.js';

/** A rate is taken from up to so many changes of the stamp, or from as many as this many samples show. */
const FIRST_TICKS = { link: 2, file: 12 };
const MOST_WAITING = 16_384;
/** A count that stays below zero, for a second whose start was not seen. */
const PART_OF_A_SECOND = -1e9;

/**
 * Gives times of their own to samples that share a stamp in whole seconds. It counts the samples between changes of the
 * stamp for the rate, and then steers by each change, so that only the first seconds have to wait.
 */
export class SecondSpreader {
  readonly #sink: SampleSink;
  readonly #ticksNeeded: number;
  #waiting: Sample[] | undefined = [];
  /** The places among the waiting samples at which the stamp changed. */
  readonly #changes: number[] = [];
  #stampS = 0.5;
  #timeS = 0.5;
  #periodS = 0.5;
  #stepS = 0.5;
  #tickS = 0.5;
  #count = 0;

  constructor(sink: SampleSink, isFile: boolean) {
    this.#sink = sink;
    this.#ticksNeeded = FIRST_TICKS[isFile ? 'file' : 'link'];
  }

  push(sample: Sample): void {
    const waiting = this.#waiting;
    if (!waiting) return this.#spread(sample);
    waiting.push(new Sample().copyFrom(sample));
    const gyros = sample.hasGyro && sample.hasTime ? ++this.#count : 0;
    if (gyros > 1 && sample.timeS !== this.#stampS) this.#changes.push(gyros - 1);
    if (gyros > 0) this.#stampS = sample.timeS;
    if (this.#changes.length === this.#ticksNeeded || waiting.length === MOST_WAITING) this.end();
  }

  end(): void {
    const waiting = this.#waiting ?? [];
    const changes = this.#changes.splice(0);
    const stamps = waiting.flatMap(({ hasGyro, hasTime, timeS }) => (hasGyro && hasTime ? timeS : []));
    this.#waiting = undefined;
    if (waiting.length === 0) return;
    const ticks = changes.map((at) => stamps[at] - stamps[at - 1]);
    this.#tickS = Math.min(...ticks.filter((tickS) => tickS > 0));
    const counts = changes.slice(1).flatMap((at, i) => (ticks[i + 1] === this.#tickS ? at - changes[i] : []));
    const rows = counts.reduce((sum, count) => sum + count, 0) / counts.length;
    // Without one whole second there is no rate, and the clock will say that the stamps are stuck.
    this.#periodS = this.#stepS = rows > 0 ? this.#tickS / rows : 0;
    this.#stampS = stamps[0];
    this.#timeS = stamps[0] + (rows > 0 ? Math.max(0, rows - changes[0]) - 1 : 0) * this.#periodS;
    this.#count = PART_OF_A_SECOND;
    for (const sample of waiting) this.#spread(sample);
  }

  #spread(sample: Sample): void {
    if (sample.hasGyro && sample.hasTime) {
      this.#timeS += this.#stepS;
      if (sample.timeS !== this.#stampS && this.#periodS > 0) this.#steer(sample);
      this.#count++;
      if (this.#periodS > 0) sample.timeS = this.#timeS;
      else sample.timeS = this.#stampS;
    }
    this.#sink(sample);
  }

  /** The first sample of a second was taken within one period of its start. */
  #steer({ timeS }: Sample): void {
    const isNext = timeS - this.#stampS === this.#tickS;
    if (isNext && this.#count > 0) this.#periodS += 0.1 * (this.#tickS / this.#count - this.#periodS);
    const lateS = timeS - this.#timeS;
    const isJump = Math.abs(lateS) > this.#tickS;
    if (isJump) this.#timeS = timeS;
    this.#stepS = this.#periodS * (1 + (isJump ? 0 : (0.3 * lateS) / this.#tickS));
    this.#stampS = timeS;
    this.#count = isJump ? PART_OF_A_SECOND : 0;
  }
}
