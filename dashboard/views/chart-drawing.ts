// The parts of a chart that uPlot leaves to its caller: ranges, tick labels, lines, grouped bars and limit lines.
import uPlot from 'uplot';
import type { ChartAxis, ChartLayout, LimitLine } from '../../src/reports/report.js';
import { shortNumber } from './dom.js';
import { COLORS, FONT_FAMILY } from './theme.js';

const FONT_PX = 11;

/** The range that holds these values, with `margin` of its span to spare at each end. */
export function axisRange(axis: ChartAxis, values: (number | null)[], margin: number): [number, number] {
  const [forward, back] = axis.log ? [Math.log10, (power: number) => 10 ** power] : [Number, Number];
  const known = values.flatMap((value) => (value === null ? [] : forward(value))).filter(Number.isFinite);
  const [low, high] = known.length > 0 ? [Math.min(...known), Math.max(...known)] : [0, 1];
  const flatSpan = axis.log ? 1 : Math.abs(low) || 1;
  const span = Math.max(high - low, axis.leastSpan ?? 0) || flatSpan;
  const [middle, half] = [(low + high) / 2, span * (0.5 + margin)];
  return [axis.min ?? back(middle - half), axis.max ?? back(middle + half)];
}

/** Powers of ten, with steps between them while there is room. */
function logTicks(low: number, high: number): number[] {
  const decades = Math.log10(high / low);
  const steps = decades < 0.7 ? [1, 1.5, 2, 3, 4, 5, 6, 8] : decades < 2.5 ? [1, 2, 5] : [1];
  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power += Math.ceil(decades / 8))
    ticks.push(...steps.map((step) => Number(`${step}e${power}`)));
  return ticks.filter((tick) => tick >= low && tick <= high);
}

export function axisOptions(
  { label, suffix = '', log, categories }: ChartLayout['x'],
  side: 'x' | 'y',
): uPlot.Axis {
  const font = `${FONT_PX}px ${FONT_FAMILY}`;
  const widest = (labels: string[] | null): number =>
    Math.max(4, ...(labels ?? []).map((text) => text.length));
  return {
    ...(label && { label, labelFont: font, labelSize: 16 }),
    ...(log && { splits: (_plot, _axis, low, high) => logTicks(low, high), filter: (_plot, ticks) => ticks }),
    ...(categories && { splits: () => categories.map((_, index) => index) }),
    font,
    stroke: COLORS.muted,
    grid: { stroke: COLORS.line, width: 1 },
    ticks: { show: false },
    space: side === 'x' ? 60 : 24,
    size: side === 'x' ? 20 : (_plot, labels) => 10 + 7 * widest(labels),
    values: (_plot, ticks) => ticks.map((tick) => categories?.[tick] ?? shortNumber(tick, 12) + suffix),
  };
}

function plotArea({ bbox }: uPlot): Path2D {
  return new Path2D(`M${bbox.left} ${bbox.top}h${bbox.width}v${bbox.height}h${-bbox.width}z`);
}

/** A line that lifts the pen at null. uPlot's own masks a break instead, and misses one narrower than a pixel. */
export const linePaths: uPlot.Series.PathBuilder = (plot, series) => {
  const stroke = new Path2D();
  let drawing = false;
  Array.from<number | null | undefined>(plot.data[series]).forEach((value, index) => {
    // Joined series have holes where only the others have a point.
    if (value === undefined) return;
    if (value !== null)
      stroke[drawing ? 'lineTo' : 'moveTo'](
        plot.valToPos(plot.data[0][index], 'x', true),
        plot.valToPos(value, 'y', true),
      );
    drawing = value !== null;
  });
  return { stroke, clip: plotArea(plot) };
};

/** Draws one of the series numbered in `group`. Those that have a value at an x stand side by side there. */
export function barPaths(group: number[]): uPlot.Series.PathBuilder {
  return (plot, series) => {
    const { top, height, width } = plot.bbox;
    const centres = Array.from(plot.data[0], (x) => plot.valToPos(x, 'x', true));
    const pitch = centres
      .slice(1)
      .reduce((least, centre, index) => Math.min(least, centre - centres[index]), width / 8);
    const base = plot.scales.y.distr === 3 ? top + height : plot.valToPos(0, 'y', true);
    const fill = new Path2D();
    centres.forEach((centre, index) => {
      const value = plot.data[series][index];
      if (typeof value !== 'number') return;
      const present = group.filter((other) => typeof plot.data[other][index] === 'number');
      const barWidth = Math.max(1, (0.85 * pitch) / present.length);
      const left = centre + (present.indexOf(series) - present.length / 2) * barWidth;
      fill.rect(left, base, barWidth, plot.valToPos(value, 'y', true) - base);
    });
    return { fill, stroke: null, clip: plotArea(plot) };
  };
}

export function drawLimit(plot: uPlot, { axis, value, label }: LimitLine): void {
  const { ctx: context, bbox: box } = plot;
  const pixel = uPlot.pxRatio;
  const at = plot.valToPos(value, axis, true);
  const [right, bottom] = [box.left + box.width, box.top + box.height];
  if (!(axis === 'x' ? at >= box.left && at <= right : at >= box.top && at <= bottom)) return;
  context.save();
  context.strokeStyle = context.fillStyle = COLORS.accent;
  context.lineWidth = pixel;
  context.setLineDash([5 * pixel, 4 * pixel]);
  context.stroke(new Path2D(axis === 'x' ? `M${at} ${box.top}V${bottom}` : `M${box.left} ${at}H${right}`));
  context.font = `${FONT_PX * pixel}px ${FONT_FAMILY}`;
  const toTheRight = axis === 'x' && at < box.left + box.width / 2;
  context.textAlign = toTheRight ? 'left' : 'right';
  context.textBaseline = axis === 'x' ? 'top' : 'bottom';
  if (axis === 'x') context.fillText(label, at + (toTheRight ? 5 : -5) * pixel, box.top);
  else context.fillText(label, right, at - 2 * pixel);
  context.restore();
}
