import type { InputCounts, SampleStream } from './sample-stream.js';

const SAMPLES = 0,
  SKIPPED = 1,
  MISSING = 2,
  GAPS = 3,
  RATE = 4;

/** The input's counters, where the main thread can read them at any time without a message from the loop. */
export class SharedCounts {
  readonly memory: SharedArrayBuffer;

  readonly #cells: Float64Array;

  constructor(memory = new SharedArrayBuffer(5 * 8)) {
    this.memory = memory;
    this.#cells = new Float64Array(memory);
  }

  write(input: SampleStream): void {
    this.#cells[SAMPLES] = input.samples;
    this.#cells[SKIPPED] = input.damage.skipped;
    this.#cells[MISSING] = input.clock.missing;
    this.#cells[GAPS] = input.clock.gaps;
    this.#cells[RATE] = input.clock.rateHz;
  }

  read(): InputCounts {
    const cells = this.#cells;
    return {
      samples: cells[SAMPLES],
      skipped: cells[SKIPPED],
      missing: cells[MISSING],
      gaps: cells[GAPS],
      rateHz: cells[RATE],
    };
  }
}
