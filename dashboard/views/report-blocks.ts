import type { ReportBlock, ReportSection, TableBlock, Verdict } from '../../src/reports/report.js';
import { Chart } from './chart.js';
import { cloudView } from './cloud.js';
import { element, shortNumber } from './dom.js';
import './report-blocks.css';

const VERDICT_MARKS: Record<Verdict, string> = {
  pass: '✓ pass',
  warn: '! warning',
  fail: '✕ fail',
  skip: '– skipped',
};

function badge(verdict: Verdict | undefined): HTMLElement | undefined {
  return verdict && element('span', `badge ${verdict}`, VERDICT_MARKS[verdict]);
}

export function headingView(tag: 'h1' | 'h2', title: string, verdict?: Verdict): HTMLElement {
  return element('div', 'report-heading', element(tag, '', title), badge(verdict));
}

function tableView({ columns, rows }: TableBlock): HTMLElement {
  // A NaN has become null on its way here.
  const text = (cell: string | number | null): string =>
    typeof cell === 'number' ? shortNumber(cell) : (cell ?? '–');
  const isNumeric = columns.map((_, column) =>
    rows.every(({ cells }) => /^[-+<>≤≥±]? ?\d|^[-–]?$/.test(text(cells[column]))),
  );
  const marked = rows.some(({ verdict }) => verdict);
  const rowView = (tag: 'th' | 'td', { cells, verdict }: TableBlock['rows'][number]): HTMLElement =>
    element(
      'tr',
      '',
      ...cells.map((cell, column) => element(tag, isNumeric[column] ? 'numeric' : '', text(cell))),
      marked ? element(tag, 'numeric', badge(verdict)) : undefined,
    );
  const head = element('thead', '', rowView('th', { cells: columns }));
  const body = element('tbody', '', ...rows.map((row) => rowView('td', row)));
  return element('div', 'report-table', element('table', '', head, body));
}

function blockView(block: ReportBlock): HTMLElement {
  switch (block.type) {
    case 'text':
      return element(block.code ? 'pre' : 'p', '', block.text);
    case 'table':
      return tableView(block);
    case 'chart':
      return new Chart(block, block.series).element;
    case 'cloud':
      return cloudView(block);
  }
}

export function sectionView({ title, verdict, blocks }: ReportSection): HTMLElement {
  return element(
    'section',
    'panel report-section',
    headingView('h2', title, verdict),
    ...blocks.map(blockView),
  );
}
