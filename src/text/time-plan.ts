// Chooses the field that holds the time, and works out how to read it.
import { significant } from '../math/rounding.js';
import { meanStep, median, shareWhere } from '../math/statistics.js';
import { HIGHEST_RATE_HZ } from '../sensors/clock/limits.js';
import type { Notices } from '../sensors/notice.js';
import type { ReadOptions } from '../sensors/reading.js';
import { TIME_UNITS, unitFactor } from '../sensors/units.js';
import { printable } from '../wording.js';
import { numberText } from './cells.js';
import type { Family } from './families.js';
import { FIRST_NUMBER } from './labels.js';
import type { Heading } from './names.js';
import { PREFIX_FIELD, type Fields } from './record.js';
import { DAY_S, stampOfClock } from './stamps.js';
import { likelyTimeUnit, statedTimeUnit, SURE_RANK, timeRankOf } from './time-names.js';
import type { TimePlan } from './time-reader.js';

/** A time from here on counts from 1970. */
const EPOCH_S = 1e8;
/** A double holds no more digits than these. */
const EXACT_DIGITS = 17;
const FRACTION_NAME = /(^|stamp|time|header)(n|nano|u|micro|m|milli)(s|secs?|seconds?)$/;

/** The times in one field of the opening. */
export interface TimeColumn {
  field: number;
  cells: string[];
  /** Numbers as they are written, or the seconds of clock times. */
  times: number[];
  isClock: boolean;
  paddedDigits: number;
  /** The share of the steps that go ahead, and that go back. */
  rising: number;
  falling: number;
}

function stepsOf(times: readonly number[]): number[] {
  return times.slice(1).map((time, row) => time - times[row]);
}

export function timeColumnAt({ rows, dialect, prefixTimes }: Fields, field: number): TimeColumn {
  const written = field === PREFIX_FIELD ? (prefixTimes ?? []) : rows.flatMap((row) => row[field] || []);
  const numbers = written.flatMap((cell) => numberText(cell, dialect) ?? []);
  const isClock = numbers.length < written.length / 2;
  const cells = isClock ? written.filter((cell) => stampOfClock(cell)) : numbers;
  const clockTimes = (digits: number): number[] =>
    cells
      .flatMap((cell) => stampOfClock(cell, digits) ?? [])
      .map(({ wholeS, fractionS }) => wholeS + fractionS);
  const falls = (times: number[]): number => shareWhere(stepsOf(times), (step) => step < 0);
  // A fraction that was printed as a whole number lacks its leading zeros, and the times then seem to run back.
  const paddedDigits = isClock
    ? [0, 3, 6].reduce((a, b) => (falls(clockTimes(b)) < falls(clockTimes(a)) ? b : a))
    : 0;
  const times = isClock ? clockTimes(paddedDigits) : cells.map(Number);
  const rising = shareWhere(stepsOf(times), (step) => step > 0);
  return { field, cells, times, isClock, paddedDigits, rising, falling: falls(times) };
}

/** Whether it could be a clock. One step back among a few is a cut line or a wrap. */
export function rises({ rising, falling, times }: TimeColumn): boolean {
  return rising > falling && falling <= Math.max(0.1, 1.01 / (times.length - 1));
}

/** Rows are numbered like this far more often than they are stamped in ms at 1000 Hz. */
export function isRowCount({ times }: TimeColumn): boolean {
  return shareWhere(stepsOf(times), (step) => step === 1) > 0.9;
}

export interface TimeSetting {
  fields: Fields;
  headings: readonly Heading[];
  /** The words of the gyro's names. Where each sensor has a time, the gyro's is the one. */
  gyroWords: readonly string[];
  /** Fields that hold readings. */
  taken: readonly number[];
  /** The field that --columns gives the time, or null where it gives none. */
  given?: number | null;
  family: Family;
  options: ReadOptions;
  notices: Notices;
  /** Times since 1970 are counted from the first. */
  isFile: boolean;
  /** Another file of the log has set the origin. */
  hasOrigin: boolean;
}

function isShared({ times, rising }: TimeColumn, factor: number): boolean {
  return factor === 1 && times.length > 2 && rising < 0.6 && times.every(Number.isInteger);
}

/** The field beside whole seconds that holds their fraction: nsecs, usec or ms. */
function findFraction({ fields, headings }: TimeSetting, seconds: TimeColumn): TimePlan | undefined {
  if (seconds.isClock || !seconds.times.every(Number.isInteger)) return undefined;
  for (const field of [seconds.field + 1, seconds.field - 1]) {
    const heading = headings[field];
    const name = heading && `${heading.bare}${heading.measures === 'time' ? heading.unit : ''}`;
    const prefix = FRACTION_NAME.exec(name ?? '')?.[2];
    if (!prefix) continue;
    const factor = /^n/.test(prefix) ? 1e-9 : /^(u|micro)/.test(prefix) ? 1e-6 : 1e-3;
    const { times } = timeColumnAt(fields, field);
    const steps = stepsOf(seconds.times.map((wholeS, row) => wholeS + times[row] * factor));
    // Otherwise it is a clock of its own, which does not start again with each second.
    const fits =
      times.every((part) => part >= 0 && part * factor < 1) && median(steps) > 0 && median(steps) < 2;
    if (fits && (seconds.rising > 0 || factor < 1e-3 || seconds.times[0] > EPOCH_S))
      return { field: seconds.field, form: 'parts', factor, fractionField: field, wrapS: 0 };
  }
  return undefined;
}

function chooseColumn(setting: TimeSetting): TimeColumn | undefined {
  const { fields, headings, family, gyroWords, taken, given, options } = setting;
  const prefix = [timeColumnAt(fields, PREFIX_FIELD)].find(
    ({ times }) => times.length > 0 && !options.rateHz,
  );
  if (given !== undefined) return given === null ? prefix : timeColumnAt(fields, given);
  const familyNames = Object.keys(family.times ?? {});
  const rankOf = (heading: Heading, field: number): number => {
    if (/^time_s$/i.test(fields.names[field])) return -100;
    if (familyNames.includes(heading.bare)) return familyNames.indexOf(heading.bare) - 50;
    if (family.keepsTimeOfDay && heading.bare === 'micros') return -1;
    return timeRankOf(heading) - (heading.words.some((word) => gyroWords.includes(word)) ? 0.5 : 0);
  };
  const ranks = headings.map(rankOf);
  const isClockText = (field: number): boolean => stampOfClock(fields.rows[0]?.[field] ?? '') !== undefined;
  const candidates = [...ranks.keys()]
    .filter((field) => !taken.includes(field))
    .filter((field) => ranks[field] < Infinity || isClockText(field) || fields.names[field] === FIRST_NUMBER)
    .sort((a, b) => Math.min(ranks[a], 100) - Math.min(ranks[b], 100))
    .map((field) => timeColumnAt(fields, field))
    .filter(
      (column) => fields.names[column.field] !== FIRST_NUMBER || (!isRowCount(column) && !options.rateHz),
    );
  const isFine = (column: TimeColumn): boolean =>
    findFraction(setting, column) !== undefined ||
    (rises(column) && (ranks[column.field] < 0 || !isShared(column, 1)));
  const named = candidates.filter(
    ({ field, cells }) => ranks[field] <= SURE_RANK && (cells.length > 0 || ranks[field] < -50),
  );
  const seconds = candidates.find((column) => findFraction(setting, column));
  const fine = candidates.find(isFine);
  return (
    (seconds && fine?.field === findFraction(setting, seconds)?.fractionField ? seconds : fine) ??
    (prefix && !isShared(prefix, prefix.isClock ? 1 : 0) ? prefix : undefined) ??
    candidates.find(rises) ??
    prefix ??
    // A clock that is stuck or runs back is reported as such. A lone t that does so is a temperature.
    candidates.find(({ isClock, times }) => isClock && times.length > 0) ??
    named.find(
      ({ field, falling, times }) => headings[field].bare !== 't' || falling === 0 || times.length < 3,
    )
  );
}

function unitOfColumn(
  { fields, headings, family, options, notices }: TimeSetting,
  { field, times }: TimeColumn,
): string {
  if (options.timeUnit) return options.timeUnit;
  // Loggers count a whole number in ms.
  if (field === PREFIX_FIELD) return fields.prefixTimes?.every((stamp) => /^\d+$/.test(stamp)) ? 'ms' : 's';
  const heading = headings[field];
  const stated =
    (heading.measures === 'time' ? heading.unit : undefined) ??
    family.times?.[heading.bare] ??
    statedTimeUnit(heading);
  // No clock in seconds reads this much, whatever its name says.
  if (times.length === 0 || (stated && !(stated === 's' && median(times) > 1e11))) return stated ?? 's';
  const likely = likelyTimeUnit(times);
  const rateHz = 1 / (meanStep(times) * TIME_UNITS[likely]);
  const result = rateHz > 0 ? `, which gives ${significant(rateHz, 4)} Hz` : '';
  notices.inform(
    'time-unit-assumed',
    `"${printable(fields.names[field] || `field ${field + 1}`)}" is taken to be in ${likely}${result}. If that is wrong, give --time-unit s, ms, us or ns.`,
  );
  return likely;
}

function planColumn(setting: TimeSetting, column: TimeColumn): TimePlan {
  const { fields, family, options, notices, isFile, hasOrigin } = setting;
  const { field, cells, times, paddedDigits } = column;
  const announce = (first: string): void =>
    notices.inform('time-origin', `Times count from the first, ${printable(first)}.`);
  if (column.isClock) {
    if (!family.keepsTimeOfDay) announce(cells[0]);
    const wrapS = family.keepsTimeOfDay ? DAY_S : 0;
    return {
      field,
      form: 'clock',
      factor: 1,
      paddedDigits,
      wrapS,
      isShared: !/:\d+[.,:_]\d+$|\d[.,]\d/.test(cells[0].slice(-14)) && isShared(column, 1),
    };
  }
  const parts = options.timeUnit ? undefined : findFraction(setting, column);
  if (parts) {
    announce(`in second ${cells[0]}`);
    return parts;
  }
  // In seconds, such steps would be a rate above any sensor's.
  if (!options.timeUnit && times[0] > 25_000 && times[0] < 80_000 && meanStep(times) < 1 / HIGHEST_RATE_HZ) {
    notices.inform(
      'time-unit-assumed',
      `"${printable(fields.names[field] ?? '')}" is taken to be in days, as spreadsheets keep dates. If that is wrong, give --time-unit.`,
    );
    return { field, form: 'days', factor: 1, wrapS: 0 };
  }
  const unit = unitOfColumn(setting, column);
  const factor = unitFactor(unit, TIME_UNITS) ?? 1;
  const isDecimal = Math.abs(factor / 10 ** Math.round(Math.log10(factor)) - 1) < 1e-9;
  const isLong = factor !== 1 || cells.some((cell) => cell.replace(/e.*|\D/gi, '').length > EXACT_DIGITS);
  const first = cells.find((cell) => Number(cell) * factor > EPOCH_S);
  // Stamps that never move are a stuck clock, unless they are a date whose second has yet to pass.
  const shared = isShared(column, factor) && (column.rising > 0 || first !== undefined);
  if (isFile && first && isDecimal && (isLong || hasOrigin)) {
    announce(`${first} ${unit}`);
    return { field, form: 'long', factor, wrapS: 0, unit, isShared: shared };
  }
  // A board's millis() and micros() have 32 bits, and a gap may hide their wrap.
  const wrapS = unit === 'ms' || unit === 'us' ? 2 ** 32 * factor : 0;
  const step = times.every(Number.isInteger) ? Math.max(1, meanStep(times) || 1) : 0;
  return { field, form: 'number', factor, wrapS, step, unit, isShared: shared };
}

/** Where there is no time, a field may give the step since the row before. */
function planSteps({ fields, headings, given, options, notices }: TimeSetting): TimePlan | undefined {
  const field = headings.findIndex(({ bare }) => /^(dt|deltat(ime)?|time(step|delta))$/.test(bare));
  const step = median(timeColumnAt(fields, field).times);
  if (options.rateHz || given === null || !(step > 0)) return undefined;
  const stated = headings[field].measures === 'time' ? headings[field].unit : undefined;
  const unit = options.timeUnit ?? stated ?? likelyTimeUnit([0, step, 2 * step]);
  notices.inform(
    'time-unit-assumed',
    `The time is the sum of "${printable(fields.names[field])}", in ${unit}. If that is wrong, give --time-unit or --rate-hz.`,
  );
  return { field, form: 'steps', factor: unitFactor(unit, TIME_UNITS) ?? 1, wrapS: 0, unit };
}

export function planTime(setting: TimeSetting): TimePlan | undefined {
  const { options, notices } = setting;
  const column = chooseColumn(setting);
  const plan = column ? planColumn(setting, column) : planSteps(setting);
  if (plan?.field === PREFIX_FIELD)
    notices.inform('time-from-prefix', 'The time is taken from the start of each line.');
  if (!plan?.isShared) return plan;
  const remedy = options.rateHz ? '--rate-hz takes their place' : 'they are spread evenly over it';
  notices.inform('time-spread', `Several rows share each second of the stamps, so ${remedy}.`);
  return options.rateHz ? undefined : plan;
}
