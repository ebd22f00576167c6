import { NO_FAULTS, type LinkFaults } from '../../firmware-sim/link-faults.js';
import { Flag } from '../../src/estimator/flags.js';
import { DEGREES_PER_RADIAN } from '../../src/math/angles.js';
import type { Checks } from '../suite-schema.js';
import type { Tick, Trace } from '../unpaced.js';
import { errorBetween } from './accuracy.js';
import { cannotJudge, judge, worstOf, type Findings } from './judge.js';

const DEFAULT_WITHIN_DEG = 2;
/** An attitude has recovered once it has stayed good for this long, or until the next fault or the end. */
const HOLD_S = 1;

/** A sample is lost if a faultless link would have delivered it, or if the source itself shows that it lacks it. */
export function checkFrames(
  { ticks, rows }: Trace,
  faultless: Trace,
  limits: NonNullable<Checks['frames']>,
): Findings {
  const lacking = rows.reduce((sum, { missing }) => sum + missing, 0);
  const lost = lacking + Math.max(0, faultless.ticks.length - ticks.length);
  const delivered = new Set(ticks.map(({ row }) => row));
  const firsts = [
    rows.find(({ missing }) => missing > 0),
    faultless.ticks.find(({ row }) => !delivered.has(row)),
  ];
  const timesS = firsts.flatMap((first) => first?.timeS ?? []);
  const atS = lost > 0 && timesS.length > 0 ? Math.min(...timesS) : undefined;
  const lostPercent = (100 * lost) / (faultless.ticks.length + lacking);
  return {
    checks: judge('frames', limits, { lost: { value: lost, atS }, lostPercent: { value: lostPercent, atS } }),
  };
}

/** When each stall, reboot and unplug is over. */
function faultEndsS(given: LinkFaults, endS: number): number[] {
  const { stallAtS, stallS, unplugAtS, unplugS, rebootAtS, wrapAtS, everyS } = { ...NO_FAULTS, ...given };
  const endsS = wrapAtS > 0 && wrapAtS < endS ? [wrapAtS] : [];
  for (const [firstS, lengthS] of [
    [stallAtS, stallS],
    [unplugAtS, unplugS],
    [rebootAtS, 0],
  ])
    for (let timeS = firstS; firstS > 0 && timeS + lengthS < endS; timeS += everyS || Infinity)
      endsS.push(timeS + lengthS);
  return endsS.sort((first, second) => first - second);
}

/** The start of the first good stretch that lasts, or undefined. */
function recoveredAtS(ticks: readonly Tick[], isGood: (tick: Tick) => boolean): number | undefined {
  let sinceS: number | undefined;
  for (const tick of ticks) {
    sinceS = isGood(tick) ? (sinceS ?? tick.timeS) : undefined;
    if (sinceS !== undefined && tick.timeS - sinceS >= HOLD_S) break;
  }
  return sinceS;
}

/**
 * A run with faults is held against the same run without them. Otherwise the faults are the source's own gaps, and it
 * is held against its reference, if it has one.
 */
export function checkRecovery(
  { ticks, rows, live }: Trace,
  faultless: Trace,
  faults: LinkFaults,
  limits: NonNullable<Checks['recovery']>,
): Findings {
  const injectedS = faultEndsS(faults, rows[rows.length - 1].timeS);
  const endsS =
    injectedS.length > 0 ? injectedS : ticks.flatMap(({ flags, timeS }) => (flags & Flag.gap ? timeS : []));
  if (endsS.length === 0)
    return cannotJudge('recovery', limits, 'no stall, reboot, unplug or gap ended within the run');
  const undisturbed = new Map(faultless.ticks.map(({ row, quaternion }) => [row, quaternion]));
  const isGood = ({ row, quaternion, flags }: Tick): boolean => {
    const target = injectedS.length > 0 ? undisturbed.get(row) : rows[row].reference;
    if (flags & Flag.aligning) return false;
    if (!target) return true;
    // Without a magnetometer, a turn that was missed can never be made up.
    const errorRad = errorBetween(quaternion, target)[
      flags & Flag.headingUnaided ? 'inclinationRad' : 'totalRad'
    ];
    return errorRad * DEGREES_PER_RADIAN <= (limits.withinDeg ?? DEFAULT_WITHIN_DEG);
  };
  const values: number[] = [];
  for (const [index, endS] of endsS.entries()) {
    const after = ticks.filter(({ timeS }) => timeS >= endS && timeS < (endsS[index + 1] ?? Infinity));
    const goodS = recoveredAtS(after, isGood);
    if (goodS === undefined) {
      const { checks } = cannotJudge('recovery', limits, 'the attitude never came back');
      return { checks: checks.map((check) => ({ ...check, atS: endS })) };
    }
    const reopening = live?.reopenings.find(({ timeS }) => Math.abs(timeS - endS) < 0.25);
    values.push(goodS - endS + (reopening?.waitS ?? 0));
  }
  return { checks: judge('recovery', limits, { maxS: worstOf({ timesS: endsS, values }) }) };
}
