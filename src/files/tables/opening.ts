import { InputError } from '../../errors.js';
import { withoutTrailingBlanks } from '../../text/columns.js';
import type { Notices } from '../../sensors/notice.js';
import { LONGEST_LINE_BYTES, MOST_COLUMNS } from '../limits.js';
import type { Peeked } from '../peek.js';
import { findDialect, looksNumeric, splitCells, type Dialect } from '../../text/cells.js';
import { decodeNames } from '../encoding.js';

const MOST_OPENING_LINES = 1000;
const DIALECT_LINES = 24;
const MOST_SAMPLE_ROWS = 200;

export const COMMENT = /^\s*"?(#|%|\/\/|```)/;

/** What the start of a table shows. */
export interface Opening {
  dialect: Dialect;
  /** The header, with the units of a row below it in brackets. Empty if there is none. */
  names: string[];
  /** The header's own rows, as cells. */
  headerRows: string[][];
  /** The lines above the header or the first row, empty ones included. */
  preamble: string[];
  /** How many lines come before the data. */
  dataLine: number;
  /** The first rows of data. */
  rows: string[][];
}

export type HeaderTest = (names: string[]) => boolean;

function isDataRow(cells: readonly string[]): boolean {
  const filled = cells.filter((cell) => cell !== '');
  return (
    filled.length > 0 &&
    filled.filter((cell) => /^\W{0,2}\d/.test(cell) || looksNumeric(cell)).length > filled.length / 2
  );
}

export function headerCells(line: string, separator: string): string[] {
  const text = line.replace(/^\uFEFF/, '').replace(/^\s*(#+|%|\/\/) */, '');
  // Where blanks separate, a unit in brackets still belongs to the name before it.
  return splitCells(separator === ' ' ? text.replace(/ +(?=[([])/g, '') : text, separator);
}

/** Names under a row of groups, each of which stands over its first column only: "Gyro,,," over "x,y,z". */
function underGroups(groups: readonly string[], names: readonly string[]): string[] {
  let group = '';
  return names.map((name, column) => `${(group = groups[column] || group)} ${name}`.trim());
}

function isUnitsRow(cells: readonly string[], width: number): boolean {
  const filled = withoutTrailingBlanks(cells);
  return (
    filled.length > 1 &&
    filled.length <= width &&
    filled.every((cell) => !/^\W*\d/.test(cell) && !/^-?(nan|inf)/i.test(cell))
  );
}

/** Reads the start of a text. Undefined if it is binary. Names are empty if no line passes `isHeader`. */
export function readOpening(input: Peeked, isHeader: HeaderTest, notices?: Notices): Opening | undefined {
  const { head, whole } = input;
  const probe = head.subarray(0, 4096);
  if (probe.filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length > 0.02 * probe.length)
    return undefined;
  const raw = Buffer.from(head)
    .toString('latin1')
    .split(/\r\n?|\n/, MOST_OPENING_LINES + 1);
  if (raw[0].length > LONGEST_LINE_BYTES)
    throw new InputError(
      `Line 1 is over ${LONGEST_LINE_BYTES} bytes long. Check that the file is a table with one row a line.`,
    );
  if (!whole) raw.pop();
  const decode = (line: number, sink?: Notices): string =>
    decodeNames(Buffer.from(raw[line] ?? '', 'latin1'), sink);
  const lines = raw.map((line, index) => (/[\x80-\xff]/.test(line) ? decode(index) : line));

  const filled = lines.filter((line) => /\d/.test(line) && !COMMENT.test(line)).slice(-DIALECT_LINES);
  let dialect = findDialect(filled.length > 0 ? filled : lines);
  const cellsOf = (line: number): string[] => headerCells(lines[line] ?? '', dialect.separator);
  const isData = (line: number): boolean => !COMMENT.test(lines[line]) && isDataRow(cellsOf(line));
  if (!filled.some((line) => isDataRow(splitCells(line, dialect.separator))))
    dialect.separator = [';', '\t'].find((sign) => lines.some((line) => line.includes(sign))) ?? ',';

  let names: string[] = [];
  const headerRows: string[][] = [];
  let first = 0;
  for (let dataRows = 0; first < lines.length && dataRows < MOST_SAMPLE_ROWS; first++) {
    const cells = cellsOf(first);
    if (cells.length > MOST_COLUMNS)
      throw new InputError(
        `Line ${first + 1} has ${cells.length} columns, and the limit is ${MOST_COLUMNS}. Save only those you need, with one sample a row.`,
      );
    if (isData(first)) dataRows++;
    else
      names = [cells, underGroups(cellsOf(first - 1), cells)].map(withoutTrailingBlanks).find(isHeader) ?? [];
    if (names.length > 0) break;
  }

  let dataLine = first + 1;
  if (names.length > 0) {
    decode(first, notices);
    headerRows.push(cellsOf(first));
    // Under a single name, a comma can only be a decimal sign.
    if (headerRows[0].length === 1) dialect = findDialect(filled, [';']);
    const units = cellsOf(dataLine);
    if (isUnitsRow(units, names.length) && !COMMENT.test(lines[dataLine]) && !isHeader(units)) {
      names = names.map((name, i) =>
        /[\p{L}°]/u.test(units[i] ?? '') && !/[^\d][)\]]$/.test(name)
          ? `${name} (${units[i].replace(/^[([](.*)[)\]]$/, '$1')})`
          : name,
      );
      headerRows.push(units);
      dataLine++;
    }
  } else
    dataLine = first = Math.max(
      0,
      lines.findIndex((_, line) => isData(line)),
    );

  const rows: string[][] = [];
  for (let line = dataLine; line < lines.length && rows.length < MOST_SAMPLE_ROWS; line++)
    if (isData(line)) rows.push(cellsOf(line));
  return { dialect, names, headerRows, preamble: lines.slice(0, first), dataLine, rows };
}

/** The line numbers of full rows of data that come before the header. */
export function rowsAboveHeader({ preamble, dialect }: Opening): number[] {
  return preamble.flatMap((line, index) => {
    const cells = splitCells(line, dialect.separator);
    return cells.filter(looksNumeric).length >= 6 && !COMMENT.test(line) && isDataRow(cells)
      ? [index + 1]
      : [];
  });
}

/** Tells what was assumed about a table's shape, where that is not plain. */
export function describeOpening({ dialect, preamble }: Opening, notices: Notices): void {
  if (dialect.decimalComma)
    notices.inform('decimal-comma', 'Commas within numbers are read as decimal signs.');
  const title = preamble.findIndex((line) => /[^\s,;"]/.test(line) && !COMMENT.test(line));
  if (title >= 0)
    notices.inform(
      'title-rows',
      `The table starts at line ${preamble.length + 1}. The text above it is passed over.`,
    );
}
