import type { Report } from './report-reader.js';

/** Unwraps a clock that goes round within a second or so. The host's time tells how often it did in a silence. */
export class ShortClock {
  timeS = 0;

  readonly #tickS: number;
  readonly #span: number;
  #ticks = -1;
  #total = 0;
  #hostTimeS = 0;

  /** `span` is the count at which it wraps, a power of two. */
  constructor(tickS: number, span: number) {
    this.#tickS = tickS;
    this.#span = span;
  }

  advance(ticks: number, report: Report): void {
    if (this.#ticks < 0) this.#total = ticks;
    else {
      const step = (ticks - this.#ticks) & (this.#span - 1);
      const unexplained = ((report.hostTimeS - this.#hostTimeS) / this.#tickS - step) / this.#span;
      // A report that only waited in a queue is late by less than most of a turn.
      this.#total += step + Math.max(0, Math.floor(unexplained + 0.2)) * this.#span;
    }
    this.#ticks = ticks;
    this.#hostTimeS = report.hostTimeS;
    this.timeS = this.#total * this.#tickS;
  }
}
