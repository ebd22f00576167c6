// The data of the generic report: selfContainedPage('report', title, report). Every string is shown as plain text.

export interface Report {
  /** A line under the title. */
  subtitle?: string;
  verdict?: Verdict;
  sections: ReportSection[];
}

export type Verdict = 'pass' | 'warn' | 'fail' | 'skip';

export interface ReportSection {
  title: string;
  verdict?: Verdict;
  /** Charts that follow one another stand side by side where there is room. */
  blocks: ReportBlock[];
}

export type ReportBlock = TextBlock | TableBlock | ChartBlock | CloudBlock;

/** Points in space about a sphere at the origin, which the reader can turn. Their colour shows how far off it they lie. */
export interface CloudBlock {
  type: 'cloud';
  title: string;
  /** x, y and z of each point in turn. */
  points: ArrayLike<number>;
  radius: number;
}

export interface TextBlock {
  type: 'text';
  text: string;
  /** In a fixed-width font, with its spacing kept. */
  code?: boolean;
}

export interface TableBlock {
  type: 'table';
  columns: string[];
  rows: { cells: (string | number)[]; verdict?: Verdict }[];
}

export interface ChartBlock extends ChartLayout {
  type: 'chart';
  series: (SeriesStyle & Points)[];
}

export interface ChartLayout {
  title?: string;
  x: ChartAxis & {
    /** Names for the positions 0, 1, 2 and so on. */
    categories?: string[];
  };
  y: ChartAxis;
  limits?: LimitLine[];
}

export interface ChartAxis {
  /** With its unit. */
  label?: string;
  /** Follows each tick's number, where there is no room for a label. */
  suffix?: string;
  /** Values of 0 and below are left out. */
  log?: boolean;
  /** By default the axis takes in the data and the limit lines. */
  min?: number;
  max?: number;
  /** A linear axis spans at least this much, so that noise looks small. */
  leastSpan?: number;
}

export interface LimitLine {
  axis: 'x' | 'y';
  value: number;
  label: string;
}

export interface SeriesStyle {
  label: string;
  /** A line by default. */
  style?: 'line' | 'dashed' | 'points' | 'bars';
  /** Its place in the palette, by default its place in the chart. 0, 1 and 2 are the colours of x, y and z. */
  color?: number;
}

/** `x` ascends, and each series has its own. A `y` of null or NaN breaks the line. */
export interface Points {
  x: ArrayLike<number>;
  y: ArrayLike<number | null>;
}

/** At most `most` points that draw as the whole series does: its ends, and each stretch's extremes and break. */
export function thinSeries(x: Points['x'], y: Points['y'], most = 2000): Points {
  const kept = x.length <= most ? Array.from(x, (_, index) => index) : extremeIndices(y, most);
  return { x: kept.map((index) => x[index]), y: kept.map((index) => y[index]) };
}

function extremeIndices(y: Points['y'], most: number): number[] {
  const stretches = Math.max(1, Math.floor((most - 2) / 3));
  const kept = new Set([0, y.length - 1]);
  for (let stretch = 0; stretch < stretches; stretch++) {
    const start = Math.floor((stretch * y.length) / stretches);
    const end = Math.floor(((stretch + 1) * y.length) / stretches);
    let [lowest, highest, lowestAt, highestAt, breakAt] = [Infinity, -Infinity, -1, -1, -1];
    for (let index = start; index < end; index++) {
      const value = y[index] ?? NaN;
      if (Number.isNaN(value)) breakAt = index;
      if (value < lowest) [lowest, lowestAt] = [value, index];
      if (value > highest) [highest, highestAt] = [value, index];
    }
    for (const index of [lowestAt, highestAt, breakAt]) if (index >= 0) kept.add(index);
  }
  return [...kept].sort((first, second) => first - second);
}
