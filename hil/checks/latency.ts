import { Series } from '../../src/analysis/compare/series.js';
import { LatencyHistogram } from '../../src/live/latency-histogram.js';
import { DEFAULT_BUDGET_US } from '../../src/pipeline/options.js';
import type { ChartBlock } from '../../src/reports/report.js';
import { percentilesOfSorted, type Percentiles } from '../percentiles.js';
import type { CheckResult } from '../results.js';
import type { Subject } from '../subjects/subject.js';
import type { Checks, LatencyLimits } from '../suite-schema.js';
import type { Facts } from '../trace.js';
import { cannotJudge, COLORS, EMPTY_SPAN, isWithin, judge, timeChart } from './judge.js';
import type { Check, Measurement } from './judge.js';

type Kind = 'tick' | 'wire';

/** The first samples wait for detection and for the clock, which is start-up and not latency. Some wait for longer. */
const START_UP_S = 0.5;
const DEFAULT_BUDGETS_US = { tick: DEFAULT_BUDGET_US, wire: 1000 };
const PAGE_LENGTH = 4096;
const UNPACED = 'an unpaced run has no latency';

/** The tick times or the wire times of a run. */
class Durations {
  readonly kind: Kind;
  readonly limits: LatencyLimits | undefined;
  readonly series = new Series();
  readonly histogram = new LatencyHistogram(Infinity);

  readonly #span: LatencyLimits;
  readonly #budgetUs: number;
  /** In pages, as one array that grows needs twice its room. */
  readonly #pages: Float64Array[] = [];
  readonly #overruns: Measurement;
  #isTimed = false;
  #isOnlyStartUp = true;
  #percentiles: Percentiles | undefined;

  constructor(kind: Kind, limits: LatencyLimits | undefined) {
    this.kind = kind;
    // A budget alone allows no overrun.
    this.limits = limits?.budgetUs === undefined ? limits : { overruns: 0, ...limits };
    this.#span = { fromS: START_UP_S, ...limits };
    this.#budgetUs = limits?.budgetUs ?? DEFAULT_BUDGETS_US[kind];
    this.#overruns = { value: 0, note: `of ${this.#budgetUs} µs` };
  }

  get percentiles(): Percentiles {
    if (this.#percentiles) return this.#percentiles;
    const all = new Float64Array(this.#pages.length * PAGE_LENGTH);
    this.#pages.splice(0).forEach((page, index) => all.set(page, index * PAGE_LENGTH));
    return (this.#percentiles = percentilesOfSorted(all.subarray(0, this.series.count).sort()));
  }

  add(timeS: number, durationUs: number | undefined, isStartUp: boolean): void {
    if (durationUs === undefined) return;
    this.#isTimed = true;
    this.#isOnlyStartUp &&= isStartUp;
    if (!isWithin(timeS, this.#span) || (isStartUp && this.limits?.fromS === undefined)) return;
    const at = this.series.count % PAGE_LENGTH;
    if (at === 0) this.#pages.push(new Float64Array(PAGE_LENGTH));
    this.#pages[this.#pages.length - 1][at] = durationUs;
    this.series.add(timeS, durationUs);
    this.histogram.book({ startS: 0, endS: durationUs / 1e6 });
    if (durationUs <= this.#budgetUs) return;
    this.#overruns.value++;
    this.#overruns.atS ??= timeS;
  }

  judge(facts: Facts, subject: Subject | undefined): CheckResult[] {
    const { kind, limits } = this;
    if (!limits) return [];
    if (!this.#isTimed) return cannotJudge(kind, limits, ...whyUntimed(kind, facts, subject)).checks;
    const late = 'the subject answered only after the last sample was sent; have it flush each line';
    if (this.series.count === 0)
      return cannotJudge(kind, limits, subject && this.#isOnlyStartUp ? late : EMPTY_SPAN).checks;
    const measured: Record<string, Measurement> = { overruns: this.#overruns };
    for (const [key, value] of Object.entries(this.percentiles))
      measured[key] = { ...this.series.worst, value };
    return judge(kind, limits, measured);
  }
}

function whyUntimed(kind: Kind, { isPaced }: Facts, subject: Subject | undefined): [string, 'skip' | 'fail'] {
  if (subject?.type === 'own') return ["a device's own attitude comes with no timing", 'skip'];
  if (!isPaced) return [subject && kind === 'tick' ? 'the subject reports no tick_us' : UNPACED, 'skip'];
  if (subject) return ['the subject reports no tick_us; add it to each answer as a sixth field', 'fail'];
  return ['only a played serial port tells when it wrote', 'skip'];
}

function checkCollections({ live, isPaced }: Facts, limits: Checks['collections']): CheckResult[] {
  if (!limits) return [];
  if (live) return judge('collections', limits, { longestMs: { value: Math.max(0, ...live.collectionsMs) } });
  return cannotJudge(
    'collections',
    limits,
    isPaced ? "only Plumbline's own loop is watched" : UNPACED,
    'skip',
  ).checks;
}

function latencyCharts(measured: readonly Durations[]): ChartBlock[] {
  return [
    timeChart(
      'Latency',
      'µs',
      Object.fromEntries(measured.map(({ kind, series }) => [`${kind} time`, series])),
    ),
    {
      type: 'chart',
      title: 'Latency distribution',
      x: { label: 'µs', log: true },
      y: { label: 'samples', log: true },
      series: measured.map(({ kind, histogram }, index) => ({
        label: `${kind} time`,
        color: COLORS[index],
        style: 'bars',
        x: histogram.bins().map(({ upToUs }) => upToUs),
        y: histogram.bins().map(({ count }) => count),
      })),
      limits: measured.flatMap(({ kind, limits }) =>
        limits?.budgetUs === undefined
          ? []
          : { axis: 'x' as const, value: limits.budgetUs, label: `${kind} budget` },
      ),
    },
  ];
}

/** Tick time, wire time and collections. Whatever was measured is reported, whether it is checked or not. */
export function latencyCheck(limits: Checks, subject: Subject | undefined): Check {
  const [ticks, wires] = [new Durations('tick', limits.tick), new Durations('wire', limits.wire)];
  return {
    add({ timeS, tickUs, wireUs, isStartUp }) {
      // How long a subject took to start does not touch the times that it reports itself.
      ticks.add(timeS, tickUs, isStartUp && !subject);
      wires.add(timeS, wireUs, isStartUp);
    },
    finish(facts) {
      const checks = [
        ...ticks.judge(facts, subject),
        ...wires.judge(facts, subject),
        ...checkCollections(facts, limits.collections),
      ];
      const measured = [ticks, wires].filter(({ series }) => series.count > 0);
      if (!facts.live && measured.length === 0) return { checks };
      const collectionsMs = facts.live?.collectionsMs ?? [];
      const latency = {
        ...Object.fromEntries(measured.map((durations) => [durations.kind, durations.percentiles])),
        collections: collectionsMs.length,
        longestCollectionMs: Math.max(0, ...collectionsMs),
      };
      return { checks, latency, charts: measured.length > 0 ? latencyCharts(measured) : [] };
    },
  };
}
