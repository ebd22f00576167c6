// The two bodies' rotation rates at the same moments, and the mounting that turns one set into the other.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import {
  angleBetween,
  createQuaternion,
  normalizeQuaternion,
  rotateVector,
  type Quaternion,
} from '../../math/quaternion.js';
import { median } from '../../math/statistics.js';
import { createVector, dot, subtractVectors, vectorLength, type Vector3 } from '../../math/vector.js';
import { offsetAt, overlapOf, type ClockRelation, type Track } from './track.js';

export interface RatePair {
  /** On A's clock. */
  timeS: number;
  /** In rad/s, each in its own body's axes. */
  a: Vector3;
  b: Vector3;
  /** From 1 down to 0 for a glitch. */
  weight: number;
  /** The miss between the two that is still usual, in rad/s. */
  usualMiss: number;
}

/** From 1 for no miss, down to 0 for one that is far beyond the usual. */
export function weightOf(miss: number, usualMiss: number): number {
  return 1 / (1 + (miss / usualMiss) ** 2) ** 2;
}

export interface RateSampling {
  /** Each rate is the mean over this long. */
  windowS: number;
  mostPairs: number;
}

/** Slower rotation than this, in rad/s, is rounding or a filter's own settling. */
export const SLOWEST_RATE = 0.05 * RADIANS_PER_DEGREE;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
/** A mounting that is less sure than this counts only if it is many of its standard deviations from none. */
export const SURE_MOUNTING_RAD = 0.3 * RADIANS_PER_DEGREE;
const CLEAR_SIGMAS = 6;

export function ratePairs(a: Track, b: Track, clock: ClockRelation, sampling: RateSampling): RatePair[] {
  const { windowS, mostPairs } = sampling;
  const [fromS, toS] = overlapOf(a, b, clock);
  const spacingS = Math.max(windowS / 3, (toS - fromS) / mostPairs);
  const pairs: RatePair[] = [];
  for (let index = 0; fromS + index * spacingS < toS; index++) {
    // Interpolation calms noise most midway between two rows. Times that keep step with the rows would be drawn there.
    const timeS = fromS + (index + ((index * GOLDEN_RATIO) % 1)) * spacingS;
    const pair = { timeS, a: createVector(), b: createVector(), weight: 1, usualMiss: Infinity };
    if (a.rateAt(pair.a, timeS, windowS) && rateOfB(pair.b, b, clock, timeS, windowS)) pairs.push(pair);
  }
  return pairs;
}

/** B's rate at A's time, by A's seconds. */
export function rateOfB(
  out: Vector3,
  b: Track,
  clock: ClockRelation,
  timeS: number,
  windowS: number,
): boolean {
  return b.rateAt(out, timeS - offsetAt(clock, timeS), windowS * (1 - clock.drift), windowS);
}

/** Largest first. */
export function eigenpairs(symmetric: number[][]): { value: number; vector: Quaternion }[] {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(new Matrix(symmetric), {
    assumeSymmetric: true,
  });
  return realEigenvalues
    .map((value, index) => ({ value, vector: Float64Array.from(eigenvectorMatrix.getColumn(index)) }))
    .sort((first, second) => second.value - first.value);
}

/** Horn's matrix N, for which qᵀ N q is the weighted sum of b · (a turned by q). */
function hornMatrix(pairs: readonly Pick<RatePair, 'a' | 'b' | 'weight'>[]): number[][] {
  const sums = new Float64Array(9);
  for (const { a, b, weight } of pairs)
    for (let i = 0; i < 3; i++) for (let j = 0; j < 3; j++) sums[3 * i + j] += weight * a[i] * b[j];
  const [xx, xy, xz, yx, yy, yz, zx, zy, zz] = sums;
  return [
    [xx + yy + zz, yz - zy, zx - xz, xy - yx],
    [yz - zy, xx - yy - zz, xy + yx, zx + xz],
    [zx - xz, xy + yx, yy - xx - zz, yz + zy],
    [xy - yx, zx + xz, yz + zy, zz - xx - yy],
  ];
}

/** The turn from A's axes to B's that fits best, whether the motion shows all of it or not. */
export function bestMounting(pairs: readonly RatePair[]): Quaternion {
  return eigenpairs(hornMatrix(pairs))[0].vector;
}

/** Lowers the weights of the pairs that the mounting leaves far apart. Returns the variance of the rest, for each axis. */
export function reweigh(pairs: readonly RatePair[], mounting: Quaternion): number {
  const miss = createVector();
  const misses = pairs.map(({ a, b }) =>
    vectorLength(subtractVectors(miss, rotateVector(miss, mounting, a), b)),
  );
  const usual = 3 * median(misses) + SLOWEST_RATE;
  let [squares, weights] = [0, 0];
  pairs.forEach((pair, index) => {
    // Errors grow with the speed, and in a recording that is mostly still they must not all pass for glitches.
    pair.usualMiss = usual + 0.1 * Math.min(vectorLength(pair.a), vectorLength(pair.b));
    pair.weight = weightOf(misses[index], pair.usualMiss);
    squares += pair.weight * misses[index] ** 2;
    weights += pair.weight;
  });
  return squares / weights / 3;
}

/** The correlation of the two sets of rates about their means, under the given mounting or else the best one. */
export function agreementOf(pairs: readonly RatePair[], mounting?: Quaternion): number {
  if (pairs.length < 8) return 0;
  const fastest = (side: 'a' | 'b'): number =>
    pairs.reduce((most, pair) => Math.max(most, vectorLength(pair[side])), SLOWEST_RATE);
  // What is faster than all that the other track did is a glitch.
  const limit = Math.min(fastest('a'), fastest('b'));
  const centred = (side: 'a' | 'b'): Vector3[] => {
    const centre = createVector();
    const rates = pairs.map((pair) => {
      const share = Math.min(1, limit / vectorLength(pair[side]));
      const rate = createVector(share * pair[side][0], share * pair[side][1], share * pair[side][2]);
      for (let axis = 0; axis < 3; axis++) centre[axis] += rate[axis] / pairs.length;
      return rate;
    });
    return rates.map((rate) => subtractVectors(rate, rate, centre));
  };
  const [ratesOfA, ratesOfB] = [centred('a'), centred('b')];
  const horn = hornMatrix(ratesOfA.map((a, index) => ({ a, b: ratesOfB[index], weight: 1 })));
  const q = mounting ?? eigenpairs(horn)[0].vector;
  const shared = horn.reduce((sum, row, i) => row.reduce((s, value, j) => s + q[i] * value * q[j], sum), 0);
  const spread = (rates: Vector3[]): number =>
    Math.max(
      pairs.length * SLOWEST_RATE ** 2,
      rates.reduce((sum, rate) => sum + dot(rate, rate), 0),
    );
  return shared / Math.sqrt(spread(ratesOfA) * spread(ratesOfB));
}

export interface MountingFit {
  /** Takes vectors in A's axes to B's. */
  mounting: Quaternion;
  /** About how many axes the body turned enough to show it: 2 stands for two or three, which shows it all. */
  axes: 0 | 1 | 2;
  /** How far off the least sure of the parts that are shown may be. */
  sigmaRad: number;
}

const UNSHOWN: MountingFit = { mounting: createQuaternion(), axes: 0, sigmaRad: 0 };

/** The mounting as far as the rates show it. What they leave open is taken as no turn. */
export function fitMounting(pairs: readonly RatePair[], windowS: number): MountingFit {
  if (pairs.length < 8) return UNSHOWN;
  let variance = 0;
  for (let round = 0; round < 4; round++) variance = reweigh(pairs, bestMounting(pairs));
  const [best, second, third] = eigenpairs(hornMatrix(pairs));
  const weights = pairs.reduce((sum, { weight }) => sum + weight, 0);
  const independent = Math.min(weights, (pairs[pairs.length - 1].timeS - pairs[0].timeS) / windowS);
  // Half the gap to another eigenvalue is the squared rate across the axis about which that one's turn differs.
  const sigmaAgainst = ({ value }: { value: number }): number => {
    const across = (best.value - value) / 2 / weights;
    return across > 4 * variance + SLOWEST_RATE ** 2
      ? Math.sqrt(variance / (across * independent))
      : Infinity;
  };
  // Every blend of the first two fits a motion about one axis. The one nearest to the identity is the smallest turn.
  const blend = best.vector.map((value, i) => best.vector[0] * value + second.vector[0] * second.vector[i]);
  const smallest = blend[0] > 1e-6 ? normalizeQuaternion(blend, blend) : best.vector;
  const fits: MountingFit[] = [
    { mounting: best.vector, axes: 2, sigmaRad: sigmaAgainst(second) },
    { mounting: smallest, axes: 1, sigmaRad: sigmaAgainst(third) },
    UNSHOWN,
  ];
  // A rough fit still tells a sensor on its side from one that is upright, but must not stand in for a small turn.
  const isShown = ({ mounting, sigmaRad }: MountingFit, index: number): boolean =>
    sigmaRad < SURE_MOUNTING_RAD ||
    angleBetween(mounting, fits[index + 1].mounting) > CLEAR_SIGMAS * sigmaRad;
  return fits.find(isShown) ?? UNSHOWN;
}
