import { jsonText } from '../../src/wording.js';
import type { Results } from '../results.js';

const REPORT_VERSION = 1;

/** The results as JSON, without the charts' series. */
export function jsonReport({ verdict, note, floor, cases }: Results): string {
  const report = {
    version: REPORT_VERSION,
    verdict,
    note,
    floor,
    cases: cases.map((result) => ({ ...result, charts: undefined })),
  };
  return jsonText(report);
}
