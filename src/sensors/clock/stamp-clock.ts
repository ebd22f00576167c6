import type { Sample } from '../sample.js';
import { BRIDGE_PERIODS, BRIDGE_S, LONGEST_PERIOD_S } from './limits.js';
import { StepPattern } from './step-pattern.js';

/** How many stamps the line through coarse stamps remembers. Longer is smoother, and slower to follow drift. */
const MEMORY = 1000;
/** The same stamp for this long, beyond any coarseness seen, means that the clock has stopped. */
const STUCK_S = 0.25;
/** A step of this many periods has lost a sample. Phones take one of a period and a half now and then, and lose none. */
const MISSING_PERIODS = 1.6;

/** Turns a device's time stamps into steps. */
export class StampClock {
  /** The size of the last jump, negative for a rewind. */
  jumpS = 0;
  /** The true period, or 0 while it is unknown. */
  periodS = 0;
  stuck = false;

  readonly #pattern = new StepPattern();
  #started = false;
  #rawS = 0;
  #wrappedS = 0;
  #stampS = 0;
  /** The best estimate of the last sample's instant, less its stamp. */
  #leadS = 0;
  #fitted = 0;
  #repeats = 0;

  /** Unwraps `timeS` and sets `stepS` and `gap`. `missing` comes in from the counter, and is set if there is none. */
  advance(sample: Sample): void {
    this.#unwrap(sample);
    const pattern = this.#pattern;
    const differenceS = sample.timeS - this.#stampS;
    this.#stampS = sample.timeS;
    this.#repeats = differenceS === 0 && this.#started ? this.#repeats + 1 : 0;
    const wasStuck = this.stuck;
    this.stuck = this.#repeats * this.periodS > STUCK_S + 2 * pattern.toleranceS;

    if (!this.#started) {
      this.#started = true;
    } else if (this.stuck) {
      sample.stepS = this.periodS;
      this.#leadS += this.periodS;
      sample.timeS += this.#leadS;
    } else {
      pattern.latestStepS = differenceS;
      if (this.#isGap(wasStuck)) this.#restart(sample);
      else this.#step(sample, wasStuck);
    }
  }

  /** To be called after each sample has been passed on. */
  review(): void {
    this.#pattern.review();
  }

  /** Starts from a period that is known by other means. */
  prime(periodS: number): void {
    this.periodS = periodS;
  }

  #unwrap(sample: Sample): void {
    const span = sample.timeWrapS;
    // Falling back from anywhere but the end of the span is a restart, and is left to show as one.
    if (span > 0 && sample.timeS < this.#rawS && this.#started) {
      const forwardS = sample.timeS + span - this.#rawS;
      if (forwardS < Math.min(0.75 * span, Math.max(10, 0.01 * span))) this.#wrappedS += span;
      else this.#wrappedS = 0;
    }
    this.#rawS = sample.timeS;
    sample.timeS += this.#wrappedS;
  }

  #isGap(wasStuck: boolean): boolean {
    const { latestStepS, toleranceS } = this.#pattern;
    const coastedS = Math.max(this.#leadS, 0);
    if (this.periodS === 0) return latestStepS < 0 || latestStepS > LONGEST_PERIOD_S;
    const bridgeS = Math.max(BRIDGE_S, BRIDGE_PERIODS * this.periodS) + toleranceS;
    if (wasStuck) return Math.abs(latestStepS - coastedS) > bridgeS;
    // Host stamps can step back a little within a burst. That is jitter, not a rewind.
    return latestStepS < -Math.max(toleranceS, 0.5 * this.periodS) || latestStepS > bridgeS + coastedS;
  }

  #restart(sample: Sample): void {
    this.jumpS = this.#pattern.latestStepS;
    this.#leadS = 0;
    this.#fitted = 0;
    sample.gap = true;
  }

  #step(sample: Sample, wasStuck: boolean): void {
    const pattern = this.#pattern;
    const aheadS = pattern.latestStepS - this.#leadS;
    const counted = sample.counterWrap > 0;
    if (!wasStuck) {
      if (pattern.kind !== 'coarse') pattern.latestStepS /= 1 + sample.missing;
      // The repeats of a clock that has only just stopped say nothing about the period.
      if (this.#repeats < 3 || pattern.kind !== 'exact') pattern.add();
    }
    if (pattern.kind !== 'coarse' || this.#fitted === 0) {
      if (pattern.periodS > 0 && (this.#repeats === 0 || this.periodS === 0)) this.periodS = pattern.periodS;
    }

    if (pattern.kind === 'coarse' && !wasStuck) {
      const expectedS = (1 + sample.missing) * this.periodS;
      const surpriseS = aheadS - expectedS;
      if (Math.abs(surpriseS) <= pattern.toleranceS) {
        // The gains of a least-squares line, started as if through a few earlier stamps.
        const n = (this.#fitted = Math.min(Math.max(this.#fitted + 1, 8), MEMORY));
        sample.stepS = Math.max(0, expectedS + (surpriseS * 2 * (2 * n - 1)) / (n * (n + 1)));
        this.periodS = Math.max(0.5 * pattern.periodS, this.periodS + (surpriseS * 6) / (n * (n + 1)));
        this.#leadS = sample.stepS - aheadS;
        return;
      }
    }

    this.#fitted = 0;
    // A repeated stamp is stepped over at the known period, and the next true stamp makes up the difference.
    sample.stepS = this.#repeats > 0 ? this.periodS : Math.max(0, aheadS);
    this.#leadS = sample.stepS - aheadS;
    if (!counted && pattern.kind !== 'uneven' && aheadS > MISSING_PERIODS * this.periodS) {
      sample.missing = Math.round(aheadS / this.periodS) - 1;
    }
  }
}
