import { selfContainedPage } from '../../src/reports/page.js';
import type { Report, ReportBlock, ReportSection } from '../../src/reports/report.js';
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

function textBlocks(lines: string[]): ReportBlock[] {
  return lines.length > 0 ? [{ type: 'text', text: lines.join('\n'), code: true }] : [];
}

function caseSection(result: CaseResult): ReportSection {
  const { name, verdict, reason, advice, checks, notices, charts } = result;
  const rows = checks.map((check) => ({
    cells: [...checkCells(check), check.note ?? ''],
    verdict: check.verdict,
  }));
  const remarks = [
    ...[reason, advice].filter((text) => text !== undefined),
    ...notices.map(({ level, message }) => `${level}: ${message}`),
  ];
  return {
    title: name,
    verdict,
    blocks: [
      ...(rows.length > 0 ? [{ type: 'table' as const, columns: [...CHECK_COLUMNS, 'note'], rows }] : []),
      ...remarks.map((text) => ({ type: 'text' as const, text })),
      ...textBlocks([...subjectLines(result), ...latencyLines(result)]),
      ...charts,
    ],
  };
}

/** One HTML file that works offline. The cases that failed come first. */
export function htmlReport(results: Results): string {
  const { cases, verdict } = results;
  const rows = cases.map((result) => ({
    cells: [result.suite, result.name, result.input?.format ?? '', result.input?.samples ?? 0],
    verdict: result.verdict,
  }));
  const overview: ReportBlock[] = [
    ...cases.flatMap(failureLines).map((text) => ({ type: 'text' as const, text })),
    { type: 'table', columns: ['suite', 'case', 'format', 'samples'], rows },
    ...textBlocks(floorLines(results)),
  ];
  const failedFirst = cases.toSorted((a, b) => Number(b.verdict === 'fail') - Number(a.verdict === 'fail'));
  const report: Report = {
    subtitle: tallyText(results),
    verdict,
    sections: [{ title: 'Overview', blocks: overview }, ...failedFirst.map(caseSection)],
  };
  return selfContainedPage(
    'report',
    `Plumbline HIL: ${[...new Set(cases.map(({ suite }) => suite))].join(', ')}`,
    report,
  );
}
