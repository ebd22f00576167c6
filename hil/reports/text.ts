import { printable } from '../../src/wording.js';
import type { CaseResult, Results } from '../results.js';
import {
  CHECK_COLUMNS,
  checkCells,
  failureLines,
  floorLines,
  latencyLines,
  subjectLines,
  tallyText,
} from './wording.js';

// The widths are fixed, so that each case can be printed as soon as it ends.
function row(verdict: string, [name, value, limit, at]: string[], note = ''): string {
  return `  ${verdict.padEnd(5)}${name.padEnd(24)}${value.padStart(14)}${limit.padStart(12)}${at.padStart(12)}  ${note}`.trimEnd();
}

function lines(texts: string[]): string {
  return texts.map((text) => `${text}\n`).join('');
}

export const TABLE_HEAD: string = lines([row('', CHECK_COLUMNS)]);

export function caseText(result: CaseResult): string {
  const { name, verdict, reason, checks, input, notices } = result;
  const facts = input ? ` (${input.samples} samples, ${input.format})` : '';
  const remarks = [
    ...(reason ? [reason] : []),
    ...subjectLines(result),
    ...latencyLines(result),
    ...notices.filter(({ level }) => level === 'warning').map(({ message }) => `warning: ${message}`),
  ];
  return lines([
    `${verdict.toUpperCase()} ${printable(name)}${facts}`,
    ...checks.map((check) =>
      row(
        check.verdict === 'fail' ? 'FAIL' : check.verdict,
        checkCells(check),
        printable(check.note ?? '', 4096),
      ),
    ),
    ...remarks.map((remark) => `       ${printable(remark, 4096)}`),
  ]);
}

export function summaryText(results: Results): string {
  const paragraphs = [floorLines(results), results.cases.flatMap(failureLines), [tallyText(results)]];
  return paragraphs.map((paragraph) => (paragraph.length > 0 ? `\n${lines(paragraph)}` : '')).join('');
}

/** The whole table, as the command prints it. */
export function textReport(results: Results): string {
  return (
    (results.cases.length > 0 ? TABLE_HEAD : '') + results.cases.map(caseText).join('') + summaryText(results)
  );
}
