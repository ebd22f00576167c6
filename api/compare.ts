// The numerical libraries behind these are loaded by the first call.
import type { CompareOptions } from '../src/analysis/compare/compare.js';
import type { Comparison } from '../src/analysis/compare/comparison.js';
import { holdErrors, type Input } from '../src/files/file-bytes.js';

export type { Alignment, AlignmentBasis, AlignOptions } from '../src/analysis/compare/alignment.js';
export type { CompareOptions };
export type { ComparedInput, Comparison } from '../src/analysis/compare/comparison.js';
export type { AttitudeUse, TrackOptions } from '../src/analysis/compare/read-track.js';

/**
 * Aligns the attitudes of two inputs in time, mounting and heading, and measures the errors that remain. Each
 * is an attitude file, a trajectory, a log or a recording.
 *
 * @example
 * const { offsetS, inclinationRmsDeg } = await compare('firmware.csv', 'mocap.txt', { b: { frame: 'ned' } });
 */
export async function compare(a: Input, b: Input, options: CompareOptions = {}): Promise<Comparison> {
  holdErrors(a, b);
  const { compareFiles } = await import('../src/analysis/compare/compare.js');
  return compareFiles(a, b, options);
}

/** The result of `compare` as `plumbline compare` prints it, or as one HTML page that works offline. */
export async function comparisonReport(comparison: Comparison, form: 'text' | 'html'): Promise<string> {
  const { comparisonPage, comparisonText } = await import('../src/analysis/compare/report.js');
  return form === 'html' ? comparisonPage(comparison) : comparisonText(comparison);
}
