// The words that all the reports share.
import { alignmentRows } from '../../src/analysis/compare/alignment.js';
import { ERROR_PARTS } from '../../src/analysis/compare/series.js';
import { significantOrWhole } from '../../src/math/rounding.js';
import { counted, printable } from '../../src/wording.js';
import type { Percentiles } from '../percentiles.js';
import type { CaseResult, CheckResult, Results, RmsErrors } from '../results.js';

export const CHECK_COLUMNS = ['check', 'value', 'limit', 'at'];

export function quantityText(value: number | undefined, unit: string, digits = 3): string {
  if (value === undefined) return '-';
  const shown = significantOrWhole(value, digits);
  return `${shown}${/^(°|%|$)/.test(unit) ? '' : ' '}${unit}`;
}

/** With as many digits as it takes to tell a failed value from its limit. */
export function checkCells({ name, verdict, value, limit, unit, atS }: CheckResult): string[] {
  let digits = 3;
  while (verdict === 'fail' && digits < 17 && Number(value?.toPrecision(digits)) <= limit) digits++;
  return [
    name,
    quantityText(value, unit, digits),
    quantityText(limit, unit, 15),
    atS === undefined ? '' : `${atS.toFixed(3)} s`,
  ];
}

export function failureText(check: CheckResult): string {
  const [name, value, limit, at] = checkCells(check);
  if (check.value === undefined)
    return `${name} (limit ${limit}) has no value: ${check.note}${at && ` after ${at}`}`;
  const when = /\.(overruns|lost)/.test(name)
    ? 'first at'
    : name.startsWith('recovery')
      ? 'after the fault that ended at'
      : 'worst at';
  return `${name} is ${value}, over the limit of ${limit}${at && `, ${when} ${at}`}`;
}

export function failureLines({ name, verdict, reason, checks, advice }: CaseResult): string[] {
  if (verdict !== 'fail') return [];
  const failures = reason ? [reason] : checks.filter((check) => check.verdict === 'fail').map(failureText);
  return [...failures, ...(advice ? [advice] : [])].map(
    (text) => `${printable(name)}: ${printable(text, 4096)}`,
  );
}

export function percentilesText({ medianUs, p99Us, p999Us, maxUs }: Percentiles): string {
  const [median, p99, p999, worst] = [medianUs, p99Us, p999Us, maxUs].map((value) =>
    quantityText(value, 'µs'),
  );
  return `median ${median}, p99 ${p99}, p99.9 ${p999}, worst ${worst}`;
}

/** Who was judged against what, and how Plumbline does on the same input. */
export function subjectLines({ subject, reference, errors, alignment }: CaseResult): string[] {
  const errorLine = (who: string, rms: RmsErrors | undefined): string | undefined =>
    rms &&
    `RMS error of ${who}: ${ERROR_PARTS.map((part) => `${part} ${quantityText(rms[`${part}RmsDeg`], '°')}`).join(', ')}`;
  return [
    subject && `subject: ${subject}`,
    reference && `judged against ${reference}`,
    ...(alignment
      ? alignmentRows(alignment).map(([name, value, basis]) => `${name}: ${value} (${basis})`)
      : []),
    errorLine('the subject', errors?.subject),
    errorLine('Plumbline on the same input', errors?.plumbline),
  ].filter((line) => line !== undefined);
}

export function latencyLines({ latency, subject }: CaseResult): string[] {
  if (!latency) return [];
  const { tick, wire, collections, longestCollectionMs } = latency;
  const longest = collections > 0 ? `, the longest ${quantityText(longestCollectionMs, 'ms')}` : '';
  return [
    ...(tick ? [`tick time: ${percentilesText(tick)}`] : []),
    ...(wire ? [`wire time: ${percentilesText(wire)}`] : []),
    ...(subject ? [] : [`${counted(collections, 'garbage collection')} in the loop${longest}`]),
  ];
}

export function floorLines({ floor, cases }: Results): string[] {
  if (!floor) return [];
  const beyondReach = cases
    .filter(({ subject }) => !subject)
    .flatMap(({ checks }) => checks)
    .filter(({ name, verdict, limit }) => {
      const [group, key] = name.split('.') as ['tick' | 'wire', keyof Percentiles];
      return verdict === 'fail' && floor[group]?.[key] > limit;
    });
  const names = [...new Set(beyondReach.map(({ name }) => name))].join(' and ');
  return [
    "The machine's floor, from an empty loop at 1 kHz:",
    `  tick time: ${percentilesText(floor.tick)}`,
    `  wire time: ${percentilesText(floor.wire)}`,
    ...(names ? [`  The empty loop would fail ${names} too, so that delay is the machine's.`] : []),
  ];
}

export function tallyText({ cases, note }: Results): string {
  if (note) return note;
  const count = (verdict: string): number => cases.filter((result) => result.verdict === verdict).length;
  return `${counted(cases.length, 'case')}: ${count('pass')} passed, ${count('fail')} failed, ${count('skip')} skipped`;
}
