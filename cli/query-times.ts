// The flags that say at which times a command gives its results.
import { Option, type Command } from 'commander';
import { InputError } from '../src/errors.js';
import type { Numbers } from '../src/math/vector.js';
import { checkInside, evenTimes, isInside, placeOf } from '../src/motion/times.js';
import { counted } from '../src/wording.js';
import { readTimedTable } from './attitude-file.js';
import { positiveNumber } from './flag-values.js';
import { printNotice, warnOfIdleFlag } from './messages.js';

export interface QueryFlags {
  rateHz?: number;
  at?: string;
  skipOutside?: boolean;
}

export function addQueryFlags(command: Command): Command {
  return command
    .option('--rate-hz <rate>', 'give results at this rate, from the first time of the input', positiveNumber)
    .addOption(
      new Option(
        '--at <file>',
        'or at the times in this file: a time_s column, or one time a line',
      ).conflicts('rateHz'),
    )
    .option('--skip-outside', 'with --at, leave out the times that the input does not cover');
}

/** The times that the flags ask for, all inside the checked `timesS`. */
export async function queryTimes(
  { rateHz, at, skipOutside }: QueryFlags,
  timesS: Numbers,
): Promise<Float64Array> {
  if (skipOutside && at === undefined) warnOfIdleFlag('--skip-outside', 'without --at');
  if (rateHz !== undefined) return evenTimes(timesS[0], timesS[timesS.length - 1], rateHz);
  if (at === undefined) throw new InputError('Say at which times you want results: give --rate-hz or --at.');
  const { timesS: askedS, source } = await readTimedTable(at);
  const insideS = askedS.filter((timeS) => isInside(timesS, timeS));
  if (insideS.length === 0) checkInside(askedS, timesS, source);
  if (!skipOutside) checkInside(askedS, timesS, source, 'Give --skip-outside to leave such times out.');

  if (insideS.length < askedS.length) {
    const message = `Left out ${counted(askedS.length - insideS.length, 'time')} outside the data.`;
    printNotice({ code: 'times-outside', level: 'info', message });
  }
  const row = askedS.findIndex((timeS, index) => index > 0 && timeS <= askedS[index - 1]);
  if (row > 0) {
    const fault = askedS[row] === askedS[row - 1] ? 'repeated' : 'not sorted';
    const message = `${placeOf(source, row)}: the time ${askedS[row]} s is ${fault}. The results keep this file's order.`;
    printNotice({ code: 'times-unsorted', level: 'warning', message });
  }
  return insideS;
}
