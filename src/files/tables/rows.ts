import { InputError } from '../../errors.js';
import { NumberScanner } from '../../text/number-scanner.js';
import type { Damage } from '../../protocols/protocol.js';
import { LONGEST_LINE_BYTES, LONGEST_SKIPPED_BYTES, MOST_COLUMNS } from '../limits.js';
import { looksNumeric, numberText, splitCells } from '../../text/cells.js';
import { decodeNames } from '../encoding.js';
import { COMMENT, headerCells, type HeaderTest, type Opening } from './opening.js';

const TAB = 0x09,
  LINE_FEED = 0x0a,
  CARRIAGE_RETURN = 0x0d,
  SPACE = 0x20,
  QUOTE = 0x22,
  HASH = 0x23,
  PERCENT = 0x25,
  COMMA = 0x2c,
  POINT = 0x2e,
  SLASH = 0x2f;
/** So many rows with the same number of decimals show that a last row with fewer was cut. */
const FIXED_FORMAT_ROWS = 8;

function decimalsOf(cell: string): number {
  return /[.,](\d*)$/.exec(cell)?.[1].length ?? 0;
}

/** A header that was cut, or printed into a data line, still has its names in order and one new word at most. */
function isDamagedCopy(cells: readonly string[], header: readonly string[]): boolean {
  const places = cells
    .filter((cell) => cell !== '' && !looksNumeric(cell))
    .map((cell) => header.indexOf(cell));
  const known = places.filter((place) => place >= 0);
  return places.length - known.length <= 1 && known.every((place, i) => i === 0 || place > known[i - 1]);
}

/**
 * Steps through the rows of a table in constant memory. Plain numbers are read where they lie, with no allocation.
 * Call `next` until it gives false, then `refill`, until that gives false too.
 */
export class TableRows {
  /** Of the columns that were asked for. NaN is an empty cell, and an infinity one that holds no finite number. */
  readonly values = new Float64Array(MOST_COLUMNS + 1);
  /** How many cells the row has. */
  count = 0;
  lineNumber = 0;
  /** The row has no line ending, so it may have been cut. */
  unfinished = false;

  readonly #chunks: AsyncGenerator<Uint8Array>;
  readonly #opening: Opening;
  readonly #damage: Pick<Damage, 'add'>;
  readonly #separator: number;
  readonly #isNumeric = new Uint8Array(MOST_COLUMNS + 1);
  /** Where each cell starts. It ends one byte before the next. */
  readonly #starts = new Int32Array(MOST_COLUMNS + 2);
  readonly #scanner = new NumberScanner();
  #bytes = new Uint8Array(4 * LONGEST_LINE_BYTES);
  #text = Buffer.from(this.#bytes.buffer);
  #at = 0;
  /** Whole lines end here, and the start of another lies between here and `#length`. */
  #end = 0;
  #length = 0;
  #lineEnd = 0;
  #droppedBytes = 0;
  #ended = false;

  constructor(
    chunks: AsyncGenerator<Uint8Array>,
    opening: Opening,
    numeric: readonly number[],
    damage: Pick<Damage, 'add'>,
  ) {
    this.#chunks = chunks;
    this.#opening = opening;
    this.#damage = damage;
    this.#separator = opening.dialect.separator.charCodeAt(0);
    for (const column of numeric) this.#isNumeric[column] = 1;
  }

  /** Takes in more bytes. False at the end of the file. */
  async refill(): Promise<boolean> {
    if (this.#ended) return false;
    const next = await this.#chunks.next();
    const chunk = next.done ? Uint8Array.of(LINE_FEED) : next.value;
    let kept = this.#length - this.#end;
    this.#bytes.copyWithin(0, this.#end, this.#length);
    // Of a line that is too long, only enough is kept to tell that it is.
    if (kept > LONGEST_LINE_BYTES + 2) {
      this.#bytes[LONGEST_LINE_BYTES + 1] = this.#bytes[kept - 1];
      this.#droppedBytes += kept - LONGEST_LINE_BYTES - 2;
      kept = LONGEST_LINE_BYTES + 2;
    } else this.#droppedBytes = 0;
    if (this.#droppedBytes > LONGEST_SKIPPED_BYTES) {
      throw new InputError(
        `Line ${this.lineNumber + 1} does not end, and the limit is ${LONGEST_LINE_BYTES} bytes. Cut the file before that line.`,
      );
    }
    if (kept + chunk.length > this.#bytes.length) {
      const larger = new Uint8Array(kept + chunk.length + LONGEST_LINE_BYTES);
      larger.set(this.#bytes.subarray(0, kept));
      this.#bytes = larger;
      this.#text = Buffer.from(larger.buffer);
    }
    const bytes = this.#bytes;
    this.#ended = next.done === true;
    this.unfinished = this.#ended && kept > 0 && bytes[kept - 1] !== CARRIAGE_RETURN;
    bytes.set(chunk, kept);
    this.#length = kept + chunk.length;
    // A carriage return at the very end waits, because a line feed may belong to it.
    let end = this.#length - (bytes[this.#length - 1] === CARRIAGE_RETURN ? 1 : 0);
    while (end > 0 && bytes[end - 1] !== LINE_FEED && bytes[end - 1] !== CARRIAGE_RETURN) end--;
    this.#end = end;
    this.#at = 0;
    return true;
  }

  /** Moves to the next line that is neither empty nor a comment. False when more bytes are needed. */
  next(): boolean {
    const bytes = this.#bytes;
    while (this.#at < this.#end) {
      const start = this.#at;
      const end = (this.#lineEnd = this.#readCells(start));
      this.#at = end + (bytes[end] === CARRIAGE_RETURN && bytes[end + 1] === LINE_FEED ? 2 : 1);
      if (++this.lineNumber <= this.#opening.dataLine || end === start) continue;
      if (bytes[start] === SLASH && bytes[start + 1] === SLASH) continue;
      // A spreadsheet's error value also starts with a hash, but in a row of full width.
      if ((bytes[start] === HASH || bytes[start] === PERCENT) && this.#isComment()) continue;
      if (end - start > LONGEST_LINE_BYTES) this.skip(`the line is over ${LONGEST_LINE_BYTES} bytes long`);
      else if (this.count > MOST_COLUMNS) this.skip(`the line has over ${MOST_COLUMNS} columns`);
      else if (this.unfinished && this.#lastCellIsCut()) this.skip('the line was cut off');
      else return true;
    }
    return false;
  }

  /** A cell without its quotes and blanks. This allocates. */
  cell(column: number): string {
    if (column >= this.count) return '';
    const text = this.#text.toString('utf8', this.#starts[column], this.#starts[column + 1] - 1);
    return text.replaceAll('"', '').trim();
  }

  /** Whether anything stands in this column or beyond. */
  isFilledFrom(column: number): boolean {
    if (column >= this.count) return false;
    for (let i = this.#starts[column]; i < this.#lineEnd; i++) {
      const byte = this.#bytes[i];
      if (byte > SPACE && byte !== QUOTE && byte !== this.#separator) return true;
    }
    return false;
  }

  /** Whether a line that gave no values never held any: it is blank, a remark, or the header again. */
  isFiller(isHeader: HeaderTest): boolean {
    const { dialect, headerRows, preamble } = this.#opening;
    const line = this.#line();
    const cells = headerCells(line, dialect.separator);
    const key = (row: readonly string[]): string => row.join('\n').trim().toLowerCase();
    if (headerRows.some((row) => key(row) === key(cells))) return true;
    if (headerRows.length > 0 && isHeader(cells) && !isDamagedCopy(cells, headerRows[0])) {
      throw new InputError(
        `Line ${this.lineNumber} starts a table with other columns. Save each table in a file of its own.`,
      );
    }
    // Byte 26 is the end-of-file mark of DOS.
    const isBlank = key(cells).replace('\x1a', '') === '';
    return isBlank || this.#isComment() || preamble.includes(line.replace(/^\uFEFF/, ''));
  }

  skip(reason: string): void {
    this.#damage.add(reason, 'line', this.lineNumber);
  }

  async close(): Promise<void> {
    await this.#chunks.return(undefined);
  }

  #line(): string {
    return decodeNames(this.#bytes.subarray(this.#starts[0], this.#lineEnd));
  }

  #isComment(): boolean {
    const line = this.#line();
    return (
      COMMENT.test(line) && !/^#[A-Z/0]+[!?]?$/.test(splitCells(line, this.#opening.dialect.separator)[0])
    );
  }

  #lastCellIsCut(): boolean {
    const column = this.count - 1;
    const earlier = this.#opening.rows.slice(0, -1).map((row) => decimalsOf(row[column] ?? ''));
    return (
      this.#isNumeric[column] === 1 &&
      earlier.length >= FIXED_FORMAT_ROWS &&
      earlier.every((decimals) => decimals === earlier[0]) &&
      // A writer that drops trailing zeros may just have had none to drop so far.
      this.#opening.rows.some((row) => row.some((cell) => /[.,]\d+0$/.test(cell))) &&
      decimalsOf(this.cell(column)) < earlier[0]
    );
  }

  /** Returns where the line ends. */
  #readCells(start: number): number {
    const { values } = this;
    const bytes = this.#bytes;
    const starts = this.#starts;
    const separator = this.#separator;
    const decimalComma = this.#opening.dialect.decimalComma;
    let count = 0;
    for (let i = start; ; i++) {
      const column = count < MOST_COLUMNS ? count : MOST_COLUMNS;
      starts[column] = i;
      if (separator === SPACE) {
        while (bytes[i] === SPACE || bytes[i] === TAB) i++;
      }
      let pending = this.#isNumeric[column] === 1;
      if (pending && !decimalComma) {
        const end = this.#scanner.scan(bytes, i);
        const after = bytes[end];
        if (after === separator || after === LINE_FEED || after === CARRIAGE_RETURN) {
          // Stored branch by branch: V8 allocates for a variable that may hold either a number or the global NaN.
          if (end > i) values[column] = this.#scanner.value;
          else values[column] = NaN;
          pending = false;
        }
        i = end;
      }
      for (let quoted = false; bytes[i] !== LINE_FEED && bytes[i] !== CARRIAGE_RETURN; i++) {
        if (bytes[i] === QUOTE) quoted = !quoted;
        else if (!quoted && (bytes[i] === separator || (separator === SPACE && bytes[i] === TAB))) break;
      }
      starts[column + 1] = i + 1;
      this.count = ++count;
      if (pending) this.#readDressedNumber(column);
      if (bytes[i] === LINE_FEED || bytes[i] === CARRIAGE_RETURN) return i;
    }
  }

  /** A number with blanks, quotes or a decimal comma, or anything stranger. */
  #readDressedNumber(column: number): void {
    const bytes = this.#bytes;
    const { dialect } = this.#opening;
    let start = this.#starts[column];
    let end = this.#starts[column + 1] - 1;
    while (start < end && (bytes[start] <= SPACE || bytes[start] === QUOTE)) start++;
    while (end > start && (bytes[end - 1] <= SPACE || bytes[end - 1] === QUOTE)) end--;
    if (start === end) {
      this.values[column] = NaN;
      return;
    }
    let sign = start;
    while (sign < end && bytes[sign] !== COMMA && bytes[sign] !== POINT) sign++;
    const swap = dialect.decimalComma && sign < end && bytes[sign] === COMMA;
    if (swap) bytes[sign] = POINT;
    const isPlain =
      this.#scanner.scan(bytes, start) === end && (swap || sign === end || !dialect.groupingPoints);
    if (swap) bytes[sign] = COMMA;
    if (isPlain) this.values[column] = this.#scanner.value;
    else this.values[column] = Number(numberText(this.cell(column), dialect) ?? Infinity);
  }
}
