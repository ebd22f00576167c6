import { createQuaternion, quaternionDot } from '../math/quaternion.js';
import { mean } from '../math/statistics.js';
import { createVector, vectorLength } from '../math/vector.js';
import type { ReconstructedMotion } from './reconstruct.js';
import { readRow } from './series.js';

/** The poses that an animation goes through. Times count from the first. */
export interface Keyframes {
  timesS: number[];
  quaternions: number[];
  positions: number[];
  /** There was no room for enough keys, so between some of them the body takes a short cut. */
  isTooSparse: boolean;
}

const KEYS_PER_SECOND = 120;
/** A key is due once the body has turned this far, which keeps slerp close to a coning spin. */
const TURN_RAD = 0.25;

/** Thins a motion to at most about `most` keys, which lie closer where it turns fast. */
export function keyframesOf(
  {
    timesS,
    quaternions,
    positions,
    rates,
    rateHz,
  }: Pick<ReconstructedMotion, 'timesS' | 'quaternions' | 'positions' | 'rates' | 'rateHz'>,
  most: number,
): Keyframes {
  const rows = timesS.length;
  const rate = createVector();
  const turnsRad = new Float64Array(rows);
  /** The share of a key that each row asks for. */
  const demand = new Float64Array(rows);
  for (let row = 0; row < rows; row++) {
    turnsRad[row] = vectorLength(readRow(rate, rates, row)) / rateHz;
    demand[row] = Math.min(1, Math.max(KEYS_PER_SECOND / rateHz, turnsRad[row] / TURN_RAD));
  }
  const spacing = Math.max(1, (mean(demand) * rows) / most);

  const keys: Keyframes = { timesS: [], quaternions: [], positions: [], isTooSparse: false };
  const attitude = createQuaternion();
  const previous = createQuaternion();
  let due = spacing;
  let turnedRad = 0;
  for (let row = 0; row < rows; due += demand[row], turnedRad += turnsRad[row], row++) {
    if (due < spacing && row < rows - 1) continue;
    // Viewers hold times as 32-bit numbers, and they must still rise.
    const timeS = Math.fround(timesS[row] - timesS[0]);
    if (timeS === keys.timesS.at(-1)) continue;
    const sign = quaternionDot(readRow(attitude, quaternions, row), previous) < 0 ? -1 : 1;
    for (let i = 0; i < 4; i++) previous[i] = sign * attitude[i];
    keys.timesS.push(timeS);
    for (let i = 0; i < 4; i++) keys.quaternions.push(previous[i]);
    for (let i = 0; i < 3; i++) keys.positions.push(positions[3 * row + i]);
    keys.isTooSparse ||= turnedRad > Math.PI;
    due -= spacing;
    turnedRad = 0;
  }
  return keys;
}

/** The middle of the path's bounding box, a radius that takes it in, and a size for the body that shows against it. */
export function pathBounds(positions: readonly number[]): {
  centre: number[];
  radius: number;
  bodySize: number;
} {
  const least = positions.slice(0, 3);
  const most = positions.slice(0, 3);
  positions.forEach((value, at) => {
    least[at % 3] = Math.min(least[at % 3], value);
    most[at % 3] = Math.max(most[at % 3], value);
  });
  const radius = Math.max(0.05, Math.hypot(...most.map((value, axis) => value - least[axis])) / 2);
  return { centre: most.map((value, axis) => (value + least[axis]) / 2), radius, bodySize: radius / 3 };
}
