import { COLUMN_NAMES, SENSOR_COLUMNS } from '../text/columns.js';
import type { Sample } from '../sensors/sample.js';
import type { RowBuffer } from './row-buffer.js';

/** Writes sample CSV into a row buffer. Readings keep every bit, so the copy replays like the original. */
export class SampleCsv {
  readonly #rows: RowBuffer;
  readonly #withReference: boolean;
  #started = false;

  constructor(rows: RowBuffer, withReference = false) {
    this.#rows = rows;
    this.#withReference = withReference;
  }

  write(sample: Sample): void {
    const rows = this.#rows;
    if (!this.#started) rows.header(this.#withReference ? COLUMN_NAMES : SENSOR_COLUMNS);
    this.#started = true;
    rows.time(sample.timeS);
    this.#writeAll(sample.gyro, sample.hasGyro);
    this.#writeAll(sample.accel, sample.hasAccel);
    this.#writeAll(sample.mag, sample.hasMag);
    if (this.#withReference) {
      this.#writeAll(sample.reference, sample.hasReference);
      rows.fixed(sample.scored ? 1 : 0, 0);
    }
    rows.endRow();
  }

  #writeAll(values: Float64Array, present: boolean): void {
    for (const value of values) {
      if (present) this.#rows.exact(value);
      else this.#rows.empty();
    }
  }
}
