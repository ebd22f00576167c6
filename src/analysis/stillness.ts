import { quantile } from '../math/statistics.js';
import { vectorLength, type Vector3 } from '../math/vector.js';
import type { Readings } from './capture.js';
import { blockOf, blocksOf, distance, medianVector, type Block } from './triples.js';

const BLOCK_S = 0.25;
const FEWEST_BLOCK_ROWS = 8;
const FEWEST_BLOCKS = 4;
/** A still block spreads at most this many times as much as the quietest ones. */
const QUIET_FACTOR = 3;
/** The spread that always counts as still, and the one that never does: in rad/s and m/s². */
const GYRO_SPREADS = [0.003, 0.05];
const ACCEL_SPREADS = [0.03, 0.5];

/** The rows from `start` up to `end`. */
export interface Stretch {
  start: number;
  end: number;
}

/** Tells whether a block is quiet, and where the block that began its stretch was. */
function quietTest(
  blocks: readonly Block[],
  [least, most]: number[],
  rows: number,
): (index: number, first: number) => boolean {
  const quietest = quantile(
    blocks.map((block) => block.spread),
    0.05,
  );
  const limit = Math.min(Math.max(QUIET_FACTOR * quietest, least), most);
  const drift = Math.max(3 * least, (2.5 * limit) / Math.sqrt(rows));
  return (index, first) =>
    blocks[index].spread <= limit && distance(blocks[index].mean, blocks[first].mean) <= drift;
}

/** Where the device lay still for a second or more. Without `gyroInSi`, the gyro is judged only against itself. */
export function stillStretches({ gyro, accel }: Readings, rateHz: number, gyroInSi = true): Stretch[] {
  const rows = Math.max(FEWEST_BLOCK_ROWS, Math.round(BLOCK_S * rateHz));
  const blocks = blocksOf(gyro, rows);
  const tests = [quietTest(blocks, gyroInSi ? GYRO_SPREADS : [0, Infinity], rows)];
  if (accel) tests.push(quietTest(blocksOf(accel, rows), ACCEL_SPREADS, rows));
  const stretches: Stretch[] = [];
  for (let first = 0; first < blocks.length;) {
    let end = first;
    // Against a block 2 s back, so that slow drift of the bias ends no stretch.
    while (end < blocks.length && tests.every((isQuiet) => isQuiet(end, Math.max(first, end - 8)))) end++;
    // Motion starts and stops softly, so the blocks next to it are left out.
    if (end - first >= FEWEST_BLOCKS)
      stretches.push({
        start: (first + (first > 0 ? 1 : 0)) * rows,
        end: (end - (end < blocks.length ? 1 : 0)) * rows,
      });
    first = Math.max(end, first + 1);
  }
  return stretches;
}

export function longestOf(stretches: readonly Stretch[]): Stretch | undefined {
  return stretches.toSorted((a, b) => b.end - b.start - (a.end - a.start)).at(0);
}

/** The gyro's usual reading in these stretches, leaving out those that are much faster than the slowest: steady turns. */
export function restingRate({ gyro }: Readings, stretches: readonly Stretch[]): Vector3 {
  const rates = stretches.map(({ start, end }) => blockOf(gyro, start, end).mean);
  const slowest = rates.reduce((least, rate) => Math.min(least, vectorLength(rate)), Infinity);
  return medianVector(rates.filter((rate) => vectorLength(rate) <= 1.5 * slowest));
}
