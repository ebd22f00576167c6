import { Sample } from '../sensors/sample.js';
import {
  checkColumns,
  ColumnLayout,
  findColumn,
  PLAIN_LAYOUTS,
  withoutTrailingBlanks,
} from '../text/columns.js';
import { Fields, MAXIMUM_FIELDS } from './fields.js';
import { LineSplitter } from '../text/line-splitter.js';
import { columnsOf, NamedFields } from './named-fields.js';
import type { Decoder, DecoderContext, Protocol } from './protocol.js';
import { NOT_A_NUMBER, RowGate, WRONG_WIDTH } from './row-gate.js';
import { countSamples } from './trial.js';

/** Without a header, this many rows in a row must agree before their shape is believed. */
const AGREEING_ROWS = 3;
const COMMENT = 0x23;
/** A number that stands by itself. Lines with two are no header, and are spared the search of their names. */
const VALUES = /(?:^|[\s,;:=])[-+]?\d[\d.]*(?=$|[\s,;])/g;

interface HeldRow {
  values: Float64Array;
  lineNumber: number;
}

/** Rows without a magnetometer share a layout with rows that have one. */
function fullWidth(width: number): number {
  return width < 9 ? width + 3 : width;
}

function separatorOf(line: string): string {
  return [';', '\t', ','].find((separator) => line.split(separator).length >= 3) ?? ',';
}

/** The names in a line, if it is a header: one that names a gyro or accelerometer axis. */
function headerOf(line: string): string[] | undefined {
  const names = line.split(separatorOf(line));
  const axes =
    names.length > MAXIMUM_FIELDS || (line.match(VALUES)?.length ?? 0) > 1
      ? []
      : columnsOf(names).filter((name) => /^(gyr|acc)/.test(name));
  return axes.length >= 2 ? names : undefined;
}

/** Sample CSV, with or without a header line. */
class CsvDecoder implements Decoder {
  readonly #context: DecoderContext;
  readonly #lines: LineSplitter;
  readonly #fields = new Fields();
  readonly #named: NamedFields;
  readonly #sample = new Sample();
  readonly #gate = new RowGate();
  #layout: ColumnLayout | undefined;
  #header = new Uint8Array();
  #held: HeldRow[] = [];
  /** The last line that looked like a header, kept until data shows whether it was whole. */
  #names: string[] | undefined;
  #headerLine = 0;

  constructor(context: DecoderContext) {
    checkColumns(context.options.columns ?? []);
    this.#context = context;
    this.#named = new NamedFields(context);
    this.#lines = new LineSplitter(context.damage, () =>
      this.#layout ? this.#readRow(this.#layout) : this.#readOpening(),
    );
  }

  push(bytes: Uint8Array, length: number): void {
    this.#lines.push(bytes, length);
  }

  end(): void {
    this.#gate.ending = true;
    this.#lines.end();
    if (this.#held.length > 0) this.#settleWithoutHeader();
    this.#named.end();
  }

  interrupt(): void {
    this.#lines.discard();
  }

  #readRow(layout: ColumnLayout): void {
    const fields = this.#fields;
    if (this.#lines.line[0] === COMMENT) return;
    fields.read(this.#lines.line);
    let filled = Math.min(fields.count, MAXIMUM_FIELDS);
    while (filled > 0 && Number.isNaN(fields.values[filled - 1])) filled--;
    if (filled === 0) return;
    const count = fields.count > layout.width && filled <= layout.width ? layout.width : fields.count;
    const fault = this.#gate.admit(layout, this.#sample, fields.values, count);
    if (fault === undefined) this.#named.pass(this.#sample);
    else if (!this.#repeatsHeader()) this.#skip(fault);
  }

  #skip(reason: string): void {
    this.#context.damage.add(reason, 'line', this.#lines.lineNumber);
  }

  #repeatsHeader(): boolean {
    const { line, length } = this.#lines;
    if (length !== this.#header.length) return false;
    for (let i = 0; i < length; i++) if (line[i] !== this.#header[i]) return false;
    return true;
  }

  /** Until the layout is known. This runs for a few lines only, so it may allocate. */
  #readOpening(): void {
    const text = this.#lines.text();
    const bytes = new TextEncoder().encode(`${text}\n`);
    const names = headerOf(text);
    if (names) {
      this.#dropHeld('it comes before the header');
      this.#names = names;
      this.#headerLine = this.#lines.lineNumber;
      this.#header = bytes.subarray(0, -1);
      return;
    }
    if (text.startsWith('#') || /^[\s,;]*$/.test(text)) return;

    const fields = this.#fields;
    fields.separator = separatorOf(text).charCodeAt(0);
    fields.read(bytes);
    const values = fields.values.slice(0, Math.min(fields.count, MAXIMUM_FIELDS));
    const { options } = this.#context;
    if (values.filter(Number.isFinite).length < 3) {
      this.#skip('it is not a line of numbers');
      return;
    }
    const header = this.#names && (options.columns ?? withoutTrailingBlanks(this.#names));
    if (header && values.findLastIndex(Number.isFinite) < header.length) {
      this.#layout = this.#named.layOut(options.columns ?? withWholeTimeName(header), values, this.#names);
      this.#readRow(this.#layout);
      return;
    }
    if (header)
      this.#context.damage.add('the header has fewer fields than the rows', 'line', this.#headerLine);
    this.#names = undefined;
    this.#holdRow(values);
  }

  #holdRow(row: Float64Array): void {
    const wanted = this.#context.options.columns?.length;
    const fits = (width: number): boolean =>
      wanted === undefined ? PLAIN_LAYOUTS.has(width) : width === wanted;
    const values = !fits(row.length) && Number.isNaN(row.at(-1)) ? row.subarray(0, -1) : row;
    if (!fits(values.length)) {
      this.#skip(WRONG_WIDTH);
      return;
    }
    const [before] = this.#held;
    const differ = before && before.values.length !== values.length;
    if (differ && fullWidth(before.values.length) !== fullWidth(values.length)) this.#dropHeld(WRONG_WIDTH);
    this.#held.push({ values, lineNumber: this.#lines.lineNumber });
    if (this.#held.length === AGREEING_ROWS) this.#settleWithoutHeader();
  }

  #dropHeld(reason: string): void {
    for (const row of this.#held.splice(0)) this.#context.damage.add(reason, 'line', row.lineNumber);
  }

  #settleWithoutHeader(): void {
    const { options, notices, damage } = this.#context;
    const rows = this.#held.splice(0);
    const names = options.columns ?? PLAIN_LAYOUTS.get(fullWidth(rows[0].values.length)) ?? [];
    const seen = names.slice(0, Math.max(...rows.map((row) => row.values.length)));
    this.#gate.sawShortRow = rows.slice(-2).some((row) => row.values.length < names.length);
    const layout = (this.#layout = this.#named.layOut(names));
    if (!options.columns) notices.inform('columns-assumed', assumedColumnsText(seen));
    const firstIsCut =
      findColumn(names[0]) === 0 &&
      rows[0].lineNumber === 1 &&
      startsWithCutTime(rows.map((row) => row.values[0]));
    for (const [index, { values, lineNumber }] of rows.entries()) {
      if (index === 0 && firstIsCut)
        damage.add('the line starts in the middle of its time stamp', 'line', lineNumber);
      else if (layout.fill(this.#sample, values, values.length)) this.#named.pass(this.#sample);
      else damage.add(NOT_A_NUMBER, 'line', lineNumber);
    }
  }
}

export function assumedColumnsText(names: readonly string[]): string {
  return `There is no header, so the fields are taken as ${names.join(',')}. If that is wrong, name them with --columns.`;
}

/** A stream joined within "time_s" leaves only the end of that word. */
function withWholeTimeName(names: readonly string[]): readonly string[] {
  const isCut =
    names[0] !== '' && 'time_s'.endsWith(names[0]) && !names.some((name) => findColumn(name) === 0);
  return isCut ? ['time_s', ...names.slice(1)] : names;
}

/** A stream joined within its first field looks whole, but its first time does not lead up to the next two. */
export function startsWithCutTime([first, second, third]: readonly number[]): boolean {
  return third > second && !(second >= first && second - first < Math.max(0.5, 50 * (third - second)));
}

export const csvProtocol: Protocol = {
  name: 'csv',
  description: 'sample CSV lines, with or without a header',
  recognises: (probe) => probe.lines.some(headerOf) || countSamples(csvProtocol, probe) > 0,
  createDecoder: (context) => new CsvDecoder(context),
};
