import { flatTop, STATED_MARGIN, stretchesBeyond } from '../sensors/clipping.js';
import { matchTemplate } from './clip-template.js';
import { PolynomialFit } from './polynomial-fit.js';
import type { Stretch } from './still-stretches.js';
import type { Channel } from './time-base.js';

export interface FillOptions {
  /** The same channel from a run in which it did not clip. Its times need not line up. */
  template?: Channel;
  /** Where the channel states no range, a flat top smaller than this is not taken for one. */
  smallestRange?: number;
}

export interface FilledChannel {
  values: Float64Array;
  /** 1 for each sample that was at the limit. */
  clipped: Uint8Array;
  stretches: number;
  /** Stretches that stay at the limit, for want of readings on both sides. */
  unfilled: number;
  /** A flat top that was left alone, because it may as well be steady motion. */
  doubtfulLevel?: number;
}

/** A longer flat top may be steady motion, which a cubic would spoil. */
const LONGEST_UNSTATED_S = 0.5;
/** A flat top is only the rounding of a smooth peak unless a fill rises above it by this share. */
const LEAST_RISE = 0.01;
/** Each side of the fit is this share of the stretch: longer resists noise, shorter follows the curve. */
const SIDE_SHARE = 0.15;
const SHORTEST_SIDE = 4;

/** Replaces each stretch at the end of the sensor's range by a cubic fitted to both sides of it. */
export function fillClipped(
  channel: Channel,
  { template, smallestRange = 0 }: FillOptions = {},
): FilledChannel {
  const { timesS, values, range } = channel;
  const result: FilledChannel = {
    values: Float64Array.from(values),
    clipped: new Uint8Array(values.length),
    stretches: 0,
    unfilled: 0,
  };
  const limits = [1, -1].map((sign) => {
    const level = range === undefined ? flatTop(values, sign, smallestRange) : STATED_MARGIN * range;
    const stretches = stretchesBeyond(values, sign, level);
    for (const { start, end } of stretches) result.clipped.fill(1, start, end);
    return { sign, level, stretches };
  });

  for (const { sign, level, stretches } of limits) {
    if (stretches.length === 0) continue;
    // A template that clipped too would pass on its flat top.
    const whole = template && { ...template, values: fillClipped(template, { smallestRange }).values };
    const guide = whole && matchTemplate(whole, channel, sign);
    const fills = stretches.map((stretch) => fitAcross(channel, result.clipped, stretch, guide));
    if (range === undefined) {
      const isLong = stretches.some(({ start, end }) => timesS[end - 1] - timesS[start] > LONGEST_UNSTATED_S);
      const rises = fills.some((fill) => fill?.some((value) => sign * value > (1 + LEAST_RISE) * level));
      if (isLong || !rises) {
        if (isLong || fills.includes(undefined)) result.doubtfulLevel = level;
        for (const { start, end } of stretches) result.clipped.fill(0, start, end);
        continue;
      }
    }
    stretches.forEach(({ start }, index) => {
      // The truth was at least what the sensor showed.
      fills[index]?.forEach(
        (value, i) => (result.values[start + i] = sign * Math.max(sign * value, sign * values[start + i])),
      );
    });
    result.stretches += stretches.length;
    result.unfilled += fills.filter((fill) => fill === undefined).length;
  }
  return result;
}

/** The unclipped rows nearest to one edge of a stretch. */
function sideOf(clipped: Uint8Array, edge: number, direction: number, length: number): number[] {
  const wanted = Math.max(SHORTEST_SIDE, Math.ceil(SIDE_SHARE * length));
  const rows: number[] = [];
  for (let away = 0; away < 3 * wanted && rows.length < wanted; away++) {
    if (clipped[edge + direction * away] === 0) rows.push(edge + direction * away);
  }
  return rows;
}

function fitAcross(
  { timesS, values }: Channel,
  clipped: Uint8Array,
  { start, end }: Stretch,
  guide: ReturnType<typeof matchTemplate> | undefined,
): Float64Array | undefined {
  const before = sideOf(clipped, start - 1, -1, end - start).reverse();
  const after = sideOf(clipped, end, 1, end - start);
  if (before.length < 2 || after.length < 2) return undefined;
  const sides = [...before, ...after];
  const shape = guide?.(sides, timesS[start], timesS[end - 1]) ?? (() => 0);
  const cubic = new PolynomialFit(
    sides.map((row) => timesS[row]),
    3,
  ).through(sides.map((row) => values[row] - shape(timesS[row])));
  return new Float64Array(end - start).map((_, i) => shape(timesS[start + i]) + cubic(timesS[start + i]));
}
