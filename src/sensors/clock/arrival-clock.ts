import type { Sample } from '../sample.js';
import { ArrivalLine, BurstEnd } from './arrival-line.js';

/** Silence this long, or ten periods if that is longer, means that samples were lost rather than queued. */
const SILENCE_S = 0.5;
/** The pace is judged over stretches of this long and of two bursts, at least: while it is sought, and after. */
const TRIAL_STRETCH_S = 0.15;
const STRETCH_S = 0.5;
/** Two paces whose ratio is within this of 1 agree. Each failed trial allows as much again, for a jittery link. */
const TOLERANCE = 0.25;
/** A stall and its backlog spoil fewer stretches than this in the same direction. */
const STRETCHES_OF_A_CHANGE = 3;

/**
 * Measures the rate of a live stream that has no time stamps, by a line through arrival time against sample count.
 * Samples that queued while the host was busy say nothing of the rate. So the line takes only the last of each burst,
 * starts only once two stretches agree on the pace, and leaves out a burst that had more waiting behind it.
 */
export class ArrivalClock {
  /** 0 until measured. */
  periodS = 0;
  /** What the period was when the pace last changed, or 0 if it never has. */
  formerPeriodS = 0;
  /** Whether the link was silent before the last sample. */
  interrupted = false;

  readonly #line = new ArrivalLine();
  readonly #latest = new BurstEnd();
  readonly #previous = new BurstEnd();
  readonly #stretchStart = new BurstEnd();
  /** Since the stretch began. It is negative for the first burst, which holds whatever waited in the port. */
  #bursts = -2;
  #started = false;
  #onTrial = true;
  #failedTrials = 0;
  /** The period over the first stretch of this trial, or 0. */
  #trialPeriodS = 0;
  /** Stretches in a row that were slower than the period, or if negative faster. */
  #departures = 0;

  observe(sample: Sample): void {
    const latest = this.#latest;
    const waitedS = this.#started ? sample.arrivalS - latest.timeS : 0;
    this.interrupted = this.periodS > 0 && waitedS > Math.max(SILENCE_S, 10 * this.periodS);
    if (this.interrupted) {
      this.#line.shift();
      this.#bursts = -2;
    } else if (waitedS > 0) {
      this.#endBurst();
    }
    this.#started = true;
    latest.timeS = sample.arrivalS;
    latest.count += 1 + sample.missing;
  }

  #endBurst(): void {
    const latest = this.#latest,
      previous = this.#previous;
    if (++this.#bursts === 0) this.#stretchStart.copyFrom(latest);
    if (this.#bursts > 0) {
      const hadCaughtUp =
        latest.timeS - previous.timeS > 0.5 * (latest.count - previous.count) * this.periodS;
      if (this.#onTrial || hadCaughtUp) this.#line.add(previous);
      const lengthS = latest.timeS - this.#stretchStart.timeS;
      if (this.#bursts > 1 && lengthS >= (this.#onTrial ? TRIAL_STRETCH_S : STRETCH_S)) this.#endStretch();
      if (!this.#onTrial) this.periodS = this.#line.periodS;
    }
    previous.copyFrom(latest);
  }

  #endStretch(): void {
    const latest = this.#latest,
      start = this.#stretchStart;
    const periodS = (latest.timeS - start.timeS) / (latest.count - start.count);
    start.copyFrom(latest);
    this.#bursts = 0;

    if (this.#onTrial && this.#trialPeriodS === 0) {
      this.#trialPeriodS = periodS;
      return;
    }
    const ratio = periodS / (this.#onTrial ? this.#trialPeriodS : this.periodS);
    const limit = 1 + TOLERANCE * (1 + this.#failedTrials);
    const direction = ratio > limit ? 1 : ratio * limit < 1 ? -1 : 0;
    if (this.#onTrial) this.#endTrial(direction === 0);
    else this.#watchPace(direction);
  }

  #endTrial(agreed: boolean): void {
    this.#trialPeriodS = 0;
    this.#onTrial = !agreed;
    this.#failedTrials = agreed ? 0 : this.#failedTrials + 1;
    if (agreed) this.formerPeriodS = this.periodS;
    else this.#line.clear();
  }

  /** The old period serves until a new trial has found the new one. */
  #watchPace(direction: number): void {
    this.#departures = direction * this.#departures > 0 ? this.#departures + direction : direction;
    if (Math.abs(this.#departures) < STRETCHES_OF_A_CHANGE) return;
    this.#departures = 0;
    this.#onTrial = true;
    this.#line.clear();
  }
}
