// Which column holds the time, and in which unit. Files and live lines share it, so that they agree.
import { significant } from '../math/rounding.js';
import { meanStep, median } from '../math/statistics.js';
import type { Notices } from '../sensors/notice.js';
import { TIME_UNITS } from '../sensors/units.js';
import { printable } from '../wording.js';
import { readHeading } from './headings.js';

/** Bare names of time columns, the best first. */
export const TIME_NAMES = [
  /^(chiptime|片上时间)$/,
  /^(t|times?|timestamps?)$/,
  /^(t|time|timestamp|elapsed)?(s|secs?|seconds|ms|millis|milliseconds|us|usec|micros|microseconds|ns|nanos|nanoseconds)$/,
  /^(ts|(sample|sensor|device|elapsed|relative|unix|utc|rtc|up|date)time(stamp)?|time(elapsed|utc)|elapsed|stamp|epoch|clock|zeit|temps|tiempo|tempo|时间)$/,
  /^date$/,
];

/** The unit that a column's name gives, as in "time (ms)", time_us or millis. */
export function statedTimeUnit(name: string): string | undefined {
  const { bare, unit, measures } = readHeading(name);
  if (measures === 'time') return unit;
  const ending = readHeading(`t (${/^(?:timestamp|time|t|elapsed)?(.*)$/.exec(bare)?.[1]})`);
  return ending.measures === 'time' && !/^(ts|timestamps)$/.test(bare) ? ending.unit : undefined;
}

/** By the size of a time since 1970, or else by the step, for a rate between 2 Hz and a few kHz. */
export function likelyTimeUnit(times: readonly number[]): keyof typeof TIME_UNITS {
  const step = meanStep(times);
  const units = ['s', 'ms', 'us', 'ns'] as const;
  const sinceEpoch = units.find(
    (unit) => Math.abs(median(times) * TIME_UNITS[unit] - 2e9) < 1.1e9 && !(step * TIME_UNITS[unit] > 2),
  );
  if (sinceEpoch && !(step * TIME_UNITS[sinceEpoch] < 1e-5)) return sinceEpoch;
  if (!(step >= 0.5) || (step < 0.9 && !times.every(Number.isInteger))) return 's';
  return step < 240 ? 'ms' : step < 240e3 ? 'us' : 'ns';
}

/** The likely unit of the first times in a column, with a note that says so. */
export function assumeTimeUnit(
  name: string,
  times: readonly number[],
  notices: Notices,
): keyof typeof TIME_UNITS {
  const likely = likelyTimeUnit(times);
  const rateHz = 1 / (meanStep(times) * TIME_UNITS[likely]);
  const result = rateHz > 0 ? `, which gives ${significant(rateHz, 4)} Hz` : '';
  notices.inform(
    'time-unit-assumed',
    `"${printable(name)}" is taken to be in ${likely}${result}. If that is wrong, give --time-unit s, ms, us or ns.`,
  );
  return likely;
}

/** Where a clock in this unit wraps, if it is a board's 32-bit millis() or micros(). */
export function wrapOfUnitS(unit: string | undefined): number {
  return unit === 'ms' || unit === 'us' ? 2 ** 32 * TIME_UNITS[unit] : 0;
}
