import { meanStep, median } from '../../math/statistics.js';
import type { DecoderOptions } from '../../protocols/protocol.js';
import { assumeTimeUnit, statedTimeUnit, TIME_NAMES, wrapOfUnitS } from '../../protocols/time-unit.js';
import { HIGHEST_RATE_HZ } from '../../sensors/clock/limits.js';
import type { Notices } from '../../sensors/notice.js';
import { TIME_UNITS, unitFactor } from '../../sensors/units.js';
import { printable } from '../../wording.js';
import { numberText, type Dialect } from '../../text/cells.js';
import type { Family } from './families.js';
import { readHeading, type Heading } from '../../protocols/headings.js';
import type { Opening } from './opening.js';
import type { TableRows } from './rows.js';
import { DAY_S, stampOfClock, stampOfNumber, type DateOrder, type Stamp } from './stamps.js';

/** A time from here on counts from 1970. */
const EPOCH_S = 1e8;
/** A double holds no more digits than these. */
const EXACT_DIGITS = 17;

/** The instant that becomes time 0, shared by the files of one log. */
export interface Origin {
  stamp?: Stamp;
}

export interface TimeColumn {
  field: number;
  /** Whether its cells are read as numbers. */
  numeric: boolean;
  /** The span after which it wraps, or 0. */
  wrapS: number;
  /** The unit of its numbers, where --time-unit could change that. */
  unit?: string;
  /** The typical step of the first rows, where it is known. */
  stepS?: number;
  /** Leaves the row's time in its place in `rows.values`, in seconds. */
  read(rows: TableRows): void;
}

function scaledColumn(field: number, factor: number, wrapS = 0): TimeColumn {
  return { field, numeric: true, wrapS, read: ({ values }) => void (values[field] *= factor) };
}

/** A spreadsheet's days since 1900. In seconds, such steps would be a rate above any sensor's. */
function isInDays(times: readonly number[]): boolean {
  return times[0] > 25_000 && times[0] < 80_000 && meanStep(times) < 1 / HIGHEST_RATE_HZ;
}

function daysColumn(field: number, firstDay: number, origin: Origin): TimeColumn {
  const startS = (origin.stamp ??= { wholeS: firstDay * DAY_S, fractionS: 0 }).wholeS;
  return {
    field,
    numeric: true,
    wrapS: 0,
    read: ({ values }) => void (values[field] = values[field] * DAY_S - startS),
  };
}

function secondsBetween(from: Stamp, to: Stamp): number {
  // Rounded to what stamps can hold, so that the result is the double that its digits would give.
  return Math.round((to.wholeS - from.wholeS) * 1e9 + (to.fractionS - from.fractionS) * 1e9) / 1e9;
}

function epochColumn(field: number, exponent: number, dialect: Dialect, origin: Origin): TimeColumn {
  const read = (rows: TableRows): void => {
    const cell = rows.cell(field);
    const text = numberText(cell, dialect);
    if (text) rows.values[field] = secondsBetween(origin.stamp as Stamp, stampOfNumber(text, exponent));
    else rows.values[field] = cell === '' ? NaN : Infinity;
  };
  return { field, numeric: false, wrapS: 0, read };
}

function clockColumn(field: number, first: string, origin: Origin): TimeColumn {
  // Whether day or month comes first matters only when the date changes, and then one order gives the smaller step.
  const orders: DateOrder[] = ['day-first', 'month-first'];
  const starts = orders.map((order) => stampOfClock(first, order));
  const start = (starts[0] ?? starts[1]) as Stamp;
  const offsetS = secondsBetween((origin.stamp ??= start), start);
  const wrapS = start.wholeS > DAY_S ? 0 : first.split(':').length > 2 ? DAY_S : 3600;
  let lastS = 0;
  let wrappedS = 0;
  const read = (rows: TableRows): void => {
    const cell = rows.cell(field);
    let timeS = Infinity;
    for (let i = 0; i < orders.length && !(Math.abs(timeS - lastS) < DAY_S); i++) {
      const [from, to] = [starts[i], stampOfClock(cell, orders[i])];
      const candidateS = from && to ? secondsBetween(from, to) : Infinity;
      if (Math.abs(candidateS - lastS) < Math.abs(timeS - lastS)) timeS = candidateS;
    }
    if (Number.isFinite(timeS)) {
      if (lastS - timeS > 0.9 * wrapS) wrappedS += wrapS;
      lastS = timeS;
    }
    rows.values[field] = cell === '' ? NaN : Math.round((timeS + wrappedS + offsetS) * 1e9) / 1e9;
  };
  return { field, numeric: false, wrapS: 0, read };
}

export interface TimeSetting {
  opening: Opening;
  names: readonly string[];
  family: Family;
  options: DecoderOptions;
  origin: Origin;
  notices: Notices;
}

/** Xsens counts ticks of 100 µs or, failing that, samples at the rate that a comment gives. */
function xsensColumn({ opening }: TimeSetting, headings: readonly Heading[]): TimeColumn | undefined {
  const filled = (pattern: RegExp): number =>
    headings.findIndex(({ bare }, field) => pattern.test(bare) && /\d/.test(opening.rows[0]?.[field] ?? ''));
  const [ticks, counter] = [filled(/^sampletimefine$/), filled(/^(packet)?counter$/)];
  // The wearable models count microseconds under the same name.
  const tickS = meanStep(opening.rows.map((row) => Number(row[ticks]))) > 2000 ? 1e-6 : 1e-4;
  if (ticks >= 0) return scaledColumn(ticks, tickS, 2 ** 32 * tickS);
  const rateHz = Number(
    /(?:sample|update) rate:\s*([\d.,]+)\s*hz/i.exec(opening.preamble.join('\n'))?.[1].replace(',', '.'),
  );
  return counter >= 0 && rateHz > 0 ? scaledColumn(counter, 1 / rateHz, 2 ** 16 / rateHz) : undefined;
}

function unitOfColumn(
  { names, family, options, notices }: TimeSetting,
  field: number,
  times: readonly number[],
): string {
  if (options.timeUnit) return options.timeUnit;
  const { bare, unit, measures } = readHeading(names[field]);
  const stated =
    (measures === 'time' ? unit : undefined) ?? family.times?.[bare] ?? statedTimeUnit(names[field]);
  // No clock in seconds reads this much, whatever its name says.
  const isBelieved = stated && !(stated === 's' && median(times) > 1e11);
  return isBelieved ? stated : assumeTimeUnit(names[field], times, notices);
}

/** Chooses the best time column that holds times which move, and works out how to read it. */
export function findTimeColumn(setting: TimeSetting): TimeColumn | undefined {
  const { opening, names, family, origin, notices } = setting;
  const headings = names.map(readHeading);
  const xsens = family.name === 'xsens-text' ? xsensColumn(setting, headings) : undefined;
  if (xsens) return xsens;
  const fieldsWhere = (test: (bare: string) => boolean): number[] =>
    headings.flatMap(({ bare }, field) => (test(bare) ? [field] : []));
  const cellsOf = (field: number): string[] => opening.rows.flatMap((row) => row[field] || []);
  const isTime = (cell: string): boolean =>
    Boolean(
      numberText(cell, opening.dialect) ??
      stampOfClock(cell, 'day-first') ??
      stampOfClock(cell, 'month-first'),
    );
  const candidates = [
    ...names.flatMap((name, field) => (/^time_s$/i.test(name) ? [field] : [])),
    ...Object.keys(family.times ?? {}).flatMap((name) => fieldsWhere((bare) => bare === name)),
    ...TIME_NAMES.flatMap((pattern) => fieldsWhere((bare) => pattern.test(bare))),
  ].filter((field) => !/°|deg|^[cfk]$/.test(headings[field].written ?? ''));
  const field =
    candidates.find((candidate) => new Set(cellsOf(candidate).filter(isTime)).size > 1) ?? candidates.at(0);
  if (field === undefined) return undefined;

  const cells = cellsOf(field).filter(isTime);
  const texts = cells.flatMap((cell) => numberText(cell, opening.dialect) ?? []);
  const announce = (first: string): void =>
    notices.inform('time-origin', `Times count from the first, ${printable(first)}.`);
  if (texts.length < cells.length / 2) {
    const first = cells.find((cell) => !numberText(cell, opening.dialect)) as string;
    announce(first);
    return clockColumn(field, first, origin);
  }
  if (!setting.options.timeUnit && isInDays(texts.map(Number))) {
    notices.inform(
      'time-unit-assumed',
      `"${printable(names[field])}" is taken to be in days, as spreadsheets keep dates. If that is wrong, give --time-unit.`,
    );
    return daysColumn(field, Number(texts[0]), origin);
  }
  const unit = texts.length > 0 ? unitOfColumn(setting, field, texts.map(Number)) : 's';
  const factor = unitFactor(unit, TIME_UNITS) ?? 1;
  const exponent = Math.round(Math.log10(factor));
  const isLong = factor !== 1 || texts.some((text) => text.replace(/e.*|\D/gi, '').length > EXACT_DIGITS);
  const first = texts.find((text) => Number(text) * factor > EPOCH_S);
  const stepS = meanStep(texts.map(Number)) * factor;
  if (!first || !(isLong || origin.stamp) || Math.abs(factor / 10 ** exponent - 1) > 1e-9)
    return { ...scaledColumn(field, factor, wrapOfUnitS(unit)), stepS, unit };
  origin.stamp ??= stampOfNumber(first, exponent);
  announce(`${first} ${unit}`);
  return { ...epochColumn(field, exponent, opening.dialect, origin), stepS, unit };
}
