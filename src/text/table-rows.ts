import { InputError } from '../errors.js';
import { looksNumeric, numberText } from './cells.js';
import {
  COMMA,
  decodeText,
  HASH,
  isDigit,
  isLetter,
  isNoise,
  LINE_FEED,
  MINUS,
  PERCENT,
  POINT,
  QUOTE,
  SLASH,
  SPACE,
  TAB,
} from './characters.js';
import { NumberScanner } from './number-scanner.js';
import { MOST_COLUMNS, TextRecord } from './record.js';
import { headerCells, type HeaderTest, type TableOpening } from './table-opening.js';

/** So many rows with the same number of decimals show that a last row with fewer was cut. */
const FIXED_FORMAT_ROWS = 8;
const TOO_WIDE = `the line has over ${MOST_COLUMNS} columns`;
const END_OF_FILE = 0x1a;

function decimalsOf(cell: string): number {
  return /[.,](\d*)$/.exec(cell)?.[1].length ?? 0;
}

const IN_NUMBERS = new Uint8Array(256).fill(1, 0x80);
for (const character of "0123456789.,+-()' eE") IN_NUMBERS[character.charCodeAt(0)] = 1;

/** Whether typography could explain a cell. Damage cannot be helped, and must cost no allocation. */
function mayBeNumber(bytes: Uint8Array, start: number, end: number, mostPoints: number): boolean {
  let hasDigit = false;
  let points = 0;
  for (let i = start; i < end; i++) {
    if (
      IN_NUMBERS[bytes[i]] === 0 ||
      (bytes[i] === MINUS && isDigit(bytes[i - 1]) && i > start && i < end - 1)
    )
      return false;
    if (bytes[i] === POINT) points++;
    // The second is how a wide digit starts.
    hasDigit ||= isDigit(bytes[i]) || (bytes[i] === 0xef && bytes[i + 1] === 0xbc);
  }
  return hasDigit && points <= mostPoints;
}

/** A header that was cut, or printed into a data line, still has its names in order and one new word at most. */
function isDamagedCopy(cells: readonly string[], header: readonly string[]): boolean {
  const places = cells
    .filter((cell) => cell !== '' && !looksNumeric(cell))
    .map((cell) => header.indexOf(cell));
  const known = places.filter((place) => place >= 0);
  return places.length - known.length <= 1 && known.every((place, i) => i === 0 || place > known[i - 1]);
}

export function otherTable(lineNumber: number): InputError {
  return new InputError(
    `Line ${lineNumber} starts a table with other columns. Save each table in a file of its own.`,
  );
}

/** Reads the lines of a table as records. Plain numbers are read where they lie, with no allocation. */
export class TableRow extends TextRecord {
  readonly #opening: TableOpening;
  readonly #separator: number;
  readonly #decimalComma: boolean;
  readonly #isNumeric = new Uint8Array(MOST_COLUMNS + 1);
  readonly #scanner = new NumberScanner();
  #start = 0;
  #end = 0;

  /** Only the `numeric` fields get values. */
  constructor(opening: TableOpening, numeric: readonly number[]) {
    super();
    this.#opening = opening;
    this.#separator = opening.dialect.separator.charCodeAt(0);
    this.#decimalComma = opening.dialect.decimalComma;
    for (const field of numeric) this.#isNumeric[field] = 1;
  }

  /** Takes `line[start .. end)`, which a line feed follows. False for an empty line or a comment. */
  read(line: Uint8Array, start: number, end: number): boolean {
    this.bytes = line;
    this.#start = start;
    this.#end = end;
    const first = line[start];
    if (start === end || (first === SLASH && line[start + 1] === SLASH)) return false;
    this.#readCells();
    return (first !== HASH && first !== PERCENT) || this.#startsWithErrorValue();
  }

  /** Why the row cannot be used whatever its values, if so. */
  faultOf(isUnfinished: boolean): string | undefined {
    if (this.count > MOST_COLUMNS) return TOO_WIDE;
    return isUnfinished && this.#lastCellIsCut() ? 'the line was cut off' : undefined;
  }

  /** Whether anything stands in this column or beyond. */
  isFilledFrom(column: number): boolean {
    if (column >= this.count) return false;
    for (let i = this.starts[column]; i < this.#end; i++) {
      const byte = this.bytes[i];
      if (byte > SPACE && byte !== QUOTE && byte !== this.#separator) return true;
    }
    return false;
  }

  /** What a line that gave no values is: a blank, a status or the header again is filler. */
  classify(isHeader: HeaderTest, mayBeRow = false): 'filler' | 'damage' | 'other header' {
    const { bytes, count } = this;
    const start = this.#start;
    const end = this.#end;
    // Byte 26 is the end-of-file mark of DOS.
    if (bytes[start] === END_OF_FILE && end === start + 1) return 'filler';
    if (isNoise(bytes, start, end)) return 'damage';
    if (!this.isFilledFrom(0)) return 'filler';
    let letters = 0;
    let numbers = 0;
    for (let i = start; i < end; i++) {
      if (isLetter(bytes[i])) letters++;
      else if (
        isDigit(bytes[i]) &&
        !isDigit(bytes[i - 1]) &&
        bytes[i - 1] !== POINT &&
        !isLetter(bytes[i - 1])
      )
        numbers++;
    }
    if (letters < 3) return 'damage';
    const isStatus = !mayBeRow && numbers < 4 && !isDigit(bytes[start]) && bytes[start] < 0x80;
    if (isStatus && count < 4) return 'filler';
    if (numbers >= 3) return 'damage';

    const { dialect, headerRows, preamble } = this.#opening;
    const line = decodeText(bytes.subarray(start, end));
    const cells = headerCells(line, dialect.separator);
    const key = (row: readonly string[]): string => row.join('\n').trim().toLowerCase();
    if (headerRows.some((row) => key(row) === key(cells)) || preamble.includes(line)) return 'filler';
    if (isHeader(cells)) return isDamagedCopy(cells, headerRows[0] ?? []) ? 'damage' : 'other header';
    return isStatus && dialect.separator === ' ' ? 'filler' : 'damage';
  }

  /** A spreadsheet's error value, such as #N/A, starts as a comment does. */
  #startsWithErrorValue(): boolean {
    if (this.count < 2 || this.bytes[this.#start] !== HASH || this.ends[0] - this.#start < 4) return false;
    for (let i = this.#start + 1; i < this.ends[0]; i++)
      if (this.bytes[i] === SPACE || this.bytes[i] > 0x5a) return false;
    return true;
  }

  #lastCellIsCut(): boolean {
    const column = this.count - 1;
    const { rows } = this.#opening;
    const earlier = rows.slice(0, -1).map((row) => decimalsOf(row[column] ?? ''));
    return (
      this.#isNumeric[column] === 1 &&
      earlier.length >= FIXED_FORMAT_ROWS &&
      earlier.every((decimals) => decimals === earlier[0]) &&
      // A writer that drops trailing zeros may just have had none to drop so far.
      rows.some((row) => row.some((cell) => /[.,]\d+0$/.test(cell))) &&
      decimalsOf(this.cell(column)) < earlier[0]
    );
  }

  #readCells(): void {
    const { values, bytes, starts, ends } = this;
    const separator = this.#separator;
    let count = 0;
    for (let i = this.#start; ; i++) {
      const column = count < MOST_COLUMNS ? count : MOST_COLUMNS;
      while (bytes[i] === SPACE || (bytes[i] === TAB && separator !== TAB)) i++;
      starts[column] = i;
      let pending = this.#isNumeric[column] === 1;
      if (pending && !this.#decimalComma) {
        const end = this.#scanner.scan(bytes, i);
        if (bytes[end] === separator || bytes[end] === LINE_FEED) {
          // Stored branch by branch: V8 allocates for a variable that may hold either a number or the global NaN.
          if (end > i) values[column] = this.#scanner.value;
          else values[column] = NaN;
          pending = false;
        }
        i = end;
      }
      for (let quoted = false; bytes[i] !== LINE_FEED; i++) {
        if (bytes[i] === QUOTE) quoted = !quoted;
        else if (!quoted && (bytes[i] === separator || (separator === SPACE && bytes[i] === TAB))) break;
      }
      ends[column] = i;
      this.count = ++count;
      if (pending) this.#readDressedNumber(column);
      if (bytes[i] === LINE_FEED) return;
    }
  }

  /** A number with blanks, quotes or a decimal comma, or anything stranger. */
  #readDressedNumber(column: number): void {
    const { bytes, values } = this;
    const { dialect } = this.#opening;
    let start = this.starts[column];
    let end = this.ends[column];
    while (start < end && (bytes[start] === SPACE || bytes[start] === TAB || bytes[start] === QUOTE)) start++;
    while (end > start && (bytes[end - 1] === SPACE || bytes[end - 1] === TAB || bytes[end - 1] === QUOTE))
      end--;
    if (start === end) {
      values[column] = NaN;
      return;
    }
    let sign = start;
    while (sign < end && bytes[sign] !== COMMA && bytes[sign] !== POINT) sign++;
    const swap = this.#decimalComma && sign < end && bytes[sign] === COMMA;
    if (swap) bytes[sign] = POINT;
    const isPlain =
      this.#scanner.scan(bytes, start) === end && (swap || sign === end || !dialect.groupingPoints);
    if (swap) bytes[sign] = COMMA;
    // Neither a word such as nan nor noise is worth the slow way.
    if (isPlain) values[column] = this.#scanner.value;
    else if (
      !mayBeNumber(bytes, start, end, this.#decimalComma ? 9 : 1) ||
      isNoise(bytes, this.#start, this.#end)
    )
      values[column] = Infinity;
    else values[column] = Number(numberText(this.cell(column), dialect) ?? Infinity);
  }
}
