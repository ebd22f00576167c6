import type { ChartBlock } from '../src/reports/report.js';
import type { InputCounts } from '../src/pipeline/sample-stream.js';
import type { Notice } from '../src/sensors/notice.js';
import type { Floor } from './floor.js';
import type { Percentiles } from './percentiles.js';

export type Verdict = 'pass' | 'fail' | 'skip';

export interface CheckResult {
  /** Its key in the suite, as in error.totalRmsDeg. */
  name: string;
  verdict: Verdict;
  /** Absent if it could not be measured. `note` then says why. */
  value?: number;
  limit: number;
  unit: string;
  /** When it was worst, or for a count when it first went wrong, from the start of the stream. */
  atS?: number;
  note?: string;
}

export interface CaseResult {
  suite: string;
  name: string;
  verdict: Verdict;
  /** Why the case was skipped, or could not run. */
  reason?: string;
  checks: CheckResult[];
  /** How long it took to run. */
  elapsedS: number;
  input?: InputCounts;
  notices: Notice[];
  /** Measured in every paced run, whether it is checked or not. */
  latency?: { tick?: Percentiles; wire?: Percentiles; collections: number; longestCollectionMs: number };
  /** @internal For the HTML report. */
  charts: ChartBlock[];
}

export interface Results {
  verdict: Verdict;
  cases: CaseResult[];
  /** Absent if nothing was played through a port. */
  floor?: Floor;
}

export function overallVerdict(parts: readonly { verdict: Verdict }[]): Verdict {
  const some = (verdict: Verdict): boolean => parts.some((part) => part.verdict === verdict);
  return some('fail') ? 'fail' : some('pass') ? 'pass' : 'skip';
}
