import type { ReadOptions } from '../sensors/reading.js';
import { counted, printable } from '../wording.js';
import { encodeLine } from './characters.js';
import { openLabelled } from './labelled-opening.js';
import { NumberList } from './number-list.js';
import { usualCount } from './survey.js';
import { guessColumns } from './unnamed.js';
import { Unwrapper } from './wrapping.js';

const RECENT_LINES = 12;
const TRIED_LINES = 400;

/** Shows a line of a text that gave no samples, and says what to do. It names fields only as has been seen to work. */
export function describeUnknownText(allLines: readonly string[], options: ReadOptions): string {
  const [numbers, wrapper] = [new NumberList(), new Unwrapper()];
  const countOf = (text: string): number => {
    const line = encodeLine(text);
    numbers.read(line, wrapper.unwrap(line, false));
    return numbers.count;
  };
  const lines = allLines.slice(-TRIED_LINES);
  // From well after any banner.
  const line =
    lines
      .filter(Boolean)
      .slice(-RECENT_LINES)
      .toSorted((a, b) => countOf(a) - countOf(b))
      .at(-1) ?? '';
  const [shown, count] = [`It is text, such as "${printable(line)}".`, countOf(line)];
  const given = options.columns?.length;
  if (given !== undefined && given !== count)
    return `${shown} That line has ${counted(count, 'number')}, and --columns names ${given}. Name each once, with _ for one to skip.`;
  const bareCount = usualCount(lines);
  if (bareCount === undefined)
    return `${shown} A sample needs three gyro and three accelerometer readings: under labels such as "gyro x", or on one line and named with --columns.`;
  const { columns, evidence } = guessColumns(openLabelled(lines, { bareCount }), options);
  return columns
    ? `${shown} Of its numbers, ${evidence}. These give plausible samples, if they are right: --columns ${columns.join(',')}`
    : `${shown} Of its numbers, ${evidence}. Name all ${bareCount} in their order with --columns (time, gx, gy, gz, ax, ay, az, or _ to skip one).`;
}
