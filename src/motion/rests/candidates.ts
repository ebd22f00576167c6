// Stretches in which the readings look like rest. Steady flight looks the same, and is told from rest later.
import { median } from '../../math/statistics.js';
import { createVector, subtractVectors, vectorLength, type Numbers } from '../../math/vector.js';
import { PLAUSIBLE_GYRO } from '../../sensors/plausible.js';
import type { RestLimits } from '../../sensors/rest.js';
import {
  BlockedReadings,
  joinStretches,
  meanOf,
  type SensorBlocks,
  type Stretch,
} from '../still-stretches.js';

export interface Candidate extends Stretch {
  /**
   * In a still stretch the readings show little but noise. A stance is a short stop amid hard motion, as a foot makes.
   * Standing is what else is quiet in a recording with stances: a foot that sways and shifts.
   */
  kind: 'still' | 'stance' | 'standing';
}

const STILL = {
  blockS: 0.05,
  fewestRows: 4,
  fewestBlocks: 4,
  /** In rad/s: the spread that always counts as still, which lets a person stand, and the one that never does. */
  rateSpreads: [0.01, 0.09],
  /** An end of a stretch is compared with this many blocks next to it, and may differ by so many deviations. */
  settledBlocks: 40,
  settledSigmas: 2.5,
  /** A motion begins before it stands out of the noise, so this share of the stretch goes too, up to so many blocks. */
  margin: 0.1,
  longestMargin: 4,
};

/** A gentle push or a slow turn shows only in longer blocks. Their means may wander by these shares of the noise. */
const SHIFT = { blockS: 0.5, rateShare: 2.5, forceShare: 0.6, sigmas: 3, least: 1e-3 };

const STANCE = {
  blockS: 0.025,
  fewestRows: 2,
  shortestS: 0.05,
  /** A foot rolls a little while it stands, and rings after it lands. In rad/s and m/s². */
  limits: { rateSpread: 0.25, forceSpread: 1, rateChange: 0.5, forceChange: 0.9 } satisfies RestLimits,
  fastestRate: 0.8,
  offGravity: 0.8,
  /** The sensor moves as the heel rises, so a stop's ends go while they turn faster than this, or than its middle does. */
  flatRate: 0.2,
  flatFactor: 1.5,
  /** Within this time of a stance, the body accelerates by at least so many m/s². */
  nearS: 0.3,
  hardMotion: 3,
  /** A longer stop is judged in pieces of this length, as slow travel could begin within it. */
  pieceS: 0.5,
  /** So many stances make a gait. */
  fewestInGait: 3,
};

/** Whether there are enough stances to take the motion for a walk. */
export function isGait(candidates: readonly Pick<Candidate, 'kind'>[]): boolean {
  return candidates.filter(({ kind }) => kind === 'stance').length >= STANCE.fewestInGait;
}

/** The deviation of block means from one to the next, which neither a ramp nor a few outliers raise. */
function scatterOf(values: readonly number[]): number {
  const bends = values.slice(2).map((value, at) => Math.abs(value - 2 * values[at + 1] + values[at]));
  return median(bends) / (0.6745 * Math.sqrt(6));
}

/** Draws the ends of a stretch in until they lie within its noise. A stretch that is all ramp shrinks to nothing. */
function settled({ gyro, accel }: BlockedReadings, stretch: Stretch, keepsStart: boolean): Stretch {
  const channels = [gyro, accel as SensorBlocks].flatMap(({ means }) =>
    [0, 1, 2].map((axis) => {
      const values = Array.from(
        { length: stretch.end - stretch.start },
        (_, at) => means[3 * (stretch.start + at) + axis],
      );
      return { values, tolerance: STILL.settledSigmas * scatterOf(values) + 1e-6 };
    }),
  );
  let [start, end] = [0, stretch.end - stretch.start];
  const standsOut = (block: number, from: number, to: number): boolean =>
    channels.some(
      ({ values, tolerance }) => Math.abs(values[block] - median(values.slice(from, to))) > tolerance,
    );
  const isLong = (): boolean => end - start >= STILL.fewestBlocks;
  while (isLong() && standsOut(end - 1, Math.max(start, end - STILL.settledBlocks), end)) end--;
  while (isLong() && !keepsStart && standsOut(start, start, Math.min(end, start + STILL.settledBlocks)))
    start++;
  return { start: stretch.start + start, end: stretch.start + end };
}

/** Cuts a steady stretch wherever its level shifts. */
function levelParts({ gyro, accel, rows, blockS }: BlockedReadings, { start, end }: Stretch): Stretch[] {
  const [rates, forces] = [gyro, accel as SensorBlocks].map(({ means }) =>
    means.subarray(3 * start, 3 * end),
  );
  const coarse = new BlockedReadings({ gyro: rates, accel: forces }, 1 / blockS, SHIFT.blockS, 1);
  const changeOf = ({ variances }: SensorBlocks, share: number): number =>
    Math.max(
      SHIFT.least,
      Math.sqrt(median(variances.subarray(start, end))) *
        Math.max(share, SHIFT.sigmas / Math.sqrt(rows * coarse.rows)),
    );
  const limits = {
    rateSpread: Infinity,
    forceSpread: Infinity,
    rateChange: changeOf(gyro, SHIFT.rateShare),
    forceChange: changeOf(accel as SensorBlocks, SHIFT.forceShare),
  };
  const starts = [
    start,
    ...coarse
      .steadyStretches(limits)
      .slice(1)
      .map((part) => start + part.start * coarse.rows),
  ];
  return starts.map((first, index) => ({ start: first, end: starts[index + 1] ?? end }));
}

/** The stretches of 0.2 s or more in which nothing changes, from body rates and specific forces. */
export function findStills(rates: Numbers, forces: Numbers, rateHz: number): Candidate[] {
  const blocks = new BlockedReadings({ gyro: rates, accel: forces }, rateHz, STILL.blockS, STILL.fewestRows);
  const { rows, gyro } = blocks;
  const isLong = ({ start, end }: Stretch): boolean => end - start >= STILL.fewestBlocks;
  return blocks
    .steadyStretches(
      blocks.limitsFromNoise(STILL.rateSpreads),
      ({ meanRate }) => vectorLength(meanRate) <= PLAUSIBLE_GYRO.usualBias,
    )
    .filter(isLong)
    .flatMap((stretch) => levelParts(blocks, stretch))
    .flatMap((whole) => {
      const stretch = settled(blocks, whole, whole.start === 0);
      if (!isLong(stretch)) return [];
      const { start, end } = stretch;
      const margin = Math.min(STILL.longestMargin, STILL.margin * (end - start));
      const reachesEnd = whole.end === gyro.count && end >= whole.end - 2;
      return {
        kind: 'still' as const,
        start: start === 0 ? 0 : Math.round((start + margin) * rows),
        end: reachesEnd ? rates.length / 3 : Math.round((end - margin) * rows),
      };
    });
}

/** The parts of some stretches that no still stretch covers, in pieces of about `length` rows. Both lists are sorted. */
function piecesOutside(stretches: readonly Stretch[], stills: readonly Stretch[], length: number): Stretch[] {
  const pieces: Stretch[] = [];
  const cut = (start: number, end: number): void => {
    const count = end - start < 2 ? 0 : Math.max(1, Math.round((end - start) / length));
    const edge = (index: number): number => start + Math.round((index * (end - start)) / count);
    for (let index = 0; index < count; index++) pieces.push({ start: edge(index), end: edge(index + 1) });
  };
  let next = 0;
  for (const { start, end } of stretches) {
    while (stills[next]?.end <= start) next++;
    let from = start;
    for (let still = next; stills[still]?.start < end; from = stills[still++].end)
      cut(from, stills[still].start);
    cut(from, end);
  }
  return pieces;
}

/** The stances and the standing, outside the still stretches. `forces` are in axes that do not turn with the body. */
export function findStances(
  rates: Numbers,
  forces: Numbers,
  { rateHz, gravity, stills }: { rateHz: number; gravity: number; stills: readonly Stretch[] },
): Candidate[] {
  const blocks = new BlockedReadings(
    { gyro: rates, accel: forces },
    rateHz,
    STANCE.blockS,
    STANCE.fewestRows,
  );
  const { rows, blockS } = blocks;
  const accel = blocks.accel as SensorBlocks;
  const [near, piece] = [STANCE.nearS, STANCE.pieceS].map((timeS) => Math.ceil(timeS / blockS));
  const change = createVector();
  const changeFrom = (level: Numbers, other: Numbers): number =>
    vectorLength(subtractVectors(change, other, level));

  /** A smooth swing also passes through no acceleration, but on a slope that accounts for all that follows. */
  const isStopBeside = (stop: Stretch, from: number, to: number): boolean => {
    const { start, end } = stop;
    const half = (end - start) >> 1;
    const [early, late] = [start, end - half].map((first) =>
      meanOf(accel.means, { start: first, end: first + half }),
    );
    const bySlope = (changeFrom(early, late) / (end - start - half)) * (near + half);
    const level = meanOf(accel.means, stop);
    for (let block = Math.max(0, from); block < Math.min(accel.count, to); block++)
      if (changeFrom(level, accel.meanAt(block)) > Math.max(STANCE.hardMotion, 2 * bySlope)) return true;
    return false;
  };

  const flatPart = (stop: Stretch): Stretch => {
    const speeds = Array.from({ length: stop.end - stop.start }, (_, at) =>
      vectorLength(blocks.gyro.meanAt(stop.start + at)),
    );
    const limit = Math.max(STANCE.flatRate, STANCE.flatFactor * median(speeds));
    const isFlat = (speed: number): boolean => speed <= limit;
    return {
      start: stop.start + speeds.findIndex(isFlat),
      end: stop.start + speeds.findLastIndex(isFlat) + 1,
    };
  };

  const steady = blocks
    .steadyStretches(
      STANCE.limits,
      ({ meanRate, meanForce }) =>
        vectorLength(meanRate) <= STANCE.fastestRate &&
        Math.abs(vectorLength(meanForce) - gravity) <= STANCE.offGravity,
    )
    .filter(({ start, end }) => end - start >= Math.max(2, STANCE.shortestS / blockS));
  // A foot that shifts its weight ends one steady stretch and begins the next.
  const stops = joinStretches(steady, 1).map(({ start, end }) => {
    const flat = flatPart({ start, end });
    return {
      start: flat.start * rows,
      end: flat.end === accel.count ? rates.length / 3 : flat.end * rows,
      isShort: end - start < 2 * piece,
      followsMotion: isStopBeside({ start, end: Math.min(end, start + piece) }, start - near, start),
      precedesMotion: isStopBeside({ start: Math.max(start, end - piece), end }, end, end + near),
    };
  });
  const isStance = (stop: (typeof stops)[number]): boolean =>
    stop.isShort && stop.followsMotion && stop.precedesMotion;
  const stances = piecesOutside(stops.filter(isStance), stills, Infinity).map((stop) => ({
    ...stop,
    kind: 'stance' as const,
  }));
  const standing = isGait(stances)
    ? stops.filter((stop) => !isStance(stop) && (!stop.isShort || stop.followsMotion || stop.precedesMotion))
    : [];
  return [
    ...stances,
    ...piecesOutside(standing, stills, piece * rows).map((stop) => ({ ...stop, kind: 'standing' as const })),
  ];
}
