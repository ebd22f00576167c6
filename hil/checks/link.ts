import { NO_FAULTS, type LinkFaults } from '../../firmware-sim/link-faults.js';
import { Flag } from '../../src/estimator/flags.js';
import { DEGREES_PER_RADIAN } from '../../src/math/angles.js';
import type { Checks } from '../suite-schema.js';
import type { Tick } from '../trace.js';
import { cannotJudge, errorBetween, judge, type Check } from './judge.js';

const DEFAULT_WITHIN_DEG = 2;
/** An attitude has recovered once it has stayed good for this long, or until the next fault or the end. */
const HOLD_S = 1;

/**
 * A sample is lost if a faultless link would have delivered it, if the source itself shows that it lacks it, or, where
 * each `needsAnswer`, if it got none.
 */
export function framesCheck(limits: NonNullable<Checks['frames']>, needsAnswer: boolean): Check {
  let [delivered, answered, faultless, firstS] = [0, 0, 0, Infinity];
  return {
    add({ timeS, quaternion }) {
      delivered++;
      if (quaternion || !needsAnswer) answered++;
      else firstS = Math.min(firstS, timeS);
    },
    addFaultless({ timeS }, isDelivered) {
      faultless++;
      if (!isDelivered) firstS = Math.min(firstS, timeS);
    },
    finish({ lacking, firstLackingS = Infinity }) {
      const due = faultless || delivered;
      const lost = lacking + Math.max(0, due - answered);
      const earliestS = Math.min(firstS, firstLackingS);
      const atS = lost > 0 && earliestS < Infinity ? earliestS : undefined;
      const lostPercent = (100 * lost) / (due + lacking);
      return {
        checks: judge('frames', limits, {
          lost: { value: lost, atS },
          lostPercent: { value: lostPercent, atS },
        }),
      };
    },
  };
}

/** When each stall, wrap, reboot and unplug is over, in order and perhaps for ever. */
function* faultEndsS(given: LinkFaults): Generator<number, void> {
  const { stallAtS, stallS, unplugAtS, unplugS, rebootAtS, wrapAtS, everyS } = { ...NO_FAULTS, ...given };
  const kinds = [
    { startS: stallAtS, lengthS: stallS, everyS },
    { startS: unplugAtS, lengthS: unplugS, everyS },
    { startS: rebootAtS, lengthS: 0, everyS },
    { startS: wrapAtS, lengthS: 0, everyS: 0 },
  ].filter(({ startS }) => startS > 0);
  for (;;) {
    const [next] = kinds.sort(
      (first, second) => first.startS + first.lengthS - (second.startS + second.lengthS),
    );
    if (!(next?.startS < Infinity)) return;
    yield next.startS + next.lengthS;
    next.startS += next.everyS || Infinity;
  }
}

/** For each fault: when it ended, and the start of the first good stretch after it that lasted. */
class Recoveries {
  readonly faults: { endS: number; goodS?: number; isHeld?: boolean }[] = [];

  get isWaiting(): boolean {
    return this.faults.length > 0 && !this.faults[this.faults.length - 1].isHeld;
  }

  see(timeS: number, isGood: boolean): void {
    const fault = this.faults[this.faults.length - 1];
    fault.goodS = isGood ? (fault.goodS ?? timeS) : undefined;
    fault.isHeld = fault.goodS !== undefined && timeS - fault.goodS >= HOLD_S;
  }
}

/**
 * A run with faults is held against the same run without them. Otherwise the faults are the source's own gaps, and it
 * is held against its reference, if it has one.
 */
export function recoveryCheck(limits: NonNullable<Checks['recovery']>, faults: LinkFaults): Check {
  const [injected, gaps] = [new Recoveries(), new Recoveries()];
  const ends = faultEndsS(faults);
  let nextEndS = ends.next().value ?? Infinity;
  const passFaultsUntil = (timeS: number): void => {
    for (; nextEndS <= timeS; nextEndS = ends.next().value ?? Infinity)
      if (nextEndS !== injected.faults.at(-1)?.endS) injected.faults.push({ endS: nextEndS });
  };
  const isGood = (
    { flags, plumbline }: Tick,
    quaternion: number[],
    target: number[] | undefined,
  ): boolean => {
    // Whether Plumbline is still aligning says nothing of another subject.
    if (flags & Flag.aligning && !plumbline) return false;
    if (!target) return true;
    // Without a magnetometer, a turn that was missed can never be made up.
    const errorRad = errorBetween(quaternion, target)[
      flags & Flag.headingUnaided ? 'inclinationRad' : 'totalRad'
    ];
    return errorRad * DEGREES_PER_RADIAN <= (limits.withinDeg ?? DEFAULT_WITHIN_DEG);
  };
  return {
    add(tick, faultless) {
      const { timeS, quaternion } = tick;
      passFaultsUntil(timeS);
      if (tick.flags & Flag.gap) gaps.faults.push({ endS: timeS });
      if (!quaternion) return;
      // A subject that answers only some samples may have answered others in the run without faults.
      const isComparable = !tick.plumbline || faultless?.quaternion;
      if (injected.isWaiting && isComparable)
        injected.see(timeS, isGood(tick, quaternion, faultless?.quaternion));
      if (gaps.isWaiting) gaps.see(timeS, isGood(tick, quaternion, tick.reference));
    },
    finish({ endS: lastS, live }) {
      passFaultsUntil(lastS);
      const within = injected.faults.filter(({ endS }) => endS < lastS);
      const judged = within.length > 0 ? within : gaps.faults;
      if (judged.length === 0)
        return cannotJudge('recovery', limits, 'no stall, reboot, unplug or gap ended within the run');
      let worst = { value: -Infinity, atS: 0 };
      for (const { endS, goodS } of judged) {
        if (goodS === undefined) {
          const { checks } = cannotJudge('recovery', limits, 'the attitude never came back');
          return { checks: checks.map((check) => ({ ...check, atS: endS })) };
        }
        const reopening = live?.reopenings.find(({ timeS }) => Math.abs(timeS - endS) < 0.25);
        const value = goodS - endS + (reopening?.waitS ?? 0);
        if (value > worst.value) worst = { value, atS: endS };
      }
      return { checks: judge('recovery', limits, { maxS: worst }) };
    },
  };
}
