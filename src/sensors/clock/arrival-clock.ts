import type { Sample } from '../sample.js';

/** Silence this long, or ten periods if that is longer, means that samples were lost rather than queued. */
const SILENCE_S = 0.5;
/** The rate is first trusted after this much of the stream. */
const SETTLING_S = 0.3;
/** Older arrivals fade from the fit with this time constant. */
const MEMORY_S = 30;

/**
 * Measures the rate of a live stream that has no time stamps, by a straight line through arrival time against
 * sample count. Only the last sample of each burst is used, as it has waited least.
 */
export class ArrivalClock {
  /** 0 until measured. */
  periodS = 0;
  /** Whether the link was silent before the last sample. */
  interrupted = false;

  #arrivalS = 0;
  #index = 0;
  #observedS = 0;
  #bursts = 0;
  #weight = 0;
  #meanIndex = 0;
  #meanTimeS = 0;
  #indexSpread = 0;
  #jointSpread = 0;

  observe(sample: Sample): void {
    const waitedS = this.#index > 0 ? sample.arrivalS - this.#arrivalS : 0;
    this.interrupted = this.periodS > 0 && waitedS > Math.max(SILENCE_S, 10 * this.periodS);
    if (this.interrupted) {
      // Keep the slope and start a new line.
      this.#weight = 0;
    } else if (waitedS > 0) {
      const fade = Math.max(0, 1 - waitedS / MEMORY_S);
      this.#weight = this.#weight * fade + 1;
      const indexOffset = this.#index - this.#meanIndex;
      this.#meanIndex += indexOffset / this.#weight;
      this.#meanTimeS += (this.#arrivalS - this.#meanTimeS) / this.#weight;
      this.#indexSpread = this.#indexSpread * fade + indexOffset * (this.#index - this.#meanIndex);
      this.#jointSpread = this.#jointSpread * fade + indexOffset * (this.#arrivalS - this.#meanTimeS);
      this.#observedS += waitedS;
      if (this.#bursts < 3) this.#bursts++;
      if (this.#observedS >= SETTLING_S && this.#bursts === 3 && this.#indexSpread > 0) {
        this.periodS = this.#jointSpread / this.#indexSpread;
      }
    }
    this.#arrivalS = sample.arrivalS;
    this.#index += 1 + sample.missing;
  }
}
