// Judges the first rows of a table whose header does not say what they are, to suggest the flags that would.
import { significant } from '../../math/rounding.js';
import { meanStep, median } from '../../math/statistics.js';
import { PLAIN_LAYOUTS, withoutTrailingBlanks } from '../../text/columns.js';
import { likelyTimeUnit } from '../../protocols/time-unit.js';
import type { InputOptions } from '../../pipeline/options.js';
import { ACCEL_UNITS, STANDARD_GRAVITY, TIME_UNITS, unitFactor } from '../../sensors/units.js';
import { printable } from '../../wording.js';
import { numberText } from '../../text/cells.js';
import type { Opening } from './opening.js';

type Triples = number[][];

const ACCEL_GUESSES = ['m/s2', 'g', 'mg', 'g/16384', 'g/8192', 'g/4096', 'g/2048'];
/** In rad/s, this is beyond the range of nearly every gyro. */
const FASTEST_RATE = 40;
/** In rad/s, no gyro at rest changes this much from one sample to the next. */
const NOISIEST_RATE = 0.08;
const WINDOW_ROWS = 10;

export function numbersOf({ rows, dialect }: Opening): number[][] {
  return rows.map((row) => row.map((cell) => Number(numberText(cell, dialect))));
}

export function triplesAt(rows: readonly number[][], fields: readonly (number | undefined)[]): Triples {
  return rows.map((row) => fields.map((field) => row[field ?? -1]));
}

function sizesOf(triples: Triples): number[] {
  return triples.map((triple) => Math.hypot(...triple)).filter(Number.isFinite);
}

/** How far readings in this unit are from gravity, as a typical logarithm of their ratio. */
function misfit(accel: Triples, unit: string): number {
  const factor = (unitFactor(unit, ACCEL_UNITS) ?? 1) / STANDARD_GRAVITY;
  const result = median(sizesOf(accel).map((size) => Math.abs(Math.log(size * factor + 1e-9))));
  return Number.isNaN(result) ? Infinity : result;
}

/** The unit in which these readings are about 1 g, if there is one. */
export function likelyAccelUnit(accel: Triples): string | undefined {
  const best = ACCEL_GUESSES.reduce((a, b) => (misfit(accel, b) < misfit(accel, a) ? b : a));
  // Hard motion adds to gravity, so m/s² gets more room than the units that would replace it.
  return misfit(accel, best) < (best === 'm/s2' ? 1.2 : 0.35) ? best : undefined;
}

/** Whether the gyro reads too much for rad/s: in itself, in its noise, or for how little the direction of gravity turns. */
export function looksLikeDegrees(gyro: Triples, accel: Triples, stepS: number): boolean {
  const sizes = sizesOf(gyro);
  if (sizes.filter((size) => size > FASTEST_RATE).length > 1 + 0.02 * sizes.length) return true;
  const jitter = (triples: Triples): number =>
    median(
      triples
        .slice(1)
        .map((triple, row) => Math.hypot(...triple.map((value, axis) => value - triples[row][axis]))),
    );
  const isStill = accel.length > 3 * WINDOW_ROWS && jitter(accel) < 0.02 * median(sizesOf(accel));
  // Turning changes a rate by a small share of itself, and noise by a large one.
  if (isStill && jitter(gyro) > NOISIEST_RATE && jitter(gyro) > 0.3 * median(sizes)) return true;

  const claimed: number[] = [];
  const seen: number[] = [];
  const direction = (row: number): number[] => accel[row].map((value) => value / Math.hypot(...accel[row]));
  for (let row = 0; row + WINDOW_ROWS < accel.length; row += WINDOW_ROWS) {
    const [from, to] = [direction(row), direction(row + WINDOW_ROWS)];
    const turn = [0, 1, 2].map((axis) =>
      gyro.slice(row, row + WINDOW_ROWS).reduce((sum, rate) => sum + rate[axis] * stepS, 0),
    );
    const along = turn.reduce((sum, angle, axis) => sum + angle * from[axis], 0);
    claimed.push(Math.hypot(...turn.map((angle, axis) => angle - along * from[axis])));
    seen.push(Math.hypot(...to.map((value, axis) => value - from[axis])));
  }
  // Medians, so that one damaged row decides nothing. The second test spares a still gyro's bias.
  return (
    claimed.length > 2 && median(claimed) > 8 * median(seen) && median(claimed) > 0.3 * WINDOW_ROWS * stepS
  );
}

/** The unit flags that these readings call for. Empty if they fit SI. */
export function unitFlags(
  gyro: Triples,
  accel: Triples,
  stepS: number,
  open: { gyro: boolean; accel: boolean },
): string[] {
  const accelUnit = open.accel ? (likelyAccelUnit(accel) ?? 'm/s2') : 'm/s2';
  const flags = accelUnit === 'm/s2' ? [] : [`--accel-unit ${accelUnit}`];
  if (!open.gyro) return flags;
  if (accelUnit.includes('g/')) return [...flags, '--gyro-unit deg/s/131'];
  return looksLikeDegrees(gyro, accel, stepS) ? [...flags, '--gyro-unit deg/s'] : flags;
}

/** The number of cells that most rows have, without empty ones at their ends. */
export function usualWidth({ rows }: Opening): number {
  const widths = rows.map((row) => withoutTrailingBlanks(row).length);
  const count = (width: number): number => widths.filter((other) => other === width).length;
  // A magnetometer that is slower than the gyro fills only some rows.
  return Math.max(
    0,
    ...[...new Set(widths)].filter(
      (width) => count(width) >= Math.max(Math.min(2, widths.length - 1), 0.04 * widths.length),
    ),
  );
}

export interface GuessedNames {
  names: readonly string[];
  /** Set if the values do not fit sample CSV: why, and the flags to try. */
  doubt?: string;
}

/** The likeliest names for a table without a header. */
export function guessNames(opening: Opening, options: InputOptions): GuessedNames {
  const width = usualWidth(opening);
  const rows = numbersOf(opening);
  const times = rows.map((row) => row[0]);
  const rises =
    times.filter((time, i) => time >= times[i - 1]).length >= 0.95 * (times.length - 2) &&
    meanStep(times) > 0;
  const isClock = opening.rows[0][0].includes(':');
  const timed = isClock || width % 3 === 1 || (width > 6 && rises) || width >= 14;
  const timeUnit = timed && !isClock ? (options.timeUnit ?? likelyTimeUnit(times)) : 's';
  const stepS =
    (timed && meanStep(times) * (unitFactor(timeUnit, TIME_UNITS) ?? 1)) || 1 / (options.rateHz ?? 100);

  const first = timed ? 1 : 0;
  const at = (field: number): Triples => triplesAt(rows, [field, field + 1, field + 2]);
  const fit = (field: number): number => {
    const unit = options.accelUnit ?? likelyAccelUnit(at(field));
    return unit ? misfit(at(field), unit) : Infinity;
  };
  const inPlace =
    fit(first + 3) < 1.2 &&
    (options.accelUnit ?? likelyAccelUnit(at(first + 3))) === (options.accelUnit ?? 'm/s2');
  // A fast gyro can be as large as gravity, but it also comes near zero, which an accelerometer seldom does.
  const dip = (field: number): number => {
    const sizes = sizesOf(at(field)).sort((a, b) => a - b);
    return sizes[Math.floor(sizes.length / 20)] / median(sizes);
  };
  const isSteadier = fit(first) < 0.25 && dip(first) > Math.max(0.7, 1.5 * dip(first + 3));
  const margin = !inPlace || isSteadier ? 1 : fit(first + 3) < 0.05 ? Infinity : 4;
  const swapped = margin * fit(first) < fit(first + 3);
  const [gyroAt, accelAt] = swapped ? [first + 3, first] : [first, first + 3];
  const flags = [
    ...(timeUnit === 's' || options.timeUnit ? [] : [`--time-unit ${timeUnit}`]),
    ...unitFlags(at(gyroAt), at(accelAt), stepS, { gyro: !options.gyroUnit, accel: !options.accelUnit }),
  ];
  const plain = PLAIN_LAYOUTS.get(width);
  const hasGravity = fit(accelAt) < 1.2;
  if (plain && (plain[0] === 'time_s') === timed && !swapped && hasGravity && flags.length === 0)
    return { names: plain };

  const names = [
    ...(timed ? ['time_s'] : []),
    ...(swapped ? 'ax,ay,az,gx,gy,gz' : 'gx,gy,gz,ax,ay,az').split(','),
  ];
  if (width - names.length >= 3) names.push('mx', 'my', 'mz');
  while (names.length < width) names.push('_');
  if (!timed && !options.rateHz) flags.push('--rate-hz RATE');
  const above = opening.preamble.findLast((line) => line.trim() !== '');
  const header = above ? `The header "${printable(above)}" names no gyro axes` : 'There is no header';
  const evidence = hasGravity
    ? `fields ${accelAt + 1} to ${accelAt + 3} look like the accelerometer, with a size of ${significant(median(sizesOf(at(accelAt))))}`
    : 'no three fields have the size of gravity';
  const doubt =
    `${header}, and the values do not fit sample CSV (time in s, gyro in rad/s, then accelerometer in m/s²): ${evidence}. ` +
    `Say what they are, ${hasGravity ? 'probably' : 'in the manner of'}: ${[`--columns ${names.join(',')}`, ...flags].join(' ')}`;
  return { names, doubt };
}
