import type { TickTiming } from './output-ring.js';

/** Tick times in µs. A percentile is the upper edge of a bin that is 4.4% wide. */
export interface LatencySummary {
  count: number;
  budgetUs: number;
  /** Ticks that took longer than the budget. */
  overruns: number;
  medianUs: number;
  p99Us: number;
  p999Us: number;
  maxUs: number;
}

/** Bins are 4.4% wide, and span 0.125 µs to 33 s. */
const BINS_PER_OCTAVE = 16;
const SMALLEST_US = 0.125;
const BINS = 28 * BINS_PER_OCTAVE;
const OVERRUNS = BINS,
  MAXIMUM = BINS + 1;

function upperEdgeUs(bin: number): number {
  return SMALLEST_US * 2 ** (bin / BINS_PER_OCTAVE);
}

/** Durations against a budget, in shared memory: the loop books them and any thread reads them. */
export class LatencyHistogram {
  readonly budgetUs: number;
  readonly memory: SharedArrayBuffer;

  readonly #cells: Float64Array;

  constructor(budgetUs: number, memory = new SharedArrayBuffer((BINS + 2) * 8)) {
    this.budgetUs = budgetUs;
    this.memory = memory;
    this.#cells = new Float64Array(memory);
  }

  /** @internal Counts one tick. */
  book(timing: TickTiming): void {
    const cells = this.#cells;
    const durationUs = (timing.endS - timing.startS) * 1e6;
    const bin =
      durationUs > SMALLEST_US ? Math.ceil(Math.log2(durationUs / SMALLEST_US) * BINS_PER_OCTAVE) : 0;
    cells[Math.min(bin, BINS - 1) | 0]++;
    if (durationUs > this.budgetUs) cells[OVERRUNS]++;
    if (durationUs > cells[MAXIMUM]) cells[MAXIMUM] = durationUs;
  }

  /** The bins that hold anything, by their upper edges. */
  bins(): { upToUs: number; count: number }[] {
    return Array.from(this.#cells.subarray(0, BINS), (count, bin) => ({
      upToUs: upperEdgeUs(bin),
      count,
    })).filter(({ count }) => count > 0);
  }

  /** Rounded up to its bin's edge, so that it never flatters. 0 while empty. */
  percentileUs(percent: number): number {
    const bins = this.bins();
    let remaining = (bins.reduce((sum, { count }) => sum + count, 0) * percent) / 100;
    const bin = bins.find(({ count }) => (remaining -= count) <= 1e-9);
    return Math.min(bin?.upToUs ?? 0, this.#cells[MAXIMUM]);
  }

  /** The percentiles and overruns so far. */
  summary(): LatencySummary {
    return {
      count: this.#cells.subarray(0, BINS).reduce((sum, count) => sum + count, 0),
      budgetUs: this.budgetUs,
      overruns: this.#cells[OVERRUNS],
      medianUs: this.percentileUs(50),
      p99Us: this.percentileUs(99),
      p999Us: this.percentileUs(99.9),
      maxUs: this.#cells[MAXIMUM],
    };
  }
}
