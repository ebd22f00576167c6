// Rests cannot show a foot's height. The small errors of one stride repeat in the next, and so pile up as a slope.
import { significant } from '../../math/rounding.js';
import { median } from '../../math/statistics.js';
import { createVector, vectorLength } from '../../math/vector.js';
import type { Notices } from '../../sensors/notice.js';
import { counted } from '../../wording.js';
import { readRow } from '../series.js';
import type { Stretch } from '../still-stretches.js';
import type { Integrated } from './steps.js';

/** A stride is short, covers ground and swings the foot: in s, m and rad/s. */
const STRIDE = { longestS: 2, shortestM: 0.2, leastRate: 1.5, fewest: 3 };
/** A tilt error of under 2° explains this gradient. Ramps are built at 5% and more. */
const LEVEL_GRADIENT = 0.03;
/** The gradient is the median over so many strides on each side. */
const NEIGHBOURS = 2;
/** In metres. One stride that climbs more has met a kerb or a stair. */
const LOWEST_STEP_M = 0.07;
const NOTABLE_M = 0.01;

/** Takes the climb out of those strides that are level as far as the sensors can tell. `velocities` are in ENU. */
export function levelStrides(
  { rates, stepS }: Integrated,
  velocities: Float64Array,
  rests: readonly Stretch[],
  notices: Notices,
): void {
  const rate = createVector();
  const strides = rests.slice(1).flatMap(({ start: to }, index) => {
    const from = rests[index].end - 1;
    if ((to - from) * stepS > STRIDE.longestS) return [];
    const travelM = createVector();
    let topRate = 0;
    for (let row = from; row < to; row++) {
      for (let axis = 0; axis < 3; axis++) travelM[axis] += velocities[3 * row + axis] * stepS;
      topRate = Math.max(topRate, vectorLength(readRow(rate, rates, row)));
    }
    const [lengthM, climbM] = [Math.hypot(travelM[0], travelM[1]), travelM[2]];
    return lengthM >= STRIDE.shortestM && topRate >= STRIDE.leastRate
      ? { from, to, climbM, gradient: climbM / lengthM }
      : [];
  });
  if (strides.length < STRIDE.fewest) return;
  const level = strides.filter(({ climbM }, index) => {
    const around = strides.slice(Math.max(0, index - NEIGHBOURS), index + NEIGHBOURS + 1);
    return (
      Math.abs(climbM) < LOWEST_STEP_M &&
      Math.abs(median(around.map(({ gradient }) => gradient))) < LEVEL_GRADIENT
    );
  });
  for (const { from, to, climbM } of level) {
    const meanSpeed = climbM / ((to - from) * stepS);
    for (let row = from; row < to; row++)
      velocities[3 * row + 2] -= meanSpeed * (1 - Math.cos((2 * Math.PI * (row - from)) / (to - from)));
  }
  const removedM = level.reduce((sum, { climbM }) => sum + climbM, 0);
  if (Math.abs(removedM) < NOTABLE_M) return;
  notices.inform(
    'level-floor',
    `${counted(level.length, 'stride')} with a gradient under ${100 * LEVEL_GRADIENT}% are taken as level, which removes a ${removedM > 0 ? 'climb' : 'descent'} of ${significant(Math.abs(removedM), 2)} m. If the ground does slope so gently, give --no-level-floor.`,
  );
}
