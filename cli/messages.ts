import type { InputCounts, Notice } from '../api/index.js';
import { counted, jsonText } from '../api/internal/wording.js';
import { clearProgress } from './progress.js';

export function noticeText({ level, message }: Notice): string {
  return `${level === 'warning' ? 'warning' : 'note'}: ${message}`;
}

export function printNotice(notice: Notice): void {
  clearProgress();
  console.error(noticeText(notice));
}

export function printNote(message: string): void {
  printNotice({ code: 'note', level: 'info', message });
}

/** For a flag that was given and changes nothing. */
export function warnOfIdleFlag(flag: string, condition: string): void {
  printNotice({ code: 'flag-idle', level: 'warning', message: `${flag} has no effect ${condition}.` });
}

/**
 * Sums up a command that writes data. JSON goes to standard output where the data leaves that free, and
 * else on one line to standard error, so that it is the last line there.
 */
export function printSummary(
  summary: object,
  text: string,
  { json, out = '-' }: { json?: boolean; out?: string },
  dataOnStandardOutput: boolean = out === '-',
): void {
  if (json && !dataOnStandardOutput) process.stdout.write(jsonText(summary));
  else console.error(json ? JSON.stringify(summary) : text);
}

/** "2000 samples (csv, 200.0 Hz), 1 skipped, ..." and, on a second line, where the first skip was. */
export function countsText({
  samples,
  format,
  rateHz,
  skipped,
  skippedAtStart,
  firstSkipped,
  missing,
  gaps,
}: InputCounts): string {
  const facts = [format, rateHz > 0 && `${rateHz.toFixed(1)} Hz`].filter(Boolean).join(', ');
  const line = `${counted(samples, 'sample')}${facts && ` (${facts})`}, ${skipped} skipped, ${missing} missing, ${counted(gaps, 'gap')}`;
  if (!firstSkipped) return line;
  return skipped === skippedAtStart
    ? `${line}\nnote: ${skipped} skipped before the first sample, the first at ${firstSkipped}.`
    : `${line}\nwarning: ${skipped} skipped, the first at ${firstSkipped}.`;
}

/** Rows as aligned text: the first column to the left, the others to the right. */
export function tableText(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const align = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
  return rows.map((row) => `${row.map(align).join('  ').trimEnd()}\n`).join('');
}
