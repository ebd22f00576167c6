import { InputError } from '../../errors.js';
import type { Numbers } from '../../math/vector.js';
import { checkInside, evenTimes, isInside, placeOf, withoutDropouts } from '../../motion/times.js';
import { Notices, type NoticeSink } from '../../sensors/notice.js';
import { counted } from '../../wording.js';
import { holdErrors, type Input } from '../file-bytes.js';
import { readTimes } from './table.js';

/** At which times results are wanted. Give `rateHz` or `at`. */
export interface ResultTimeOptions {
  /** Even times, from the first of the input. */
  rateHz?: number;
  /** The times in a file, in its order: its time column, or the first field of each line. */
  at?: Input;
  /** Leaves out the times of `at` that the input does not cover. Without it they are an error. */
  skipOutside?: boolean;
  /** Leaves out the times that fall in a dropout of the input. */
  skipDropouts?: boolean;
  onNotice?: NoticeSink;
}

async function timesAt(
  at: Input,
  timesS: Numbers,
  { skipOutside, onNotice }: ResultTimeOptions,
  notices: Notices,
): Promise<Float64Array> {
  const { timesS: askedS, source } = await readTimes(at, notices, { onNotice });
  const insideS = askedS.filter((timeS) => isInside(timesS, timeS));
  if (insideS.length === 0) checkInside(askedS, timesS, source);
  if (!skipOutside) checkInside(askedS, timesS, source, 'Give --skip-outside to leave such times out.');
  if (insideS.length < askedS.length)
    notices.inform(
      'times-outside',
      `Left out ${counted(askedS.length - insideS.length, 'time')} outside the data.`,
    );
  const row = askedS.findIndex((timeS, index) => index > 0 && timeS <= askedS[index - 1]);
  if (row > 0) {
    const fault = askedS[row] === askedS[row - 1] ? 'repeated' : 'not sorted';
    notices.warn(
      'times-unsorted',
      `${placeOf(source, row)}: the time ${askedS[row]} s is ${fault}. The results keep this file's order.`,
    );
  }
  return insideS;
}

/** The times that the options ask for, all inside the rising `timesS` of a trajectory. */
export async function resultTimes(timesS: Numbers, options: ResultTimeOptions): Promise<Float64Array> {
  const { rateHz, at, skipOutside, skipDropouts } = options;
  holdErrors(at);
  const notices = new Notices(options.onNotice);
  if (skipOutside && at === undefined)
    notices.warn('flag-idle', '--skip-outside has no effect without --at.');
  if ((rateHz === undefined) === (at === undefined))
    throw new InputError('Say at which times you want results: give --rate-hz or --at.');
  const askedS =
    at === undefined
      ? evenTimes(timesS[0], timesS[timesS.length - 1], rateHz ?? NaN)
      : await timesAt(at, timesS, options, notices);
  return skipDropouts ? withoutDropouts(askedS, [timesS], notices) : askedS;
}
