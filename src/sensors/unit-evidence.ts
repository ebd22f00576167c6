// What a stretch of readings shows of their units. Gravity gives the accelerometer's. The turn of gravity, or the
// noise at rest, gives the gyro's. Readings are numbers as they were written, one row for each sample.
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { significant } from '../math/rounding.js';
import { median, quantile, shareWhere } from '../math/statistics.js';
import { PLAUSIBLE_ACCEL, PLAUSIBLE_GYRO } from './plausible.js';
import { ACCEL_UNITS, GYRO_UNITS, isCountUnit, STANDARD_GRAVITY, unitFactor } from './units.js';

export type Rows = readonly (readonly number[])[];

export interface UnitVerdict {
  unit: string;
  /**
   * 'shown' is decisive. A 'likely' unit fits where the one in use does not. 'quiet' readings are those of a calm sensor
   * in the unit in use. 'counts' are raw and of an unknown size. With 'open', nothing speaks either way.
   */
  certainty: 'shown' | 'likely' | 'quiet' | 'counts' | 'open';
  evidence: string;
}

export const USUAL_ACCEL_UNITS = [
  'm/s2',
  'g',
  'mg',
  'g/16384',
  'g/8192',
  'g/4096',
  'g/2048',
  'g/512',
  'g/256',
];
/** The commonest counts come first: InvenSense's and Bosch's, then ST's. */
export const USUAL_GYRO_UNITS = [
  ...['rad/s', 'deg/s', 'mdps', 'deg/s/131', 'deg/s/65.5', 'deg/s/32.8', 'deg/s/16.4'],
  ...['deg/s/262.4', 'deg/s/114.3', 'deg/s/57.14', 'deg/s/28.57', 'deg/s/14.29'],
];

export const BY_TURN = 'gravity turns as the gyro then says';

/** A turn that is only what rounding leaves of none. */
const MUTED = 1e-9;
const BLOCK_S = 0.25;
/** Stands in for a step that nothing tells. */
const USUAL_STEP_S = 0.01;
/** In rad/s: the noise of one axis, and the level part of the bias, that few gyros exceed. */
const HIGH_NOISE = 0.012;
const HIGH_BIAS = 0.2;
/** The spread of a cheap accelerometer at rest, as a share of gravity. */
const RESTING_SPREAD = 0.008;
/** In rad/s. A body that often turns so fast also tips, and shows that in gravity. */
const SPINNING_RATE = 6;
/** How far beyond those a gyro must be to raise a doubt, and to settle the matter. */
const DOUBTFUL_EXCESS = 3.1;
const DECISIVE_EXCESS = 6;

const lengthOf = ([x, y, z]: readonly number[]): number => Math.sqrt(x * x + y * y + z * z);
const minus = (a: readonly number[], b: readonly number[]): number[] =>
  a.map((value, axis) => value - b[axis]);
const misfit = (ratio: number): number => Math.abs(Math.log(ratio));
const accelFactor = (unit: string): number => unitFactor(unit, ACCEL_UNITS) ?? 1;
const gyroFactor = (unit: string): number => unitFactor(unit, GYRO_UNITS) ?? 1;

function meanOf(rows: Rows): number[] {
  return [0, 1, 2].map((axis) => rows.reduce((sum, row) => sum + row[axis], 0) / rows.length);
}

function blocksOf(rows: Rows, size: number): Rows[] {
  return Array.from({ length: Math.floor(rows.length / size) }, (_, at) =>
    rows.slice(at * size, (at + 1) * size),
  );
}

function blockRows(rows: Rows, stepS: number, fewestBlocks: number): number {
  return Math.max(
    1,
    Math.min(Math.round(BLOCK_S / (stepS || USUAL_STEP_S)), Math.floor(rows.length / fewestBlocks)),
  );
}

/** The white noise of one axis, from how far each row lies off the line through its neighbours. */
export function noiseOf(rows: Rows): number {
  const bends = rows
    .slice(2)
    .map((row, at) => lengthOf(row.map((value, i) => value - 2 * rows[at + 1][i] + rows[at][i])));
  return median(bends) / 3.77;
}

export function areWhole(rows: Rows): boolean {
  return rows.every((row) => row.every((value) => Math.abs(value - Math.round(value)) < 1e-6));
}

/** How much readings are like gravity: a vector of one length, which does not average away. */
export interface Level {
  size: number;
  /** The share of the time for which the length is near `size`. */
  steadiness: number;
  /** How much of the readings is left in their mean over two seconds, from 0 to 1. */
  persistence: number;
}

export function levelOf(rows: Rows, stepS: number): Level {
  const short = blockRows(rows, stepS, 4);
  const long = blocksOf(rows, Math.max(1, Math.min(8 * short, rows.length)));
  const persistence = median(
    long.map((block) => lengthOf(meanOf(block)) / (median(block.map(lengthOf)) || 1)),
  );
  const levelIn = (blocks: Rows[]): Level => {
    const sizes = blocks.map((block) => lengthOf(meanOf(block)));
    const size = median(sizes);
    return { size, steadiness: shareWhere(sizes, (other) => Math.abs(other / size - 1) < 0.2), persistence };
  };
  // Turning leaves gravity's length alone over short times, and running leaves its mean alone over long ones.
  const [quick, slow] = [levelIn(blocksOf(rows, short)), levelIn(long)];
  return long.length >= 4 && persistence > 0.5 && slow.steadiness > quick.steadiness + 0.2 ? slow : quick;
}

export function judgeAccel(accel: Rows, stepS: number, inUse: string): UnitVerdict {
  const { size, steadiness, persistence } = levelOf(accel, stepS);
  const gravities = (unit: string): number => (size * accelFactor(unit)) / STANDARD_GRAVITY;
  const evidence = `gravity reads ${significant(size)}`;
  if (misfit(gravities(inUse)) < Math.log(1.4)) return { unit: inUse, certainty: 'shown', evidence };
  const unit = USUAL_ACCEL_UNITS.reduce((a, b) => (misfit(gravities(b)) < misfit(gravities(a)) ? b : a));
  const off = misfit(gravities(unit));
  const isImpossible = size * accelFactor(inUse) > PLAUSIBLE_ACCEL.widestRange;
  // An aircraft can hold two or three g for a while, so a unit that is so near needs steadier readings.
  const needed = isImpossible ? 0.3 : misfit(gravities(inUse)) < Math.log(3) ? 0.9 : 0.6;
  if (off < Math.log(1.25) && steadiness >= needed && persistence > 0.3)
    return { unit, certainty: 'shown', evidence };
  const isLikely = off < Math.log(1.42) && steadiness >= needed / 2 && persistence > 0.3 && needed < 0.9;
  return isLikely ? { unit, certainty: 'likely', evidence } : { unit: inUse, certainty: 'open', evidence };
}

/** How a direction that is fixed in the world turns, against what a gyro says. */
export interface TurnFit {
  /** The rad/s in one unit of the gyro that fits best. */
  scale: number;
  correlation: number;
  /** How many blocks show a turn of the direction. */
  turns: number;
  /** The usual turn across one block, in rad: as the gyro says if it is in rad/s, and as the direction shows. */
  claimed: number;
  seen: number;
  blockS: number;
}

export function fitTurn(gyro: Rows, vector: Rows, stepS: number, rows = blockRows(gyro, stepS, 12)): TurnFit {
  const size = median(vector.map(lengthOf)) || 1;
  const means = blocksOf(vector, rows).map((block) => meanOf(block).map((value) => value / size));
  const calm = [...means.keys()].filter((at) =>
    [at, at - 1].every((i) => i >= 0 && misfit(lengthOf(means[i])) < 0.3),
  );
  const seen = calm.map((at) => minus(means[at], means[at - 1]));
  // A knock or a stride changes the length too, and then the direction says little about the turn.
  const strains = blocksOf(vector, rows).map(
    (block) => block.reduce((sum, row) => sum + (lengthOf(row) / size - 1) ** 2, 0) / rows,
  );
  const weights = calm.map((at) => 1 / (1 + (strains[at] + strains[at - 1]) / 0.01));
  const fitWith = (bias: readonly number[]): TurnFit => {
    // A fixed direction v changes in the body by v × ω, so the sum of that follows v whatever the gyro's scale.
    let sum = [0, 0, 0];
    const sums = vector.map(([x, y, z], row) => {
      const [p, q, r] = minus(gyro[row], bias).map((rate) => (rate * stepS) / size);
      return (sum = [sum[0] + y * r - z * q, sum[1] + z * p - x * r, sum[2] + x * q - y * p]);
    });
    const turned = blocksOf(sums, rows).map(meanOf);
    const claimed = calm.map((at) => minus(turned[at], turned[at - 1]));
    const product = (a: Rows, b: Rows): number =>
      a.reduce(
        (total, [x, y, z], at) => total + weights[at] * (x * b[at][0] + y * b[at][1] + z * b[at][2]),
        0,
      );
    const [both, claimedSquares] = [product(seen, claimed), product(claimed, claimed)];
    return {
      scale: both / claimedSquares,
      correlation: both / Math.sqrt(claimedSquares * product(seen, seen)) || 0,
      turns: seen.filter((change) => lengthOf(change) > 0.03).length,
      // Some gyros are muted at rest, and their zeros say nothing.
      claimed: median(claimed.map(lengthOf).filter((angle) => angle > MUTED)),
      seen: median(seen.filter((_, at) => lengthOf(claimed[at]) > MUTED).map(lengthOf)),
      blockS: rows * stepS,
    };
  };
  const [plain, unbiased] = [[0, 0, 0], [0, 1, 2].map((axis) => median(gyro.map((row) => row[axis])))].map(
    fitWith,
  );
  return unbiased.correlation > plain.correlation
    ? { ...unbiased, claimed: plain.claimed, seen: plain.seen }
    : plain;
}

export function isTelling({ correlation, turns }: TurnFit): boolean {
  return (turns >= 4 && correlation > 0.8) || (turns >= 20 && correlation > 0.55);
}

/** The unit that the turn of gravity shows, if it shows one. */
function judgeTurn(fit: TurnFit, isWhole: boolean, inUse: string): UnitVerdict | undefined {
  const off = (unit: string): number => misfit(fit.scale / gyroFactor(unit));
  const evidence = BY_TURN;
  const isClose = fit.correlation > 0.9;
  const isInCounts = isCountUnit(inUse);
  if (off(inUse) < Math.log(isClose && isInCounts ? 1.4 : 2))
    return { unit: inUse, certainty: 'shown', evidence };
  // Those three are far apart, so a wrong rate leaves them plain. Sizes of counts lie a seventh apart.
  const plain = USUAL_GYRO_UNITS.slice(0, 3).find(
    (unit) => off(unit) < Math.log(isClose && !isWhole ? 5 : 2),
  );
  if (plain) return { unit: plain, certainty: 'shown', evidence };
  if (!isWhole) return undefined;
  // A hand's own acceleration bends the scale by a tenth, and ST's sizes lie only a seventh from the commonest.
  const unit = USUAL_GYRO_UNITS.slice(0, 7).reduce((a, b) => (off(b) < off(a) ? b : a));
  if (off(unit) < Math.log(1.05) && fit.correlation > 0.97) return { unit, certainty: 'shown', evidence };
  const measured = `deg/s/${significant(RADIANS_PER_DEGREE / fit.scale, 2)}`;
  return { unit: off(unit) < Math.log(1.42) ? unit : measured, certainty: 'likely', evidence };
}

/** By how many times the gyro's noise and bias exceed a real gyro's, if one of its units is `factor` rad/s. */
function excessAtRest(
  gyro: Rows,
  accel: Rows,
  stepS: number,
  factor: number,
): { excess: number; noise: number } {
  const rows = Math.min(gyro.length, Math.max(12, 4 * blockRows(gyro, stepS, 1)));
  const gravity = levelOf(accel, stepS).size;
  // Over a moment, even a fast turn hardly moves gravity.
  const isLong = rows * (stepS || USUAL_STEP_S) > 0.4;
  const forces = blocksOf(accel, rows);
  const blocks = blocksOf(gyro, rows).map((rates, at) => {
    const force = meanOf(forces[at]);
    const spread =
      quantile(
        forces[at].map((row) => lengthOf(minus(row, force))),
        0.7,
      ) / gravity;
    // What shakes the accelerometer shakes the gyro too.
    const shaking = Math.max(1, spread / RESTING_SPREAD);
    const [x, y, z] = force.map((value) => value / lengthOf(force));
    const [p, q, r] = meanOf(rates);
    const tipping =
      isLong && shaking < 2 && misfit(lengthOf(force) / gravity) < 0.05
        ? lengthOf([y * r - z * q, z * p - x * r, x * q - y * p])
        : 0;
    const noise = (factor * noiseOf(rates)) / shaking;
    return { noise, excess: Math.max(1, noise / HIGH_NOISE) * Math.max(1, (factor * tipping) / HIGH_BIAS) };
  });
  return {
    excess: median(blocks.map(({ excess }) => excess)),
    noise: median(blocks.map(({ noise }) => noise)),
  };
}

/** Why the gyro cannot be in a unit of `factor` rad/s, without a turn to compare it with. */
function judgeSize(
  gyro: Rows,
  accel: Rows | undefined,
  stepS: number,
  factor: number,
  prior: number,
): UnitVerdict {
  const verdict = (certainty: UnitVerdict['certainty'], evidence: string): UnitVerdict => ({
    unit: '',
    certainty,
    evidence,
  });
  const sizes = gyro.map((row) => factor * lengthOf(row));
  // A spinning body can reach the usual limit, but then gravity does not show steadily beside it.
  const limit = accel ? PLAUSIBLE_GYRO.fastestUsualRate : PLAUSIBLE_GYRO.widestRange;
  // A line that lost a decimal point is as large, but stands alone.
  const lasting = sizes.filter(
    (size, at) =>
      size > PLAUSIBLE_GYRO.widestRange &&
      Math.min(sizes[at - 1], sizes[at + 1]) > size / 5 &&
      size !== sizes[at - 1],
  );
  if (lasting.length >= 5 || sizes.filter((size) => size > limit).length > 1 + 0.02 * sizes.length)
    return verdict(
      'shown',
      `it reads up to ${significant(Math.max(median(lasting) || 0, quantile(sizes, 0.99)) / factor)}`,
    );
  if (!accel || gyro.length < 5) return verdict('open', '');
  const { excess, noise } = excessAtRest(gyro, accel, stepS, factor);
  const weight = excess > 1 ? excess * prior : 1;
  const atRest = 'its noise and bias are otherwise beyond any gyro';
  if (weight >= DECISIVE_EXCESS) return verdict('shown', atRest);
  const { claimed, seen, blockS } = fitTurn(gyro, accel, stepS);
  const tipping = (factor * claimed) / blockS;
  const unfollowed = 'it otherwise reads fast turns that gravity does not follow';
  const spins =
    quantile(
      sizes.filter((size) => size > 0),
      0.95,
    ) > SPINNING_RATE;
  if (spins && tipping > 0.4 && factor * claimed > 5 * seen) return verdict('shown', unfollowed);
  if (tipping > 1 && factor * claimed > 12 * seen)
    return verdict(tipping > 3 ? 'shown' : 'likely', unfollowed);
  if (spins && factor * claimed > 2 * seen && noise > HIGH_NOISE / 4) return verdict('likely', unfollowed);
  if (weight >= DOUBTFUL_EXCESS) return verdict('likely', atRest);
  return verdict(noise > 0 && excess < 1.2 && median(sizes) < 1 ? 'quiet' : 'open', '');
}

export interface GyroCase {
  gyro: Rows;
  /** Only if it shows gravity. */
  accel?: Rows;
  accelUnit: string;
  /** NaN if it is not known. */
  stepS: number;
}

export function judgeGyro({ gyro, accel, accelUnit, stepS }: GyroCase, inUse: string): UnitVerdict {
  const isWhole = areWhole(gyro) && gyro.some((row) => lengthOf(row) > 0);
  // Longer blocks average more of the hand's own acceleration away, which counts need to show their size.
  const lengths = (isWhole ? [1, 2, 4] : [1]).map((times) => times * blockRows(gyro, stepS, 12));
  const fits =
    accel && stepS > 0 ? lengths.map((rows) => fitTurn(gyro, accel, stepS, rows)).filter(isTelling) : [];
  const [best] = fits.sort((a, b) => b.correlation - a.correlation);
  const byTurn = best && judgeTurn(best, isWhole, inUse);
  if (byTurn) return byTurn;
  // Whoever writes g nearly always writes degrees.
  const prior = inUse === 'rad/s' && accelFactor(accelUnit) !== 1 ? 3 : 1;
  const against = judgeSize(gyro, accel, stepS, gyroFactor(inUse), prior);
  const isRaw =
    inUse === 'rad/s' && isWhole && accel !== undefined && isCountUnit(accelUnit) && areWhole(accel);
  if (isRaw) return { unit: 'deg/s/131', certainty: 'counts', evidence: 'both sensors give whole numbers' };
  if (against.certainty !== 'shown' && against.certainty !== 'likely') return { ...against, unit: inUse };
  const suits = (unit: string): boolean =>
    /open|quiet/.test(judgeSize(gyro, accel, stepS, gyroFactor(unit), 1).certainty);
  // Counts are never free of noise.
  if (inUse === 'rad/s' && (suits('deg/s') || (noiseOf(gyro) === 0 && median(gyro.map(lengthOf)) < 2000)))
    return {
      ...against,
      unit: 'deg/s',
      certainty: isWhole && noiseOf(gyro) > 0.7 ? 'likely' : against.certainty,
    };
  if (against.certainty === 'likely') return { ...against, unit: inUse, certainty: 'open' };
  if (accelUnit === 'mg' && suits('mdps') && (!isWhole || noiseOf(gyro) > 30))
    return { ...against, unit: 'mdps', certainty: 'likely' };
  return { ...against, unit: suits('deg/s/131') ? 'deg/s/131' : inUse, certainty: 'counts' };
}
