import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import type { ChartLayout, Points, SeriesStyle } from '../../src/reports/report.js';
import { axisOptions, axisRange, barPaths, drawLimit, linePaths } from './chart-drawing.js';
import { element, shortNumber } from './dom.js';
import { paletteColor } from './theme.js';

export interface ChartOptions extends ChartLayout {
  series: SeriesStyle[];
  /** Called with the x of a click. */
  onPick?: (x: number) => void;
}

const BLUE = 2;

/** A series that stands alone is blue, as red would read as a failure. */
function seriesColor(all: SeriesStyle[], index: number): string {
  return paletteColor(all[index].color ?? (all.length === 1 ? BLUE : index));
}

function seriesOptions(series: SeriesStyle, index: number, all: SeriesStyle[]): uPlot.Series {
  const stroke = seriesColor(all, index);
  const bars = all.flatMap(({ style }, place) => (style === 'bars' ? place + 1 : []));
  const line = { stroke, width: 1.5, pxAlign: false, points: { show: false } };
  switch (series.style) {
    case 'bars':
      return { ...line, width: 0, fill: stroke, paths: barPaths(bars) };
    case 'points':
      return { ...line, paths: () => null, points: { show: true, size: 5, fill: stroke } };
    default:
      return { ...line, paths: linePaths, dash: series.style === 'dashed' ? [6, 5] : [] };
  }
}

function caption({ title = '', series }: ChartOptions): HTMLElement {
  const keys = series.map(({ label }, index) => {
    const key = element('span', 'chart-key', label);
    key.style.setProperty('--tone', seriesColor(series, index));
    return key;
  });
  return element('figcaption', '', element('h3', '', title), ...(keys.length > 1 || !title ? keys : []));
}

/** A chart that fills its `element`, whose size CSS sets. Dragging zooms in, and a double click zooms out. */
export class Chart {
  readonly element: HTMLElement;

  readonly #options: ChartOptions;
  readonly #plot: uPlot;
  readonly #tip = element('div', 'chart-tip');
  readonly #mark = element('div', 'chart-mark');
  #markX: number | undefined;

  constructor(options: ChartOptions, points?: Points[]) {
    this.#options = options;
    const area = element('div', 'chart-plot');
    this.element = element('figure', 'chart', caption(options), area);
    this.#plot = new uPlot(this.#plotOptions(), [[], ...options.series.map(() => [])], area);
    this.#tip.hidden = this.#mark.hidden = true;
    this.#plot.over.append(this.#mark, this.#tip);
    this.#plot.over.addEventListener('click', ({ offsetX }) =>
      options.onPick?.(this.#plot.posToVal(offsetX, 'x')),
    );
    new ResizeObserver(() => {
      if (area.clientWidth > 0) this.#plot.setSize({ width: area.clientWidth, height: area.clientHeight });
    }).observe(area);
    if (points) this.setData(points);
  }

  /** One set of points a series. */
  setData(points: Points[]): void {
    const { x: xAxis, y: yAxis } = this.#options;
    const tables = points.map(({ x, y }) => {
      const kept = Array.from(x, (_, index) => index).filter((index) => drawable(x[index], xAxis.log));
      return [
        kept.map((index) => x[index]),
        kept.map((index) => (drawable(y[index], yAxis.log) ? y[index] : null)),
      ];
    }) as uPlot.AlignedData[];
    if (tables.length > 0) this.#plot.setData(uPlot.join(tables));
  }

  /** Puts a vertical line at `x`, such as the present moment of an animation. Cheap enough for every frame. */
  markX(x: number | undefined): void {
    this.#markX = x;
    const left = x === undefined ? NaN : this.#plot.valToPos(x, 'x');
    this.#mark.hidden = !(left >= 0 && left <= this.#plot.bbox.width / uPlot.pxRatio);
    this.#mark.style.left = `${left}px`;
  }

  #plotOptions(): uPlot.Options {
    const { x, y, series, limits = [] } = this.#options;
    const hasBars = series.some(({ style }) => style === 'bars');
    const limitsOn = (side: string): number[] =>
      limits.filter(({ axis }) => axis === side).map(({ value }) => value);
    const xRange: uPlot.Range.Function = (plot, low, high) => {
      const zoomed = low > plot.data[0][0] || high < plot.data[0][plot.data[0].length - 1];
      if (zoomed) return [low, high];
      if (x.categories) return [-0.5, x.categories.length - 0.5];
      return axisRange(x, [low, high, ...limitsOn('x')], hasBars ? 0.07 : 0);
    };
    const yRange: uPlot.Range.Function = (_plot, low, high) => {
      const floor = hasBars ? (y.log ? low / 2 : 0) : null;
      const [bottom, top] = axisRange(y, [low, high, floor, ...limitsOn('y')], 0.08);
      return [floor === 0 && low >= 0 ? (y.min ?? 0) : bottom, top];
    };
    return {
      width: 400,
      height: 200,
      padding: [8, 24, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false } },
      scales: {
        x: { time: false, distr: x.log ? 3 : 1, range: xRange },
        y: { distr: y.log ? 3 : 1, range: yRange },
      },
      axes: [axisOptions(x, 'x'), axisOptions(y, 'y')],
      series: [{}, ...series.map(seriesOptions)],
      hooks: {
        draw: [(plot) => limits.forEach((limit) => drawLimit(plot, limit)), () => this.markX(this.#markX)],
        setCursor: [(plot) => this.#showValues(plot)],
      },
    };
  }

  #showValues({ cursor: { idx: index, left = 0 }, data, over }: uPlot): void {
    this.#tip.hidden = typeof index !== 'number';
    if (typeof index !== 'number' || index >= data[0].length) return;
    const { x, series } = this.#options;
    const lines = series.map(({ label }, place) => {
      let nearest = index;
      while (nearest > 0 && data[place + 1][nearest] === undefined) nearest--;
      const value = data[place + 1][nearest];
      return `${label}  ${typeof value === 'number' ? shortNumber(value) : '–'}`;
    });
    this.#tip.textContent = [x.categories?.[data[0][index]] ?? shortNumber(data[0][index], 6), ...lines].join(
      '\n',
    );
    this.#tip.style.left = `${left}px`;
    this.#tip.style.translate = left > over.clientWidth / 2 ? 'calc(-100% - 8px)' : '8px';
  }
}

function drawable(value: number | null, log = false): boolean {
  return value !== null && Number.isFinite(value) && (!log || value > 0);
}
