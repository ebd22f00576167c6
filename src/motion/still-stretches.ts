// The detector of rest, run over readings in memory.
import { quantileBy } from '../math/statistics.js';
import { createVector, vectorLength, type Numbers, type Vector3 } from '../math/vector.js';
import { RestBlock, RestDetector, type RestLimits } from '../sensors/rest.js';

/** x, y and z of each row in turn. */
export interface InertialReadings {
  gyro: Numbers;
  accel?: Numbers;
}

/** The rows from `start` up to `end`. */
export interface Stretch {
  start: number;
  end: number;
}

const POSE_BLOCK_S = 0.25;
const FEWEST_POSE_BLOCK_ROWS = 8;
const FEWEST_POSE_BLOCKS = 4;
/** A still block spreads at most this many times as much as the quietest ones. */
const QUIET_FACTOR = 3;
/** The spread that always counts as still, and the one that never does: in rad/s and m/s². */
const GYRO_SPREADS = [0.003, 0.05] as const;
const ACCEL_SPREADS = [0.03, 0.5] as const;

/** The mean of the rows from `start` up to `end`. */
export function meanOf(triples: Numbers, { start, end }: Stretch): Vector3 {
  const sum = createVector();
  for (let row = start; row < end; row++)
    for (let axis = 0; axis < 3; axis++) sum[axis] += triples[3 * row + axis];
  return sum.map((value) => value / (end - start));
}

/** One sensor's readings, summed up in consecutive blocks. */
export class SensorBlocks {
  readonly count: number;
  /** x, y and z for each block. */
  readonly means: Float64Array;
  /** Of the three axes together. */
  readonly variances: Float64Array;

  constructor(triples: Numbers, rows: number) {
    this.count = Math.floor(triples.length / 3 / rows);
    this.means = new Float64Array(3 * this.count);
    this.variances = new Float64Array(this.count);
    for (let block = 0; block < this.count; block++) {
      for (let axis = 0; axis < 3; axis++) {
        const first = 3 * block * rows + axis;
        let sum = 0;
        let squares = 0;
        for (let at = first; at < first + 3 * rows; at += 3) {
          sum += triples[at] - triples[first];
          squares += (triples[at] - triples[first]) ** 2;
        }
        this.means[3 * block + axis] = triples[first] + sum / rows;
        this.variances[block] += Math.max(0, squares / rows - (sum / rows) ** 2);
      }
    }
  }

  meanAt(block: number): Vector3 {
    return this.means.subarray(3 * block, 3 * block + 3);
  }

  /** The spread of the quietest blocks, which is the sensor's noise if it ever rests. */
  get quietest(): number {
    return Math.sqrt(quantileBy(this.count, (block) => this.variances[block], 0.05));
  }
}

/** Readings in blocks of equal length. Its stretches count blocks, not rows. */
export class BlockedReadings {
  readonly rows: number;
  readonly blockS: number;
  readonly gyro: SensorBlocks;
  readonly accel: SensorBlocks | undefined;

  constructor({ gyro, accel }: InertialReadings, rateHz: number, blockS: number, fewestRows: number) {
    this.rows = Math.max(fewestRows, Math.round(blockS * rateHz));
    this.blockS = this.rows / rateHz;
    this.gyro = new SensorBlocks(gyro, this.rows);
    this.accel = accel && new SensorBlocks(accel, this.rows);
  }

  /** Limits that follow the sensors' own noise, kept between the least and the most spread that are given. */
  limitsFromNoise(
    rateSpreads: readonly number[],
    forceSpreads: readonly number[] = ACCEL_SPREADS,
  ): RestLimits {
    const limitsOf = (blocks: SensorBlocks | undefined, [least, most]: readonly number[]): number[] => {
      const spread = Math.min(Math.max(QUIET_FACTOR * (blocks?.quietest ?? 0), least), most);
      return [spread, Math.max(3 * least, (2.5 * spread) / Math.sqrt(this.rows))];
    };
    const [rateSpread, rateChange] = limitsOf(this.gyro, rateSpreads);
    const [forceSpread, forceChange] = limitsOf(this.accel, forceSpreads);
    return { rateSpread, rateChange, forceSpread, forceChange };
  }

  /** Every steady stretch, however short. A block that `mayRest` refuses belongs to none. */
  steadyStretches(limits: RestLimits, mayRest: (block: RestBlock) => boolean = () => true): Stretch[] {
    const { gyro, accel } = this;
    const detector = new RestDetector(limits);
    const block = new RestBlock();
    block.durationS = this.blockS;
    block.hasForce = accel !== undefined;
    const stretches: Stretch[] = [];
    for (let index = 0; index < gyro.count; index++) {
      block.meanRate.set(gyro.meanAt(index));
      block.rateVariance = gyro.variances[index];
      if (accel) {
        block.meanForce.set(accel.meanAt(index));
        block.forceVariance = accel.variances[index];
      }
      if (mayRest(block)) detector.observe(block);
      else detector.restart();
      if (detector.continues) stretches[stretches.length - 1].end++;
      else if (detector.steadyS > 0) stretches.push({ start: index, end: index + 1 });
    }
    return stretches;
  }
}

/** Where the device lay still for a second or more. Without `gyroInSi`, the gyro is judged only against itself. */
export function stillStretches(readings: InertialReadings, rateHz: number, gyroInSi = true): Stretch[] {
  const blocks = new BlockedReadings(readings, rateHz, POSE_BLOCK_S, FEWEST_POSE_BLOCK_ROWS);
  const { rows, gyro } = blocks;
  return (
    blocks
      .steadyStretches(blocks.limitsFromNoise(gyroInSi ? GYRO_SPREADS : [0, Infinity]))
      .filter(({ start, end }) => end - start >= FEWEST_POSE_BLOCKS)
      // Motion starts and stops softly, so the blocks next to it are left out.
      .map(({ start, end }) => ({
        start: (start + (start > 0 ? 1 : 0)) * rows,
        end: (end - (end < gyro.count ? 1 : 0)) * rows,
      }))
  );
}

/** Makes one of sorted stretches that lie no more than `gap` apart. */
export function joinStretches(stretches: readonly Stretch[], gap: number): Stretch[] {
  const whole: Stretch[] = [];
  for (const { start, end } of stretches) {
    const last = whole.at(-1);
    if (last && start <= last.end + gap) last.end = end;
    else whole.push({ start, end });
  }
  return whole;
}

export function longestOf(stretches: readonly Stretch[]): Stretch | undefined {
  return stretches.toSorted((a, b) => b.end - b.start - (a.end - a.start)).at(0);
}

/** The gyro's usual reading in these stretches, leaving out those that are much faster than the slowest: steady turns. */
export function restingRate({ gyro }: InertialReadings, stretches: readonly Stretch[]): Vector3 {
  const rates = stretches.map((stretch) => meanOf(gyro, stretch));
  const slowest = rates.reduce((least, rate) => Math.min(least, vectorLength(rate)), Infinity);
  const resting = rates.filter((rate) => vectorLength(rate) <= 1.5 * slowest);
  return createVector().map((_, axis) => quantileBy(resting.length, (index) => resting[index][axis], 0.5));
}
