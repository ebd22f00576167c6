import type { Sample } from '../sensors/sample.js';
import type { ColumnLayout } from '../text/columns.js';

export const WRONG_WIDTH = 'it has the wrong number of fields';
export const NOT_A_NUMBER = 'a value is missing or is not a number';

/** Decides which rows become samples. Live lines and files share it, so that they give the same ones. */
export class RowGate {
  sawShortRow = false;
  /** The row is the last, and has no line ending. */
  ending = false;

  #timeS = NaN;

  /** Fills the sample, or says why the row is unusable. */
  admit(layout: ColumnLayout, sample: Sample, values: Float64Array, count: number): string | undefined {
    const short = count !== layout.width;
    if (short && count !== layout.shortWidth) return WRONG_WIDTH;
    if (!layout.fill(sample, values, count)) return NOT_A_NUMBER;
    // A row may leave out the magnetometer, but the first to do so may just as well have been cut.
    if (short && !this.sawShortRow && (this.ending || Math.abs(sample.timeS - this.#timeS) > 1))
      return WRONG_WIDTH;
    this.sawShortRow ||= short;
    this.#timeS = sample.timeS;
    return undefined;
  }
}
