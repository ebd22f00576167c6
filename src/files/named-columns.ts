import { InputError } from '../errors.js';
import { Damage } from '../protocols/protocol.js';
import { Notices, type NoticeSink } from '../sensors/notice.js';
import { TIME_UNITS, unitFactor } from '../sensors/units.js';
import { LineSplitter } from '../text/line-splitter.js';
import { WRONG_WIDTH } from '../text/record.js';
import { stampOfClock } from '../text/stamps.js';
import { describeTable, openTable, type TableOpening } from '../text/table-opening.js';
import { otherTable, TableRow } from '../text/table-rows.js';
import { stripCodes } from '../text/wrapping.js';
import { counted, printable } from '../wording.js';
import { nameOf, readBytes, type Input } from './file-bytes.js';
import { peek } from './peek.js';
import { asUtf8 } from './encoding.js';
import { openingLines } from './text-log.js';

export interface WantedColumns {
  required: readonly string[];
  optional?: readonly string[];
  /** For a caller that knows more layouts than the names show. */
  naming?: {
    /** Whether a line of names is the header. */
    isHeader(headings: string[]): boolean;
    /** The name of each field ('' skips one), from the header (empty if there is none) and the first row. May throw. */
    nameFields(headings: string[], firstRow: string[]): string[];
  };
}

export interface NamedColumns {
  rows: number;
  /** An optional column that the file lacks is left out, and an empty cell of one is NaN. */
  columns: Record<string, Float64Array>;
  /** Of each row, from 1. */
  lineNumbers: Int32Array;
}

interface Column {
  name: string;
  field: number;
  required: boolean;
  factor: number;
}

const TIME = 'time_s';
const TIME_NAME = /^(?:t|time|timestamp)[\s_]*[([]?([mnuµ]?s)?[)\]]?$/i;

function isCalled(heading: string, name: string): boolean {
  const bare = (text: string): string => text.toLowerCase().replace(/[^\p{L}\d]/gu, '');
  const withoutUnit = heading.replace(/\s*[([][^([]*[)\]]$/, '');
  return [heading, withoutUnit].some(
    (text) => bare(text) === bare(name) || (name === TIME && TIME_NAME.test(text)),
  );
}

function findColumns(
  path: string,
  opening: TableOpening | undefined,
  { required, optional = [] }: WantedColumns,
): Column[] {
  const needs = `It needs a header that names ${required.join(', ')}.`;
  if (!opening) throw new InputError(`${path} is not a text table. ${needs}`);
  const { names, rows, preamble } = opening;
  if (names.length === 0) {
    if (required.length === 1 && rows.length > 0 && rows.every((row) => row.slice(1).join('') === ''))
      return [{ name: required[0], field: 0, required: true, factor: 1 }];
    const last = preamble.findLast((line) => line.trim() !== '');
    const found = last
      ? `has the header "${printable(last)}"`
      : rows.length > 0
        ? 'has no header'
        : 'holds no rows';
    throw new InputError(`${path} ${found}. ${needs}`);
  }
  const absent = required.filter((name) => !names.some((heading) => isCalled(heading, name)));
  if (absent.length > 0)
    throw new InputError(
      `${path} lacks ${absent.join(', ')}: its columns are ${printable(names.join(', '), 200)}. ${needs}`,
    );
  return [...required, ...optional].flatMap((name) => {
    const fields = names.flatMap((heading, field) => (isCalled(heading, name) ? [field] : []));
    if (fields.length > 1)
      throw new InputError(`${path} has the column ${name} twice. Remove or rename one.`);
    return fields.map((field) => {
      const unit = name === TIME ? TIME_NAME.exec(names[field])?.[1] : undefined;
      return {
        name,
        field,
        required: required.includes(name),
        factor: unitFactor(unit ?? 's', TIME_UNITS) ?? 1,
      };
    });
  });
}

/** Leaves the row's values in `rows.values`, or says what is wrong with it. */
function faultOf(
  rows: TableRow,
  columns: readonly Column[],
  width: number,
  isUnfinished: boolean,
): string | undefined {
  if (rows.isFilledFrom(width) || (isUnfinished && rows.count < width)) return WRONG_WIDTH;
  for (const { name, field, required, factor } of columns) {
    if (field >= rows.count) rows.values[field] = NaN;
    rows.values[field] *= factor;
    if (Number.isFinite(rows.values[field])) continue;
    const cell = rows.cell(field);
    const stamp = name === TIME ? stampOfClock(cell) : undefined;
    if (stamp) rows.values[field] = stamp.wholeS + stamp.fractionS;
    else if (!required && /^(nan|n\/?a|null|)$/i.test(cell)) rows.values[field] = NaN;
    else return cell === '' ? `${name} is empty` : `${name} is "${cell}", not a number`;
  }
  return undefined;
}

/**
 * Reads columns of numbers by name, from a table saved in any of the usual ways. A file with one bare column serves
 * where one column is required. Rows that cannot be used are left out, with a warning.
 */
export async function readNamedColumns(
  source: Input,
  wanted: WantedColumns,
  options: { onNotice?: NoticeSink; encoding?: string } = {},
): Promise<NamedColumns> {
  const notices = new Notices(options.onNotice);
  const path = nameOf(source);
  const bytes = readBytes(source, notices);
  try {
    const input = await asUtf8(await peek(bytes), options.encoding);
    const { naming, required } = wanted;
    const isHeader = (names: string[]): boolean =>
      naming?.isHeader(names) ??
      required.filter((name) => names.some((heading) => isCalled(heading, name))).length >
        required.length / 2;
    const { lines } = openingLines(input, notices) ?? {};
    const opening = lines && openTable(lines, isHeader);
    if (naming && opening?.rows.length) opening.names = naming.nameFields(opening.names, opening.rows[0]);
    const columns = findColumns(path, opening, wanted);
    const table = opening as TableOpening;
    describeTable(table, notices);

    const damage = new Damage();
    const row = new TableRow(
      table,
      columns.map(({ field }) => field),
    );
    const width = Math.max(1, table.names.length);
    const lists = columns.map((): number[] => []);
    const lineNumbers: number[] = [];
    const readLine = (): void => {
      const { line, length, lineNumber, unfinished } = splitter;
      if (lineNumber <= table.dataLine || !row.read(line, 0, stripCodes(line, length))) return;
      const cut = row.faultOf(unfinished);
      const fault = cut ?? faultOf(row, columns, width, unfinished);
      if (fault === undefined) {
        for (let i = 0; i < columns.length; i++) lists[i].push(row.values[columns[i].field]);
        lineNumbers.push(lineNumber);
        return;
      }
      // In a narrow table, a row with a word in it looks like a status line.
      const kind = cut ? 'damage' : row.classify(isHeader, width < 4 || row.count === width);
      if (kind === 'other header') throw otherTable(lineNumber);
      if (kind === 'damage') damage.add(fault, 'line', lineNumber);
    };
    const splitter: LineSplitter = new LineSplitter(damage, readLine, { isFile: true });
    for await (const chunk of input.chunks) splitter.push(chunk, chunk.length);
    splitter.end();

    const skipped = `${counted(damage.skipped, 'row')} skipped, the first at ${damage.first}.`;
    if (lineNumbers.length === 0)
      throw new InputError(
        `${path} holds no usable row. ${damage.skipped > 0 ? skipped : 'Check that it is complete.'}`,
      );
    if (damage.skipped > 0) notices.warn('rows-skipped', `${path}: ${skipped}`);
    return {
      rows: lineNumbers.length,
      columns: Object.fromEntries(columns.map(({ name }, i) => [name, Float64Array.from(lists[i])])),
      lineNumbers: Int32Array.from(lineNumbers),
    };
  } finally {
    await bytes.return(undefined);
  }
}
