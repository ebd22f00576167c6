import type { ChartBlock } from '../../src/reports/report.js';
import { LatencyHistogram } from '../../src/live/latency-histogram.js';
import { DEFAULT_BUDGET_US } from '../../src/pipeline/options.js';
import { percentiles } from '../percentiles.js';
import type { CaseResult } from '../results.js';
import type { Checks, LatencyLimits } from '../suite-schema.js';
import type { Trace } from '../unpaced.js';
import { cannotJudge, COLORS, EMPTY_SPAN, judge, timeChart, within, worstOf } from './judge.js';
import type { Findings, Measurement, Series } from './judge.js';

type Kind = 'tick' | 'wire';

/** The first samples wait for detection and for the clock, which is start-up and not latency. Some wait for longer. */
const START_UP_S = 0.5;
const DEFAULT_BUDGETS_US = { tick: DEFAULT_BUDGET_US, wire: 1000 };
const UNPACED = 'an unpaced run has no latency';

function durations({ ticks }: Trace, kind: Kind, limits: LatencyLimits = {}): Series {
  const timed = within(ticks, { fromS: START_UP_S, ...limits }).filter(
    (tick) => tick[`${kind}Us`] !== undefined && !(tick.isStartUp && limits.fromS === undefined),
  );
  return { timesS: timed.map(({ timeS }) => timeS), values: timed.map((tick) => tick[`${kind}Us`] ?? 0) };
}

export function checkLatency(trace: Trace, kind: Kind, given: LatencyLimits): Findings {
  // A budget alone allows no overrun.
  const limits = given.budgetUs === undefined ? given : { overruns: 0, ...given };
  if (!trace.live) return cannotJudge(kind, limits, UNPACED, 'skip');
  if (kind === 'wire' && trace.ticks.every(({ wireUs }) => wireUs === undefined))
    return cannotJudge(kind, limits, 'only a played serial port tells when it wrote', 'skip');
  const series = durations(trace, kind, limits);
  if (series.values.length === 0) return cannotJudge(kind, limits, EMPTY_SPAN);
  const { budgetUs = DEFAULT_BUDGETS_US[kind] } = limits;
  const lateS = series.timesS.filter((_, index) => series.values[index] > budgetUs);
  const { atS } = worstOf(series);
  const measured: Record<string, Measurement> = {
    overruns: { value: lateS.length, atS: lateS[0], note: `of ${budgetUs} µs` },
  };
  for (const [key, value] of Object.entries(percentiles(series.values))) measured[key] = { value, atS };
  return { checks: judge(kind, limits, measured) };
}

export function checkCollections({ live }: Trace, limits: NonNullable<Checks['collections']>): Findings {
  if (!live) return cannotJudge('collections', limits, UNPACED, 'skip');
  return {
    checks: judge('collections', limits, { longestMs: { value: Math.max(0, ...live.collectionsMs) } }),
  };
}

function distribution({ values }: Series): { x: number[]; y: number[] } {
  const histogram = new LatencyHistogram(Infinity);
  for (const durationUs of values) histogram.book({ startS: 0, endS: durationUs / 1e6 });
  const bins = histogram.bins();
  return { x: bins.map(({ upToUs }) => upToUs), y: bins.map(({ count }) => count) };
}

/** What every paced run reports, whether it is checked or not. */
export function describeLatency(trace: Trace, checks: Checks): Pick<CaseResult, 'latency' | 'charts'> {
  if (!trace.live) return { charts: [] };
  const { collectionsMs } = trace.live;
  const measured = (['tick', 'wire'] as const)
    .map((kind) => ({ kind, label: `${kind} time`, series: durations(trace, kind, checks[kind]) }))
    .filter(({ series }) => series.values.length > 0);
  const charts: ChartBlock[] = [
    timeChart('Latency', 'µs', Object.fromEntries(measured.map(({ label, series }) => [label, series]))),
    {
      type: 'chart',
      title: 'Latency distribution',
      x: { label: 'µs', log: true },
      y: { label: 'samples', log: true },
      series: measured.map(({ label, series }, index) => ({
        label,
        color: COLORS[index],
        style: 'bars',
        ...distribution(series),
      })),
      limits: measured.flatMap(({ kind }) => {
        const value = checks[kind]?.budgetUs;
        return value === undefined ? [] : { axis: 'x' as const, value, label: `${kind} budget` };
      }),
    },
  ];
  return {
    latency: {
      ...Object.fromEntries(measured.map(({ kind, series }) => [kind, percentiles(series.values)])),
      collections: collectionsMs.length,
      longestCollectionMs: Math.max(0, ...collectionsMs),
    },
    charts: measured.length > 0 ? charts : [],
  };
}
