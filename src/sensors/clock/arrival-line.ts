/** Older arrivals fade from the fit with this time constant. */
const MEMORY_S = 30;

/** Where a burst of samples ended. It is a class of its own so that a tick can pass one without allocating. */
export class BurstEnd {
  /** How many samples there had been. */
  count = 0.5;
  timeS = 0.5;

  copyFrom(other: BurstEnd): void {
    this.count = other.count;
    this.timeS = other.timeS;
  }
}

/** A running least-squares line through arrival time against sample count. */
export class ArrivalLine {
  /** Its slope, or 0 until two points give one. */
  periodS = 0;

  #lastS = 0;
  #weight = 0;
  #meanCount = 0;
  #meanTimeS = 0;
  #countSpread = 0;
  #jointSpread = 0;

  add({ count, timeS }: BurstEnd): void {
    const fade = this.#weight > 0 ? Math.max(0, 1 - (timeS - this.#lastS) / MEMORY_S) : 1;
    const countOffset = count - this.#meanCount;
    this.#lastS = timeS;
    this.#weight = this.#weight * fade + 1;
    this.#meanCount += countOffset / this.#weight;
    this.#meanTimeS += (timeS - this.#meanTimeS) / this.#weight;
    this.#countSpread = this.#countSpread * fade + countOffset * (count - this.#meanCount);
    this.#jointSpread = this.#jointSpread * fade + countOffset * (timeS - this.#meanTimeS);
    if (this.#countSpread > 0) this.periodS = this.#jointSpread / this.#countSpread;
  }

  /** Keeps the slope, and lets the next point start a parallel line. */
  shift(): void {
    this.#weight = 0;
  }

  clear(): void {
    this.periodS = this.#weight = this.#countSpread = this.#jointSpread = 0;
  }
}
