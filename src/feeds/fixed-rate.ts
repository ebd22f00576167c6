import { BRIEF_FLAGS, Flag } from '../estimator/flags.js';
import { hermite } from '../motion/hermite.js';
import { LiveAttitude } from '../live/output-ring.js';

/** A sample this close before a grid time stands for it. */
const ROUNDING_S = 1e-9;
const INTERPOLATED = ['gyroBias', 'rate', 'specificForce', 'gyro', 'accel', 'mag'] as const;

/**
 * Turns attitudes at any times into attitudes at the multiples of 1 / rate, numbered afresh. Each leaves as soon as
 * the sample after it is known. Nothing is interpolated across a gap.
 */
export class FixedRate {
  readonly #rateHz: number;
  readonly #sink: (attitude: LiveAttitude) => void;
  readonly #previous = new LiveAttitude();
  readonly #output = new LiveAttitude();
  #nextStep: number | undefined;
  #sequence = 0;
  #briefFlags = 0;
  #hasMag = false;

  constructor(rateHz: number, sink: (attitude: LiveAttitude) => void) {
    this.#rateHz = rateHz;
    this.#sink = sink;
  }

  push(attitude: LiveAttitude): void {
    const follows = attitude.sequence === this.#previous.sequence + 1 && !(attitude.flags & Flag.gap);
    if (this.#nextStep === undefined || !follows) {
      this.#previous.copyFrom(attitude);
      this.#nextStep = Math.ceil((attitude.timeS - ROUNDING_S) * this.#rateHz) || 0; // Never -0.
    }
    this.#briefFlags |= attitude.flags & BRIEF_FLAGS;
    this.#hasMag ||= attitude.hasMag;
    // Counted first: on a clock with huge stamps, adding one to a step might not change it.
    const due = Math.floor((attitude.timeS + ROUNDING_S) * this.#rateHz) - this.#nextStep + 1;
    for (let i = 0; i < due; i++) this.#emit(attitude, this.#nextStep++ / this.#rateHz);
    this.#previous.copyFrom(attitude);
  }

  #emit(next: LiveAttitude, timeS: number): void {
    const previous = this.#previous;
    const output = this.#output;
    const lengthS = next.timeS - previous.timeS;
    output.copyFrom(next);
    if (lengthS > 0) {
      const share = Math.min(1, Math.max(0, (timeS - previous.timeS) / lengthS));
      hermite(
        output.quaternion,
        previous.quaternion,
        previous.rate,
        next.quaternion,
        next.rate,
        lengthS,
        share,
      );
      for (const name of INTERPOLATED)
        for (let i = 0; i < 3; i++) output[name][i] += (1 - share) * (previous[name][i] - next[name][i]);
    }
    output.timeS = timeS;
    output.sequence = this.#sequence++;
    output.flags = (next.flags & ~Flag.gap) | this.#briefFlags;
    output.hasMag = this.#hasMag;
    this.#briefFlags = 0;
    this.#hasMag = false;
    this.#sink(output);
  }
}
