import { escapeMarkup, printable } from '../../src/wording.js';
import type { CaseResult, Results } from '../results.js';
import { caseText } from './text.js';
import { failureLines } from './wording.js';

/** XML has no way to write most control characters, nor half of a surrogate pair. */
function escaped(text: string): string {
  const lines = text
    .split('\n')
    .map((line) => printable(line, Infinity).replace(/[\p{Cs}\uFFFE\uFFFF]/gu, '\uFFFD'));
  return escapeMarkup(lines.join('\n'));
}

function tag(name: string, attributes: Record<string, string | number>, content = ''): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escaped(String(value))}"`);
  return `<${name}${pairs.join('')}>${content}</${name}>\n`;
}

function totals(cases: readonly CaseResult[]): Record<string, string | number> {
  const failed = cases.filter(({ verdict }) => verdict === 'fail');
  const errors = failed.filter(({ reason }) => reason).length;
  return {
    tests: cases.length,
    failures: failed.length - errors,
    errors,
    skipped: cases.filter(({ verdict }) => verdict === 'skip').length,
    time: cases.reduce((sum, { elapsedS }) => sum + elapsedS, 0).toFixed(3),
  };
}

function caseElement(result: CaseResult): string {
  const { suite, name, verdict, reason, elapsedS } = result;
  const failures = failureLines(result);
  const outcome = {
    pass: '',
    skip: tag('skipped', { message: reason ?? 'None of its checks applies to this run.' }),
    fail: tag(reason ? 'error' : 'failure', { message: failures.join('; ') }, escaped(failures.join('\n'))),
  }[verdict];
  const output = tag('system-out', {}, escaped(caseText(result)));
  return tag('testcase', { classname: suite, name, time: elapsedS.toFixed(3) }, `\n${outcome}${output}`);
}

/** JUnit XML, with one test for each case. A case that could not run is an error, not a failure. */
export function junitReport({ cases, note }: Results): string {
  const suites = [...new Set(cases.map(({ suite }) => suite))].map((name) => {
    const own = cases.filter(({ suite }) => suite === name);
    return tag('testsuite', { name, ...totals(own) }, `\n${own.map(caseElement).join('')}`);
  });
  if (note)
    suites.push(tag('testsuite', { name: 'plumbline', ...totals([]) }, tag('system-out', {}, escaped(note))));
  return `<?xml version="1.0" encoding="UTF-8"?>\n${tag('testsuites', totals(cases), `\n${suites.join('')}`)}`;
}
