// Finds the sensors among fields that no name explains, by how their readings behave.
import { significant } from '../math/rounding.js';
import { meanStep, median } from '../math/statistics.js';
import { PLAUSIBLE_GYRO } from '../sensors/plausible.js';
import type { ReadOptions } from '../sensors/reading.js';
import {
  areWhole,
  BY_TURN,
  fitTurn,
  isTelling,
  judgeAccel,
  judgeGyro,
  levelOf,
  noiseOf,
  type Rows,
} from '../sensors/unit-evidence.js';
import { ACCEL_UNITS, STANDARD_GRAVITY, TIME_UNITS, unitFactor } from '../sensors/units.js';
import { numberText } from './cells.js';
import { PLAIN_LAYOUTS } from './columns.js';
import type { Fields } from './record.js';
import { usualWidth } from './table-opening.js';
import { likelyTimeUnit } from './time-names.js';
import { isRowCount, rises, timeColumnAt } from './time-plan.js';

const MOST_FIELDS = 64;
/** Fewer rows cannot tell noise from motion. */
const FEWEST_ROWS = 12;
const RESTING_ROWS = 48;

export interface Guess {
  /** The name in sample CSV of each field, or _. Absent if no reading of them is plausible. */
  columns?: string[];
  /** The values leave no other reading. */
  isSure: boolean;
  /** They are sample CSV, in its order and units. */
  isPlain: boolean;
  evidence: string;
}

interface Triple {
  first: number;
  rows: Rows;
}

export function numbersOf({ rows, dialect }: Fields): number[][] {
  return rows.map((row) => row.map((cell) => Number(numberText(cell, dialect))));
}

const sizeOf = (rows: Rows): number => median(rows.map((row) => Math.hypot(...row)));
const placeOf = ({ first }: Triple): string => `fields ${first + 1} to ${first + 3}`;
const overlap = (a: Triple, b: Triple): boolean => Math.abs(a.first - b.first) < 3;

/** The layout of sample CSV, if the values can be that. */
function plainColumns(
  numbers: Rows,
  width: number,
  isTimed: boolean,
  stepS: number,
  { accelUnit = 'm/s2', gyroUnit }: ReadOptions,
): { columns: string[]; isSure: boolean; isPossible: boolean } | undefined {
  const plain = PLAIN_LAYOUTS.get(width);
  if (!plain || (plain[0] === 'time_s' ? !isTimed : isTimed && numbers.length >= FEWEST_ROWS))
    return undefined;
  const factor = (unitFactor(accelUnit, ACCEL_UNITS) ?? 1) / STANDARD_GRAVITY;
  const [gyro, accel] = ['gyr_x', 'acc_x'].map((name) =>
    numbers.map((row) => row.slice(plain.indexOf(name)).slice(0, 3)),
  );
  const off = (rows: Rows): number =>
    median(rows.map((row) => Math.abs(Math.log(Math.hypot(...row) * factor + 1e-9))));
  // Hard motion adds to gravity. A fast gyro can be as large, but it is not as steady.
  const offInG = off(gyro.map((row) => row.map((value) => value / factor)));
  const isGravityFirst =
    (off(gyro) < 0.25 && off(gyro) < off(accel) && off(accel) > 0.05) ||
    (offInG < 0.15 && off(accel) > Math.max(0.05, 2 * offInG));
  // What is too large for rad/s and does not turn with gravity could as well be angles.
  const whole = [...numbers.keys()].filter((row) => Number.isFinite(Math.hypot(...gyro[row], ...accel[row])));
  const rate =
    whole.length >= FEWEST_ROWS && !gyroUnit
      ? judgeGyro(
          { gyro: whole.map((row) => gyro[row]), accel: whole.map((row) => accel[row]), accelUnit, stepS },
          'rad/s',
        )
      : undefined;
  if (isGravityFirst || (rate && rate.unit !== 'rad/s' && rate.evidence !== BY_TURN)) return undefined;
  return {
    columns: [...plain],
    isSure: off(accel) < 0.7,
    isPossible:
      off(accel) < 1.2 &&
      levelOf(
        whole.map((row) => accel[row]),
        stepS,
      ).persistence > 0.3,
  };
}

/** A gyro at rest reads noise about a small bias. Angles and a field stand far from zero, or hardly change. */
function restsLikeGyro({ rows }: Triple): boolean {
  const noise = noiseOf(rows);
  const isSmall = sizeOf(rows) < PLAUSIBLE_GYRO.usualBias;
  return isSmall || (noise > 0 && sizeOf(rows) < (areWhole(rows) ? 100 : 25) * noise);
}

/** Triples side by side before those that would cut across them. */
function triplesOf(numbers: Rows, fields: readonly number[], names: readonly string[]): Triple[] {
  const starts = fields.filter((field) => fields.includes(field + 1) && fields.includes(field + 2));
  const hasAxis = (field: number): boolean =>
    [0, 1, 2].every((axis) => names[field + axis]?.toLowerCase().includes('xyz'[axis]));
  const rows = numbers.filter((row) => fields.every((field) => Number.isFinite(row[field])));
  return (starts.filter(hasAxis).length > 1 ? starts.filter(hasAxis) : starts).map((first) => ({
    first,
    rows: rows.map((row) => row.slice(first, first + 3)),
  }));
}

interface Pair {
  accel: Triple;
  gyro: Triple;
  accelUnit: string;
  /** How well the accelerometer turns as the gyro says, and whether that is beyond chance. */
  correlation: number;
  turnsAlike: boolean;
  isStill: boolean;
  isSteady: boolean;
}

/** Each triple that has the size of gravity in some unit, with each other triple as its gyro. */
function pairsOf(triples: readonly Triple[], stepS: number, options: ReadOptions): Pair[] {
  return triples.flatMap((accel) => {
    const { unit, certainty } = judgeAccel(accel.rows, stepS, options.accelUnit ?? 'm/s2');
    const { size, steadiness, persistence } = levelOf(accel.rows, stepS);
    if (certainty !== 'shown' || persistence < 0.3) return [];
    const gravities = (size * (unitFactor(unit, ACCEL_UNITS) ?? 1)) / STANDARD_GRAVITY;
    const isSteady = steadiness > 0.4 && Math.abs(gravities - 1) < 0.15;
    return triples
      .filter((gyro) => !overlap(gyro, accel))
      .map((gyro) => {
        const fit = fitTurn(gyro.rows, accel.rows, stepS);
        const { correlation, turns } = fit;
        return {
          accel,
          gyro,
          accelUnit: unit,
          correlation,
          turnsAlike: isTelling(fit),
          isStill: turns < 4,
          isSteady,
        };
      });
  });
}

/** The pair that the turn of gravity shows, or else the only one that can be two sensors at rest. */
function choosePair(pairs: readonly Pair[], fields: readonly number[]): { pair?: Pair; isSure: boolean } {
  const byTurn = pairs.toSorted((a, b) => b.correlation - a.correlation);
  const best = byTurn.find(({ turnsAlike }) => turnsAlike);
  if (best) {
    // A magnetic field of unit length turns with the gyro too, and even more cleanly than gravity in g would.
    const rivals = byTurn.filter(
      ({ accel, gyro, correlation }) =>
        gyro === best.gyro && (accel === best.accel || (!overlap(accel, best.accel) && correlation > 0.1)),
    );
    const inSi = rivals.filter(({ accelUnit, isSteady }) => accelUnit === 'm/s2' && isSteady);
    const [pair, ...others] = inSi.length > 0 ? inSi : rivals;
    return {
      pair: { ...pair, turnsAlike: true },
      isSure: pair.isSteady && others.every(({ accel }) => overlap(accel, pair.accel)),
    };
  }
  const isWide = fields.length > 12;
  const aligned = byTurn.filter(
    ({ accel, gyro, isSteady }) => isSteady && (isWide || Math.abs(accel.first - gyro.first) === 3),
  );
  const resting = aligned.filter(
    ({ accel, gyro, isStill }) => isStill && restsLikeGyro(gyro) && !restsLikeGyro(accel),
  );
  const whole = resting.filter(
    ({ accel, gyro }) => isWide || (Math.min(accel.first, gyro.first) - fields[0]) % 3 === 0,
  );
  const [pair, ...others] = whole.length > 0 ? whole : resting;
  if (pair) return { pair, isSure: others.length === 0 && whole.length > 0 };
  return { pair: aligned.find(({ correlation }) => correlation > 0.3 || fields.length === 6), isSure: false };
}

function guessFrom(opening: Fields, options: ReadOptions): Guess {
  const width = Math.min(usualWidth(opening), MOST_FIELDS);
  const numbers = numbersOf(opening);
  const columns = Array.from({ length: width }, (_, field) => timeColumnAt(opening, field));
  const counters = columns.filter(
    (column) => rises(column) && (column.isClock || column.rising > 0.5 || column.field === 0),
  );
  // A reading can rise for a while too, so only the first fields and the last are taken for a time.
  const outer = counters.filter(
    ({ field, isClock }, at) => isClock || field === at || (field === width - 1 && width % 3 === 1),
  );
  const clocks = width === 6 && !outer[0]?.isClock ? [] : outer;
  const time = clocks.find((column) => !isRowCount(column));
  const isTimed =
    width % 3 === 1 ? !clocks.some(isRowCount) || numbers.length < 3 : width >= 14 || time !== undefined;
  const timeFactor =
    !time || time.isClock ? 1 : (unitFactor(options.timeUnit ?? likelyTimeUnit(time.times), TIME_UNITS) ?? 1);
  const stepS = meanStep(time?.times ?? []) * timeFactor || 1 / (options.rateHz ?? 100);
  const plain =
    opening.names.length === 0 && !time?.isClock
      ? plainColumns(numbers, width, isTimed, stepS, options)
      : undefined;
  const asPlain = { columns: plain?.columns, isSure: true, isPlain: true, evidence: '' };
  if (plain?.isSure) return asPlain;

  const fields = columns
    .filter(
      (column) =>
        !column.isClock &&
        column.times.length >= 0.9 * numbers.length &&
        column !== time &&
        !clocks.includes(column),
    )
    .map(({ field }) => field);
  const triples = triplesOf(numbers, fields, opening.names);
  const pairs = triples[0]?.rows.length > 0 ? pairsOf(triples, stepS, options) : [];
  const { pair, isSure } = choosePair(pairs, fields);
  if (plain?.isPossible && !isSure && pairs.every(({ correlation }) => correlation < 0.3)) return asPlain;
  if (!pair) {
    const evidence = pairs[0]
      ? `${placeOf(pairs[0].accel)} may be the accelerometer, but none turn with it as a gyro would`
      : 'no three fields side by side have the steady size of gravity';
    return { isSure: false, isPlain: false, evidence };
  }

  const { accel, gyro, accelUnit, turnsAlike } = pair;
  const names = columns.map((column): string => (column === time ? 'time' : '_'));
  const name = ({ first }: Triple, stem: string): unknown =>
    names.splice(first, 3, ...Array.from('xyz', (axis) => stem + axis));
  name(accel, 'a');
  name(gyro, 'g');
  const { scale } = fitTurn(gyro.rows, accel.rows, stepS);
  const field = triples.find((triple) => {
    const fit =
      overlap(triple, accel) || overlap(triple, gyro) ? undefined : fitTurn(gyro.rows, triple.rows, stepS);
    // A filtered copy of gravity turns with the gyro too, but lies along it.
    const along = median(
      triple.rows.map((row, at) => row.reduce((sum, value, axis) => sum + value * accel.rows[at][axis], 0)),
    );
    const isGravity = Math.abs(along) > 0.985 * sizeOf(triple.rows) * sizeOf(accel.rows);
    return (
      turnsAlike &&
      fit &&
      isTelling(fit) &&
      fit.correlation > 0.85 &&
      Math.abs(Math.log(fit.scale / scale)) < 0.5 &&
      !isGravity
    );
  });
  if (field) name(field, 'm');
  const { certainty } = judgeGyro(
    { gyro: gyro.rows, accel: accel.rows, accelUnit, stepS },
    options.gyroUnit ?? 'rad/s',
  );
  const proof = turnsAlike ? 'turn with them' : isSure ? 'read as a gyro at rest does' : 'may be the gyro';
  return {
    columns: names,
    isSure: isSure && numbers.length >= FEWEST_ROWS && (turnsAlike || certainty !== 'likely'),
    isPlain: false,
    evidence: `${placeOf(accel)} keep the size of gravity, ${significant(sizeOf(accel.rows))}, and ${placeOf(gyro)} ${proof}`,
  };
}

/** What the fields of the opening hold, by their values alone. */
export function guessColumns(opening: Fields, options: ReadOptions): Guess {
  const guess = guessFrom(opening, options);
  if (guess.isSure || !guess.columns || opening.rows.length <= RESTING_ROWS) return guess;
  // A little motion shows too little of a turn, and hides the rest that came before it.
  const atRest = guessFrom({ ...opening, rows: opening.rows.slice(0, RESTING_ROWS) }, options);
  return atRest.isSure && atRest.columns?.join() === guess.columns.join() ? atRest : guess;
}
