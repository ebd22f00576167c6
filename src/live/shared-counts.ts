import { countNonText } from '../pipeline/detection.js';
import type { InputCounts, SampleStream } from '../pipeline/sample-stream.js';

const SAMPLES = 0,
  SKIPPED = 1,
  MISSING = 2,
  GAPS = 3,
  RATE = 4,
  BYTES = 5,
  NON_TEXT = 6,
  UNDERSTOOD = 7,
  SKIPPED_AT_START = 8;

/** What has arrived before the stream made sense. */
export interface Traffic {
  bytes: number;
  nonText: number;
  understood: boolean;
}

/** The input's counters, where the main thread can read them at any time without a message from the loop. */
export class SharedCounts {
  readonly memory: SharedArrayBuffer;

  readonly #cells: Float64Array;

  constructor(memory = new SharedArrayBuffer(9 * 8)) {
    this.memory = memory;
    this.#cells = new Float64Array(memory);
  }

  write(input: SampleStream): void {
    this.#cells[SAMPLES] = input.samples;
    this.#cells[SKIPPED] = input.damage.skipped;
    this.#cells[SKIPPED_AT_START] = input.skippedAtStart;
    this.#cells[MISSING] = input.clock.missing;
    this.#cells[GAPS] = input.clock.gaps;
    this.#cells[RATE] = input.clock.rateHz;
  }

  /** Books a chunk that came while the stream made no sense yet. */
  countTraffic(chunk: Uint8Array, length: number, understood: boolean): void {
    this.#cells[UNDERSTOOD] = understood ? 1 : 0;
    this.#cells[NON_TEXT] += countNonText(chunk, length);
    this.#cells[BYTES] += length;
  }

  traffic(): Traffic {
    const cells = this.#cells;
    return { bytes: cells[BYTES], nonText: cells[NON_TEXT], understood: cells[UNDERSTOOD] === 1 };
  }

  read(): InputCounts {
    const cells = this.#cells;
    return {
      samples: cells[SAMPLES],
      skipped: cells[SKIPPED],
      skippedAtStart: cells[SKIPPED_AT_START],
      missing: cells[MISSING],
      gaps: cells[GAPS],
      rateHz: cells[RATE],
    };
  }
}
