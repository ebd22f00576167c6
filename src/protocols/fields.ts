import { NumberScanner } from '../text/number-scanner.js';

export const MAXIMUM_FIELDS = 256;

const SPACE = 0x20,
  QUOTE = 0x22,
  LINE_FEED = 0x0a,
  TAB = 0x09;

/** The numbers of one line of separated fields, read with no allocation. */
export class Fields {
  /** NaN stands for an empty field, and an infinity for one that holds anything but a finite number. */
  readonly values = new Float64Array(MAXIMUM_FIELDS);
  count = 0;
  /** The byte between fields. */
  separator = 0x2c;

  readonly #scanner = new NumberScanner();

  /** Reads from `start` up to a line feed. Fields past the limit are counted, and overwrite the last. */
  read(line: Uint8Array, start = 0): void {
    const separator = this.separator;
    let count = 0;
    for (let i = start; ; i++) {
      while (line[i] === SPACE || line[i] === QUOTE || (line[i] === TAB && separator !== TAB)) i++;
      const end = this.#scanner.scan(line, i);
      // Stored branch by branch: V8 allocates for a variable that may hold either a number or the global NaN.
      const field = Math.min(count, MAXIMUM_FIELDS - 1);
      if (end > i) this.values[field] = this.#scanner.value;
      else this.values[field] = NaN;
      for (i = end; line[i] !== separator && line[i] !== LINE_FEED; i++) {
        if (line[i] !== SPACE && line[i] !== QUOTE && line[i] !== TAB) this.values[field] = Infinity;
      }
      count++;
      if (line[i] === LINE_FEED) break;
    }
    this.count = count;
  }
}
