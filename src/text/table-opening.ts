// The start of a table: its dialect, its header and its first rows.
import { InputError } from '../errors.js';
import type { Notices } from '../sensors/notice.js';
import { findDialect, looksNumeric, numberText, splitCells } from './cells.js';
import { withoutTrailingBlanks } from './columns.js';
import { MOST_COLUMNS, type Fields } from './record.js';
import { stampOfClock } from './stamps.js';

const DIALECT_LINES = 24;
/** A header is looked for among this many rows of numbers. */
const MOST_ROWS_ABOVE = 200;

export const COMMENT = /^\s*"?(#|%|\/\/|```)/;
/** A label with its value, which no name of a column has. */
const LABELLED_VALUE = /[:=]\s*[-+]?\.?\d|(^|\s)-?\d+\.\d+(\s|$)/;

export interface TableOpening extends Fields {
  /** The header's own rows, as cells. `names` has the units of a second row in brackets. */
  headerRows: string[][];
  /** How many lines come before the data. */
  dataLine: number;
}

export type HeaderTest = (names: string[]) => boolean;

function isDataRow(cells: readonly string[]): boolean {
  const filled = cells.filter((cell) => cell !== '');
  const values = filled.filter((cell) => /^\W{0,2}\d/.test(cell) || looksNumeric(cell)).length;
  // A list of camera frames: a long stamp, and a file's name.
  if (filled.length === 2 && /^\d{9,}(\.\d+)?$/.test(filled[0])) return true;
  return values > filled.length / 2 || (values >= 6 && filled.filter(looksNumeric).length >= 6);
}

export function headerCells(line: string, separator: string): string[] {
  const text = line.replace(/^\s*(#+|%|\/\/) */, '');
  // Where blanks separate, a unit in brackets still belongs to the name before it.
  return splitCells(separator === ' ' ? text.replace(/ +(?=[([]\D)/g, '') : text, separator);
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
    filled.every((cell) => !/^\W*\d(?!\/)/.test(cell) && !/^-?(nan|inf)/i.test(cell))
  );
}

/** The ways in which a line may name columns: with the rows' separator, or with another, as a plotter's labels do. */
function namingsOf(line: string, above: string, separator: string): string[][] {
  const cells = headerCells(line, separator);
  if (!/\p{L}/u.test(line) || cells.some((cell) => LABELLED_VALUE.test(cell))) return [];
  const loose = cells.length < 3 ? [line.split(/[\s,;:]+/).filter(Boolean)] : [];
  return [cells, underGroups(headerCells(above, separator), cells), ...loose].map(withoutTrailingBlanks);
}

/** Adds the rows below the header that hold units, or words such as CAL. */
function addUnitRows(opening: TableOpening, lines: readonly string[], isHeader: HeaderTest): void {
  while (opening.headerRows.length < 3) {
    const line = lines[opening.dataLine] ?? '';
    const units = headerCells(line, opening.dialect.separator);
    if (!isUnitsRow(units, opening.names.length) || COMMENT.test(line) || isHeader(units)) return;
    const isQualifier = withoutTrailingBlanks(units).every((cell) => /^(raw|(un)?cal)$/i.test(cell));
    opening.names = opening.names.map((name, i) => {
      if (!/[\p{L}°]/u.test(units[i] ?? '') || /[^\d][)\]]$/.test(name)) return name;
      return isQualifier ? `${name} ${units[i]}` : `${name} (${units[i].replace(/^[([](.*)[)\]]$/, '$1')})`;
    });
    opening.headerRows.push(units);
    opening.dataLine++;
  }
}

/** Reads the start of a text as a table. Names are empty if no line passes `isHeader`. */
export function openTable(lines: readonly string[], isHeader: HeaderTest): TableOpening {
  const filled = lines.filter((line) => /\d/.test(line) && !COMMENT.test(line)).slice(-DIALECT_LINES);
  const dialect = findDialect(filled.length > 0 ? filled : lines);
  const cellsOf = (line: number): string[] => headerCells(lines[line] ?? '', opening.dialect.separator);
  const isData = (line: number): boolean => !COMMENT.test(lines[line]) && isDataRow(cellsOf(line));
  if (!filled.some((line) => isDataRow(splitCells(line, dialect.separator))))
    dialect.separator = [';', '\t'].find((sign) => lines.some((line) => line.includes(sign))) ?? ',';
  const opening: TableOpening = { dialect, names: [], headerRows: [], preamble: [], dataLine: 0, rows: [] };

  let first = 0;
  for (let dataRows = 0; first < lines.length && dataRows < MOST_ROWS_ABOVE; first++) {
    const { length } = cellsOf(first);
    if (length > MOST_COLUMNS)
      throw new InputError(
        `Line ${first + 1} has ${length} columns, and the limit is ${MOST_COLUMNS}. Save only those you need, with one sample a row.`,
      );
    if (isData(first)) dataRows++;
    else
      opening.names = namingsOf(lines[first], lines[first - 1] ?? '', dialect.separator).find(isHeader) ?? [];
    if (opening.names.length > 0) break;
  }

  if (opening.names.length > 0) {
    opening.headerRows.push(cellsOf(first));
    opening.dataLine = first + 1;
    // Under a single name, a comma can only be a decimal sign.
    if (opening.names.length === 1) opening.dialect = findDialect(filled, [';']);
    addUnitRows(opening, lines, isHeader);
  } else {
    first = opening.dataLine = Math.max(
      0,
      lines.findIndex((_, line) => isData(line)),
    );
  }
  opening.preamble = lines.slice(0, first);
  for (let line = opening.dataLine; line < lines.length; line++)
    if (isData(line)) opening.rows.push(cellsOf(line));
  return opening;
}

/** The number of cells that most rows have, without empty ones at their ends. */
export function usualWidth({ rows }: Fields): number {
  const counts = new Map<number, number>();
  for (const { length } of rows.map(withoutTrailingBlanks)) counts.set(length, (counts.get(length) ?? 0) + 1);
  // A magnetometer that is slower than the gyro fills only some rows.
  const fewest = Math.max(Math.min(2, rows.length - 1), 0.04 * rows.length);
  return Math.max(0, ...[...counts].flatMap(([width, count]) => (count >= fewest ? width : [])));
}

/** A stream joined within its first field looks whole, but its first time does not lead up to the next two. */
export function dropCutRow(opening: TableOpening, firstLine: string): void {
  const [first, second, third] = opening.rows
    .slice(0, 3)
    .map((row) => Number(numberText(row[0], opening.dialect)));
  if (
    opening.dataLine > 0 ||
    !(third > second) ||
    (second >= first && second - first < Math.max(0.5, 50 * (third - second)))
  )
    return;
  Object.assign(opening, { rows: opening.rows.slice(1), preamble: [firstLine], dataLine: 1 });
}

/** Where blanks separate, a date and its time are two cells under one name. This gives the date a name of its own. */
export function nameLoneDate(opening: TableOpening): void {
  const [row = []] = opening.rows;
  const field = row.findIndex((cell, at) => !stampOfClock(cell) && stampOfClock(`${cell} ${row[at + 1]}`));
  if (field >= 0 && opening.names.length === usualWidth(opening) - 1) opening.names.splice(field, 0, 'day');
}

/** The line numbers of full rows of data that come before the header. */
export function rowsAboveHeader({ preamble, dialect }: TableOpening): number[] {
  return preamble.flatMap((line, index) => {
    const cells = splitCells(line, dialect.separator);
    return cells.filter(looksNumeric).length >= 6 && !COMMENT.test(line) && isDataRow(cells)
      ? [index + 1]
      : [];
  });
}

/** Tells what was assumed about a table's shape, where that is not plain. */
export function describeTable({ dialect, preamble }: TableOpening, notices: Notices): void {
  if (dialect.decimalComma)
    notices.inform('decimal-comma', 'Commas within numbers are read as decimal signs.');
  if (preamble.some((line) => /[^\s,;"]/.test(line) && !COMMENT.test(line)))
    notices.inform(
      'title-rows',
      `The table starts at line ${preamble.length + 1}. The text above it is passed over.`,
    );
}
