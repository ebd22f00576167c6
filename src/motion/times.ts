// The times of a series: checks, the even grid, and finding the interval that holds a time.
import { InputError } from '../errors.js';
import { significant } from '../math/rounding.js';
import { medianStep } from '../math/statistics.js';
import type { Numbers } from '../math/vector.js';
import type { Notices } from '../sensors/notice.js';
import { counted } from '../wording.js';

/** Where a series came from, for messages. */
export interface SeriesSource {
  /** A file's name, or words such as "the attitudes". */
  name: string;
  /** The file's line for each row. */
  lineNumbers?: Numbers;
}

/** More rows than this is a mistyped rate or times in the wrong unit. */
const MOST_GRID_TIMES = 1e8;
export const GAP_STEPS = 5;

/** "poses.csv, line 7", or the row's index where there are no lines. */
export function placeOf({ name, lineNumbers }: SeriesSource, row: number): string {
  return lineNumbers ? `${name}, line ${lineNumbers[row]}` : `${name}, index ${row}`;
}

/** How far apart two spellings of one time can be: files hold nanoseconds, and large stamps less than that. */
function toleranceS(firstS: number, lastS: number): number {
  const size = Math.max(Math.abs(firstS), Math.abs(lastS));
  return size < 1e6 ? 1e-9 : Math.max(1e-6, 2 * Number.EPSILON * size);
}

function checkFinite(timesS: Numbers, row: number, source: SeriesSource): void {
  if (!Number.isFinite(timesS[row]))
    throw new InputError(`${placeOf(source, row)}: the time is not a number. Correct or remove the row.`);
}

/** Demands at least `least` times, each later than the one before. */
export function checkTimes(timesS: Numbers, source: SeriesSource, least = 2): void {
  if (timesS.length < least)
    throw new InputError(
      `${source.name}: found ${counted(timesS.length, 'row')}, and at least ${least} are needed.`,
    );
  for (let row = 0; row < timesS.length; row++) {
    checkFinite(timesS, row, source);
    if (row === 0 || timesS[row] > timesS[row - 1]) continue;
    throw new InputError(
      timesS[row] === timesS[row - 1]
        ? `${placeOf(source, row)}: the time ${timesS[row]} s is repeated. Remove the duplicate row, or write times with more decimals.`
        : `${placeOf(source, row)}: the times are not sorted: ${timesS[row]} s comes after ${timesS[row - 1]} s. Sort the rows by time, or split the file where its clock restarts.`,
    );
  }
}

/** Whether a time lies between the first and last of the sorted `timesS`, give or take rounding. */
export function isInside(timesS: Numbers, timeS: number): boolean {
  const firstS = timesS[0];
  const lastS = timesS[timesS.length - 1];
  const slackS = toleranceS(firstS, lastS);
  return timeS >= firstS - slackS && timeS <= lastS + slackS;
}

/** Demands that every query lies inside the data. `advice` ends the message. */
export function checkInside(
  queriesS: Numbers,
  timesS: Numbers,
  source: SeriesSource,
  advice = 'Check that both use one clock, in seconds.',
): void {
  for (let row = 0; row < queriesS.length; row++) {
    checkFinite(queriesS, row, source);
    if (isInside(timesS, queriesS[row])) continue;
    throw new InputError(
      `${placeOf(source, row)}: the time ${queriesS[row]} s is outside the data, which runs from ${timesS[0]} s to ${timesS[timesS.length - 1]} s. ${advice}`,
    );
  }
}

/** Times at a fixed rate from `firstS`, up to and including `lastS` if it falls on the grid. */
export function evenTimes(firstS: number, lastS: number, rateHz: number): Float64Array {
  if (!(rateHz > 0 && Number.isFinite(rateHz)))
    throw new InputError(`The rate must be a number above 0, not ${rateHz}.`);
  const count = Math.floor((lastS - firstS + toleranceS(firstS, lastS)) * rateHz) + 1;
  if (!(count <= MOST_GRID_TIMES)) {
    throw new InputError(
      `${rateHz} Hz over ${lastS - firstS} s would make ${count} rows. Lower the rate, or check that the times are in seconds.`,
    );
  }
  const timesS = new Float64Array(Math.max(count, 0));
  for (let i = 0; i < count; i++) timesS[i] = Math.min(firstS + i / rateHz, lastS);
  return timesS;
}

/** The row that starts the interval holding `timeS`; the first or last interval for a time beyond the ends. */
export function intervalAt(timesS: Numbers, timeS: number): number {
  let low = 0;
  let high = timesS.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (timesS[middle] <= timeS) low = middle;
    else high = middle;
  }
  return low;
}

/** How far `timeS` is along the interval that starts at `row`, from 0 to 1. */
export function shareOf(timesS: Numbers, row: number, timeS: number): number {
  return Math.min(1, Math.max(0, (timeS - timesS[row]) / (timesS[row + 1] - timesS[row])));
}

/** The steps of over `GAP_STEPS` usual ones that reach between two times, and the row before the longest. */
export function findGaps(
  timesS: Numbers,
  fromS = -Infinity,
  toS = Infinity,
): { count: number; longestS: number; row: number } {
  const gaps = { count: 0, longestS: 0, row: 0 };
  for (const row of dropoutRows(timesS)) {
    const stepS = timesS[row + 1] - timesS[row];
    if (timesS[row + 1] <= fromS || timesS[row] >= toS) continue;
    gaps.count++;
    if (stepS > gaps.longestS) [gaps.longestS, gaps.row] = [stepS, row];
  }
  return gaps;
}

/** The rows after which more than `GAP_STEPS` usual steps pass with no row. */
export function dropoutRows(timesS: Numbers): number[] {
  const limitS = GAP_STEPS * medianStep(timesS);
  const rows: number[] = [];
  for (let row = 0; row + 1 < timesS.length; row++)
    if (timesS[row + 1] - timesS[row] > limitS) rows.push(row);
  return rows;
}

/** The first row of each run between dropouts, and last the number of rows. */
export function runStarts(timesS: Numbers): number[] {
  return [0, ...dropoutRows(timesS).map((row) => row + 1), timesS.length];
}

/** Tells whether a time falls within a dropout of these times. The rows at its ends do not. */
export function dropoutTest(timesS: Numbers): (timeS: number) => boolean {
  const rows = new Set(dropoutRows(timesS));
  const slackS = toleranceS(timesS[0], timesS[timesS.length - 1]);
  return (timeS) => {
    const row = rows.size > 0 ? intervalAt(timesS, timeS) : -1;
    return rows.has(row) && timeS > timesS[row] + slackS && timeS < timesS[row + 1] - slackS;
  };
}

/** The times that fall in no dropout of any of the series. */
export function withoutDropouts(
  askedS: Float64Array,
  series: readonly Numbers[],
  notices: Notices,
): Float64Array {
  const tests = series.map(dropoutTest);
  const keptS = askedS.filter((timeS) => !tests.some((isLost) => isLost(timeS)));
  if (keptS.length === 0)
    throw new InputError('Every time falls in a dropout. Leave out --skip-dropouts to bridge them.');
  if (keptS.length < askedS.length)
    notices.inform(
      'dropouts-skipped',
      `Left out ${counted(askedS.length - keptS.length, 'time')} in dropouts.`,
    );
  return keptS;
}

/** Tells of the dropouts that reach between two times. */
export function warnOfDropouts(
  code: string,
  timesS: Numbers,
  source: SeriesSource,
  notices: Notices,
  [fromS, toS] = [-Infinity, Infinity],
): void {
  const { count, longestS, row } = findGaps(timesS, fromS, toS);
  if (count === 0) return;
  notices.warn(
    code,
    `${placeOf(source, row + 1)}: nothing is known for ${significant(longestS)} s before this row (${counted(count, 'gap')} in all). Results there go the short way and have the flag gap (32), unless --skip-dropouts leaves them out.`,
  );
}
