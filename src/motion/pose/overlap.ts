// Brings two bodies, each with its own times, to one time base.
import { InputError } from '../../errors.js';
import type { Numbers } from '../../math/vector.js';
import { Notices, type NoticeSink } from '../../sensors/notice.js';
import { counted } from '../../wording.js';
import {
  checkTimes,
  evenTimes,
  isInside,
  warnOfDropouts,
  withoutDropouts,
  type SeriesSource,
} from '../times.js';

export interface TimeOptions {
  /** Gives results at this fixed rate, instead of at the times of body a. */
  rateHz?: number;
  /** Added to the times of body b, to bring them to the clock of body a. */
  offsetS?: number;
  /** Leaves out the times that fall in a dropout of either body. */
  skipDropouts?: boolean;
  onNotice?: NoticeSink;
}

/** The times of one body's rows, and its name in messages. */
export interface Timeline {
  timesS: Numbers;
  source: SeriesSource;
}

type Body = Pick<Timeline, 'timesS'> & Partial<Timeline>;

/** The checked times of both bodies, on the clock of the first. */
export function timelines(a: Body, b: Body, { offsetS = 0 }: TimeOptions): [Timeline, Timeline] {
  if (!Number.isFinite(offsetS)) throw new InputError(`The clock offset must be a number, not ${offsetS}.`);
  const sourceA = a.source ?? { name: 'body a' };
  const sourceB = b.source ?? { name: 'body b' };
  checkTimes(a.timesS, sourceA);
  checkTimes(b.timesS, sourceB);
  return [
    { timesS: a.timesS, source: sourceA },
    { timesS: Float64Array.from(b.timesS).map((timeS) => timeS + offsetS), source: sourceB },
  ];
}

/** The times at which two bodies are compared: those of `a` that `b` covers, or an even grid over what both cover. */
export function sharedTimes(
  a: Timeline,
  b: Timeline,
  { rateHz, skipDropouts, onNotice }: TimeOptions,
): Float64Array {
  const lastOf = ({ timesS }: Timeline): number => timesS[timesS.length - 1];
  const spanOf = (body: Timeline): string =>
    `${body.source.name} runs from ${body.timesS[0]} s to ${lastOf(body)} s`;
  const firstS = Math.max(a.timesS[0], b.timesS[0]);
  const lastS = Math.min(lastOf(a), lastOf(b));
  if (firstS > lastS) {
    throw new InputError(
      `The two bodies do not overlap in time: ${spanOf(a)}, and ${spanOf(b)}. If their clocks differ, give the seconds to add to the second one's times with --offset-s.`,
    );
  }
  const covered = Float64Array.from(a.timesS).filter((timeS) => isInside(b.timesS, timeS));
  const timesS = rateHz === undefined ? covered : evenTimes(firstS, lastS, rateHz);
  if (timesS.length === 0) {
    throw new InputError(
      `No row of ${a.source.name} falls in the time that both bodies cover, ${firstS} s to ${lastS} s. Choose the times with --rate-hz.`,
    );
  }
  if (covered.length < a.timesS.length) {
    onNotice?.({
      code: 'partial-overlap',
      level: 'info',
      message: `Both bodies are known from ${firstS} s to ${lastS} s, which leaves out ${counted(a.timesS.length - covered.length, 'row')} of ${a.source.name}.`,
    });
  }
  for (const body of [a, b])
    warnOfDropouts('gap-bridged', body.timesS, body.source, new Notices(onNotice), [firstS, lastS]);
  return skipDropouts ? withoutDropouts(timesS, [a.timesS, b.timesS], new Notices(onNotice)) : timesS;
}
