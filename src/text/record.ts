// One row of a table, or the labelled lines of one sample, as numbered fields.
import { decodeText } from './characters.js';
import type { Dialect } from './cells.js';

export const MOST_COLUMNS = 1024;
/** Holds the time in the prefix of a line. */
export const PREFIX_FIELD = MOST_COLUMNS + 1;

export const WRONG_WIDTH = 'it has the wrong number of fields';
export const NOT_A_NUMBER = 'a value is missing or is not a number';

/** What the opening of a text shows of its records. */
export interface Fields {
  /** Empty if nothing names the fields. */
  names: string[];
  /** The cells of the first records. */
  rows: string[][];
  dialect: Dialect;
  /** The lines above the header or the first record, empty ones included. */
  preamble: string[];
  /** The times in the prefixes of those records. */
  prefixTimes?: string[];
}

export class TextRecord {
  /** NaN is a field that is empty or absent, and an infinity one that holds no finite number. */
  readonly values = new Float64Array(PREFIX_FIELD + 1);
  /** How many fields it has. */
  count = 0;
  /** The text of a field is `bytes[starts[field] .. ends[field])`. */
  bytes: Uint8Array = new Uint8Array();
  readonly starts = new Int32Array(PREFIX_FIELD + 1);
  readonly ends = new Int32Array(PREFIX_FIELD + 1);

  /** Without its quotes and blanks. This allocates. */
  cell(field: number): string {
    if (field >= this.count && field !== PREFIX_FIELD) return '';
    return decodeText(this.bytes.subarray(this.starts[field], this.ends[field])).replaceAll('"', '').trim();
  }
}
