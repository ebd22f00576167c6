// The two ways from a line to a sample, once the opening has been understood.
import type { ReadContext } from '../sensors/reading.js';
import { findColumn, GYRO, MAG } from './columns.js';
import { PLAIN_TABLE } from './families.js';
import { findGroups, isWhole } from './groups.js';
import type { LabelledOpening } from './labelled-opening.js';
import { LabelledRecords } from './labelled-records.js';
import type { LineSplitter } from './line-splitter.js';
import type { TextPlan } from './plan.js';
import { accelGroup } from './sensor-fields.js';
import { NOT_A_NUMBER, PREFIX_FIELD, WRONG_WIDTH } from './record.js';
import { SampleMaker } from './sample-maker.js';
import type { SampleWriter } from './sample-writer.js';
import type { Survey } from './survey.js';
import { rowsAboveHeader } from './table-opening.js';
import { TableRow } from './table-rows.js';
import { Unwrapper } from './wrapping.js';

export type Line = Pick<LineSplitter, 'line' | 'length' | 'lineNumber' | 'unfinished'>;

export interface LineReader {
  /** The labelled lines in a row that gave no sample, or a huge number after the header of another table. */
  misfits: number;
  read(line: Line): void;
  /** `isComplete` is false where the link broke. */
  finish(isComplete: boolean): void;
}

export const OTHER_HEADER = 1e6;

export interface ReaderParts {
  plan: TextPlan;
  writer: SampleWriter;
  context: ReadContext;
  /** The number of the opening's first line. */
  firstLine: number;
  isFile: boolean;
}

export class TableReader implements LineReader {
  misfits = 0;

  readonly #parts: ReaderParts;
  readonly #survey: Survey & { kind: 'table' };
  readonly #row: TableRow;
  readonly #wrapper: Unwrapper | undefined;
  readonly #width: number;
  /** A row may stop after this many fields: what follows is optional. */
  readonly #shortWidth: number;
  /** The lines up to here hold no data, apart from `#earlyRows`. */
  readonly #lastOpeningLine: number;
  readonly #earlyRows: number[];
  #sawShortRow: boolean;
  #timeS = NaN;

  constructor(survey: Survey & { kind: 'table' }, parts: ReaderParts) {
    const { opening } = survey;
    const { plan, writer, firstLine } = parts;
    const { columns, time } = plan;
    this.#parts = parts;
    this.#survey = survey;
    const isNumeric = (field: number): boolean => field !== time?.field || !/clock|long/.test(time.form);
    const numeric = writer.sharedFields.filter(
      (field) => field !== plan.deviceField && field !== PREFIX_FIELD && isNumeric(field),
    );
    this.#row = new TableRow(opening, [...writer.maker.fields, ...numeric]);
    this.#wrapper = survey.isWrapped ? new Unwrapper() : undefined;
    this.#width = columns.length;
    this.#shortWidth = 1 + columns.findLastIndex((name) => findColumn(name) >= 0 && findColumn(name) < MAG);
    this.#sawShortRow =
      opening.rows.slice(1, 4).some((row) => row.length === this.#shortWidth) && opening.names.length === 0;
    this.#lastOpeningLine = firstLine + opening.dataLine - 1;
    this.#earlyRows = rowsAboveHeader(opening).map((line) => firstLine + line - 1);
  }

  read(line: Line): void {
    const { writer } = this.#parts;
    const row = this.#row;
    const wrapper = this.#wrapper;
    if (line.lineNumber <= this.#lastOpeningLine && !this.#isEarlyData(line)) return;
    if (!row.read(line.line, wrapper ? wrapper.unwrap(line.line, true) : 0, line.length)) return;
    if (wrapper) {
      row.starts[PREFIX_FIELD] = wrapper.stampStart;
      row.ends[PREFIX_FIELD] = wrapper.stampEnd;
    }
    const fault = row.faultOf(line.unfinished);
    if (fault !== undefined) return this.#skip(fault, line);
    const count = row.count > this.#width && !row.isFilledFrom(this.#width) ? this.#width : row.count;
    const isShort = count !== this.#width;
    if (isShort && count !== this.#shortWidth) return this.#refuse(WRONG_WIDTH, line);
    const outcome = writer.read(row, count);
    if (outcome === 'foreign') return;
    if (outcome === 'spoilt') return this.#refuse(NOT_A_NUMBER, line);
    // A row may leave out the magnetometer, but the first to do so may just as well have been cut.
    if (isShort && !this.#sawShortRow && (line.unfinished || Math.abs(writer.sample.timeS - this.#timeS) > 1))
      return this.#refuse(WRONG_WIDTH, line);
    this.#sawShortRow ||= isShort;
    this.#timeS = writer.sample.timeS;
    this.misfits = 0;
    writer.pass();
  }

  finish(): void {}

  /** Rows above a header in the usual order are from before the device restarted. On a link, a banner is counted too. */
  #isEarlyData(line: Line): boolean {
    const { names, headerRows } = this.#survey.opening;
    const isRow = this.#earlyRows.includes(line.lineNumber);
    if (isRow && names.length > 0 && names.every((name, field) => findColumn(name) === field)) return true;
    const isAbove = line.lineNumber <= this.#lastOpeningLine - headerRows.length;
    const isBanner =
      isAbove &&
      !this.#parts.isFile &&
      /^(?!\s*[#%/]).*[^\s,;]/s.test(String.fromCharCode(...line.line.subarray(0, line.length)));
    if (isRow || isBanner)
      this.#skip(
        !isRow
          ? 'it is not a line of numbers'
          : names.length > 0
            ? 'it comes before the header'
            : 'the line starts in the middle of its time stamp',
        line,
      );
    return false;
  }

  #refuse(fault: string, line: Line): void {
    const kind = this.#row.classify(this.#survey.isHeader);
    this.misfits = kind === 'other header' ? OTHER_HEADER : 0;
    if (kind !== 'damage') return;
    const isFirst = this.#parts.context.damage.skipped === 0;
    this.#skip(fault === NOT_A_NUMBER && isFirst ? this.#describeBadCell() : fault, line);
  }

  #skip(reason: string, { lineNumber }: Line): void {
    this.#parts.context.damage.add(reason, 'line', lineNumber);
  }

  #describeBadCell(): string {
    const row = this.#row;
    const { columns } = this.#parts.plan;
    const isBad = (field: number, first: number): boolean =>
      findColumn(columns[field]) >= first &&
      findColumn(columns[field]) < MAG &&
      !Number.isFinite(row.values[field]);
    const readings = [...columns.keys()].filter((field) => isBad(field, GYRO));
    const bad = readings.length > 0 ? readings : [...columns.keys()].filter((field) => isBad(field, 0));
    const field = bad.find((candidate) => row.cell(candidate) !== '') ?? bad.at(0);
    if (field === undefined) return NOT_A_NUMBER;
    const cell = row.cell(field);
    const name = this.#survey.opening.names[field] ?? columns[field];
    return `${name} is ${cell === '' ? 'empty' : `"${cell.slice(0, 30)}", not a number`}`;
  }
}

export class LabelledReader implements LineReader {
  misfits = 0;

  readonly #parts: ReaderParts;
  readonly #records: LabelledRecords;
  /** A known sketch always prints all its lines, so a record that lacks one is damaged. */
  readonly #isStrict: boolean;
  /** Bare numbers could not be understood afresh. */
  readonly #hasLabels: boolean;
  #lineNumber = 0;

  constructor(opening: LabelledOpening, parts: ReaderParts) {
    const { groups } = parts.plan;
    const fieldsOf = (fields: readonly (number | undefined)[] = []): number[] =>
      fields.flatMap((field) => field ?? []);
    const used = {
      gyro: fieldsOf(groups.gyro?.fields),
      accel: fieldsOf(accelGroup(groups)?.fields),
      readings: parts.writer.maker.fields,
      shared: parts.writer.sharedFields,
    };
    this.#parts = parts;
    this.#hasLabels = opening.names.length > 0;
    this.#isStrict = opening.rules.sketch !== undefined;
    this.#records = new LabelledRecords(opening, used, {
      onRecord: (isWholeRecord) => this.#take(isWholeRecord),
      onDamage: (reason, isText) => this.#skip(reason, isText),
      onNewSensor: (names) => this.#addSensor(names),
    });
  }

  read({ line, length, lineNumber }: Line): void {
    this.#lineNumber = lineNumber;
    this.#records.read(line, length);
  }

  finish(isComplete: boolean): void {
    if (isComplete) this.#records.finish();
    else this.#records.clear();
  }

  #take(isWholeRecord: boolean): void {
    const { writer } = this.#parts;
    const outcome = writer.read(this.#records, this.#records.count);
    if (!isWholeRecord && (this.#isStrict || outcome === 'spoilt'))
      return this.#skip('a line of the sample is missing', true);
    if (outcome === 'spoilt') return this.#skip(NOT_A_NUMBER, true);
    if (outcome === 'foreign') return;
    if (writer.sample.hasGyro) this.misfits = 0;
    writer.pass();
  }

  #skip(reason: string, isText: boolean): void {
    if (isText && this.#hasLabels) this.misfits++;
    this.#parts.context.damage.add(reason, 'line', this.#lineNumber);
  }

  /** A magnetometer may be printed too seldom for the opening to show it. Its readings join the next sample. */
  #addSensor(names: string[]): ((values: Float64Array, count: number) => void) | undefined {
    const { plan, context } = this.#parts;
    const groups = findGroups(names).filter(isWhole);
    const mag = groups.find(({ quantity }) => quantity === 'mag');
    if (
      !mag ||
      plan.groups.mag ||
      context.options.columns ||
      groups.some(({ quantity }) => quantity === 'gyro')
    )
      return undefined;
    const columns = names.map((_, field) =>
      mag.fields.includes(field) ? `mag_${'xyz'[mag.fields.indexOf(field)]}` : '_',
    );
    const layout = { magUnit: context.options.magUnit ?? mag.unit };
    const maker = new SampleMaker(
      { columns, groups: { mag }, family: PLAIN_TABLE, layout, accelSign: 1 },
      context.notices,
    );
    return (values, count) => (maker.fill(values, count) ? context.sink(maker.sample) : undefined);
  }
}
