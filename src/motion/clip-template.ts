// Borrows the shape of a clipped peak from another run.
import { mean, medianStep } from '../math/statistics.js';
import type { Channel } from './time-base.js';
import { intervalAt, shareOf } from './times.js';

/** The template, shifted and scaled, at a time of the clipped channel. */
type Shape = (timeS: number) => number;

/** How many of the template's peaks are tried for one stretch, nearest in time first. */
const PEAKS_TRIED = 8;
const MOST_SHIFTS = 64;
/** The template is moved by this share of its step at the finest. */
const FINEST_SHIFT = 0.25;

/** The time of the top of each excursion past half the template's extreme. */
function peakTimes({ timesS, values }: Channel, sign: number): number[] {
  let extreme = 0;
  for (let row = 0; row < values.length; row++) extreme = Math.max(extreme, sign * values[row]);
  const peaksS: number[] = [];
  for (let row = 0; row < values.length; row++) {
    if (sign * values[row] <= extreme / 2) continue;
    let top = row;
    // It ends lower than it starts, so that noise does not split it.
    for (; row < values.length && sign * values[row] > 0.4 * extreme; row++) {
      if (sign * values[row] > sign * values[top]) top = row;
    }
    peaksS.push(timesS[top]);
  }
  return peaksS;
}

/** The slope of the line through (x, y), and the share of y's variance that it explains. */
function regression(xs: readonly number[], ys: readonly number[]): { scale: number; explained: number } {
  const [xMean, yMean] = [mean(xs), mean(ys)];
  let [xx, xy, yy] = [0, 0, 0];
  xs.forEach((x, i) => {
    xx += (x - xMean) ** 2;
    xy += (x - xMean) * (ys[i] - yMean);
    yy += (ys[i] - yMean) ** 2;
  });
  return xy > 0 ? { scale: xy / xx, explained: (xy * xy) / (xx * yy) } : { scale: 0, explained: 0 };
}

/**
 * For the stretches of one sign: slides the template's peaks through a stretch, and gives the shift and scale that
 * match the rows at its sides best. Undefined if none resembles them.
 */
export function matchTemplate(
  template: Channel,
  channel: Channel,
  sign: number,
): (sides: readonly number[], fromS: number, toS: number) => Shape | undefined {
  const { timesS, values } = template;
  const peaksS = peakTimes(template, sign);
  const finestS = FINEST_SHIFT * medianStep(timesS);
  const templateAt = (timeS: number): number => {
    const row = intervalAt(timesS, timeS);
    return values[row] + shareOf(timesS, row, timeS) * (values[row + 1] - values[row]);
  };

  return (sides, fromS, toS) => {
    const readings = sides.map((row) => channel.values[row]);
    let best = { scale: 0, explained: 0.5, shiftS: 0 };
    const search = (leastS: number, mostS: number): void => {
      const shifts = Math.min(MOST_SHIFTS, Math.ceil((mostS - leastS) / finestS));
      for (let i = 0; i <= shifts; i++) {
        const shiftS = leastS + (i * (mostS - leastS)) / shifts;
        const match = regression(
          sides.map((row) => templateAt(channel.timesS[row] + shiftS)),
          readings,
        );
        if (match.explained > best.explained) best = { ...match, shiftS };
      }
    };
    const nearest = intervalAt(peaksS, fromS - channel.timesS[0] + timesS[0]);
    const first = Math.max(0, Math.min(nearest - PEAKS_TRIED / 2, peaksS.length - PEAKS_TRIED));
    const slackS = 4 * finestS;
    for (const peakS of peaksS.slice(first, first + PEAKS_TRIED))
      search(peakS - toS - slackS, peakS - fromS + slackS);
    if (best.scale === 0) return undefined;
    const coarseS = (toS - fromS + 2 * slackS) / MOST_SHIFTS;
    search(best.shiftS - coarseS, best.shiftS + coarseS);
    return (timeS) => best.scale * templateAt(timeS + best.shiftS);
  };
}
