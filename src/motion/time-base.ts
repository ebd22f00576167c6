import { InputError } from '../errors.js';
import { medianStep } from '../math/statistics.js';
import type { Numbers } from '../math/vector.js';
import type { Notices } from '../sensors/notice.js';
import { counted } from '../wording.js';
import { checkSeries } from './series.js';
import { checkTimes, shareOf } from './times.js';

/** One axis of one sensor, in SI, at its own times. */
export interface Channel {
  /** For messages. */
  name: string;
  timesS: Numbers;
  values: Numbers;
  /** The size of reading at which it clips. Without it, a flat top is looked for. */
  range?: number;
}

/** Evenly spaced times. */
export interface TimeBase {
  timesS: Float64Array;
  stepS: number;
}

/** A step is bridged up to this many seconds, or this many usual steps if that is longer. */
const BRIDGE_S = 0.25;
const BRIDGE_STEPS = 6;
/** A step longer than this many usual ones has lost samples. */
const MISSING_STEPS = 1.75;
/** A channel may start late or end early by this many of its steps, and holds its value meanwhile. */
const HELD_STEPS = 2;
/** Another channel sets the rate only if it is this much faster than the first. */
const FASTER = 1.5;

export function checkChannels(channels: readonly Channel[], least = 2): void {
  for (const { name, timesS, values } of channels) {
    checkTimes(timesS, { name }, least);
    checkSeries(values, timesS.length, 1, 'reading', { name });
  }
}

interface Sampling {
  name: string;
  firstS: number;
  lastS: number;
  stepS: number;
  missing: number;
  /** As if none were missing. */
  rows: number;
}

function samplingOf({ name, timesS }: Channel): Sampling {
  const stepS = medianStep(timesS);
  let missing = 0;
  for (let row = 1; row < timesS.length; row++) {
    const lengthS = timesS[row] - timesS[row - 1];
    if (lengthS > Math.max(BRIDGE_S, BRIDGE_STEPS * stepS)) {
      throw new InputError(
        `${name} has no reading from ${timesS[row - 1]} s to ${timesS[row]} s, and motion cannot be integrated across such a gap. Choose one side with --from-s or --to-s.`,
      );
    }
    if (lengthS > MISSING_STEPS * stepS) missing += Math.round(lengthS / stepS) - 1;
  }
  return {
    name,
    firstS: timesS[0],
    lastS: timesS[timesS.length - 1],
    stepS,
    missing,
    rows: timesS.length + missing,
  };
}

/** Even times at the rate of the first channel, or of a much faster one, over the span that all of them cover. */
export function commonTimeBase(channels: readonly Channel[], notices?: Notices): TimeBase {
  const samplings = channels
    .filter(({ timesS }, index) => channels.findIndex((other) => other.timesS === timesS) === index)
    .map(samplingOf);
  const lead = samplings.reduce((best, other) => (other.stepS * FASTER < best.stepS ? other : best));
  const stepS = (lead.lastS - lead.firstS) / (lead.rows - 1);
  const fromS = Math.max(...samplings.map((one) => one.firstS - HELD_STEPS * one.stepS));
  const toS = Math.min(...samplings.map((one) => one.lastS + HELD_STEPS * one.stepS));
  const first = Math.max(0, Math.ceil((fromS - lead.firstS) / stepS));
  const end = Math.min(lead.rows, Math.floor((toS - lead.firstS) / stepS) + 1);
  if (end - first < 2) {
    const spans = samplings.map(({ name, firstS, lastS }) => `${name} runs from ${firstS} s to ${lastS} s`);
    throw new InputError(`The channels do not overlap in time: ${spans.join(', ')}. Put them on one clock.`);
  }
  const timesS = new Float64Array(end - first).map((_, row) => lead.firstS + (first + row) * stepS);

  if (timesS.length < lead.rows) {
    const span = `${timesS[0].toFixed(3)} s to ${timesS[timesS.length - 1].toFixed(3)} s`;
    notices?.inform('span-trimmed', `Only ${span} is covered by every channel, and the rest is left out.`);
  }
  const holed = samplings.find(({ missing }) => missing > 0);
  if (holed) {
    const lost = counted(holed.missing, 'missing sample');
    notices?.inform('samples-bridged', `Straight lines bridge about ${lost} of ${holed.name}.`);
  }
  return { timesS, stepS };
}

/** A channel's values at other sorted times, by linear interpolation. Beyond its ends it holds its value. */
export function interpolateChannel(
  { timesS, values }: Pick<Channel, 'timesS' | 'values'>,
  atS: Numbers,
): Float64Array {
  const result = new Float64Array(atS.length);
  for (let i = 0, row = 0; i < atS.length; i++) {
    while (row + 2 < timesS.length && timesS[row + 1] <= atS[i]) row++;
    result[i] = values[row] + shareOf(timesS, row, atS[i]) * (values[row + 1] - values[row]);
  }
  return result;
}
