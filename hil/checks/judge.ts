import { thinSeries, type ChartBlock } from '../../src/reports/report.js';
import type { CheckResult } from '../results.js';
import { NOT_LIMITS } from '../suite-schema.js';
import type { Tick } from '../unpaced.js';

/** What one group of checks found. */
export interface Findings {
  checks: CheckResult[];
  charts?: ChartBlock[];
}

export type Measurement = Pick<CheckResult, 'atS' | 'note'> & { value: number };

export interface Series {
  timesS: number[];
  values: number[];
}

/** Red comes last, as it would read as a failure. */
export const COLORS = [2, 1, 0];
export const EMPTY_SPAN = 'there are too few samples between fromS and toS';

/** By how a limit's key ends. */
const UNITS = { DegPerMin: '°/min', Deg: '°', Us: 'µs', Ms: 'ms', S: 's', Percent: '%' };

function unmeasured(group: string, key: string, limit: number): Pick<CheckResult, 'name' | 'limit' | 'unit'> {
  const unit = Object.entries(UNITS).find(([ending]) => key.endsWith(ending))?.[1] ?? '';
  return { name: `${group}.${key}`, limit, unit };
}

/** Sets each measurement that has a limit against it. */
export function judge(group: string, limits: object, measured: Record<string, Measurement>): CheckResult[] {
  return Object.entries(limits).flatMap(([key, limit]) =>
    key in measured
      ? {
          ...unmeasured(group, key, limit),
          verdict: measured[key].value <= limit ? 'pass' : 'fail',
          ...measured[key],
        }
      : [],
  );
}

/** For a group that could not be measured. It fails, unless this kind of run can never measure it. */
export function cannotJudge(
  group: string,
  limits: object,
  note: string,
  verdict: 'fail' | 'skip' = 'fail',
): Findings {
  const keys = Object.entries(limits).filter(([key]) => !NOT_LIMITS.includes(key) && key !== 'budgetUs');
  return { checks: keys.map(([key, limit]) => ({ ...unmeasured(group, key, limit), verdict, note })) };
}

export function within<Item extends Pick<Tick, 'timeS'>>(
  items: readonly Item[],
  { fromS = 0, toS = Infinity },
): Item[] {
  return items.filter(({ timeS }) => timeS >= fromS && timeS <= toS);
}

export function worstOf({ timesS, values }: Series): Measurement {
  const worst = values.reduce((best, value, index) => (value > values[best] ? index : best), 0);
  return { value: values[worst], atS: timesS[worst] };
}

export function rmsOf(series: Series): Measurement {
  const { values } = series;
  return {
    ...worstOf(series),
    value: Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length),
  };
}

/** Series against time, with a line for each of `checks` that is in the chart's unit. */
export function timeChart(
  title: string,
  unit: string,
  series: Record<string, Series>,
  checks: readonly CheckResult[] = [],
): ChartBlock {
  return {
    type: 'chart',
    title,
    x: { label: 'time, s' },
    y: unit === '°' ? { label: 'degrees', min: 0 } : { label: unit, log: true },
    series: Object.entries(series).map(([label, { timesS, values }], index) => ({
      color: COLORS[index],
      label,
      ...thinSeries(timesS, values, 1000),
    })),
    limits: checks.flatMap(({ name, limit, unit: own }) =>
      own === unit ? { axis: 'y' as const, value: limit, label: name.split('.')[1] } : [],
    ),
  };
}
