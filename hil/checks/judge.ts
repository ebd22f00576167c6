import type { Series } from '../../src/analysis/compare/series.js';
import { attitudeError, type AttitudeError } from '../../src/analysis/score.js';
import type { Numbers } from '../../src/math/vector.js';
import type { ChartBlock } from '../../src/reports/report.js';
import type { CaseResult, CheckResult } from '../results.js';
import { NOT_LIMITS } from '../suite-schema.js';
import type { Facts, Tick } from '../trace.js';

/** What one group of checks found. */
export interface Findings extends Pick<CaseResult, 'checks' | 'errors' | 'alignment' | 'advice' | 'latency'> {
  charts?: ChartBlock[];
}

/** A group of checks. It sees each tick once, and keeps only what its findings need. */
export interface Check {
  /** `faultless` is the tick of the same row over a link without faults, where there are any. */
  add(tick: Tick, faultless?: Tick): void;
  /** Takes each tick of the run without faults. `isDelivered` says whether this run has it too. */
  addFaultless?(tick: Tick, isDelivered: boolean): void;
  finish(facts: Facts): Findings;
}

export type Measurement = Pick<CheckResult, 'atS' | 'note'> & { value: number };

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

export function errorBetween(estimate: Numbers, reference: Numbers): AttitudeError {
  return attitudeError({ totalRad: 0, headingRad: 0, inclinationRad: 0 }, estimate, reference);
}

export function isWithin(timeS: number, { fromS = 0, toS = Infinity }): boolean {
  return timeS >= fromS && timeS <= toS;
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
    series: Object.entries(series).map(([label, values], index) => ({
      color: COLORS[index],
      label,
      ...values.points(),
    })),
    limits: checks.flatMap(({ name, limit, unit: own }) =>
      own === unit ? { axis: 'y' as const, value: limit, label: name.split('.')[1] } : [],
    ),
  };
}
