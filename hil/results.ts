import type { Alignment } from '../src/analysis/compare/alignment.js';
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

export interface RmsErrors {
  totalRmsDeg: number;
  headingRmsDeg: number;
  inclinationRmsDeg: number;
}

export interface CaseResult {
  suite: string;
  name: string;
  verdict: Verdict;
  /** Why the case was skipped, or could not run. */
  reason?: string;
  checks: CheckResult[];
  /** What was judged, if it was not Plumbline. */
  subject?: string;
  /** What the errors are measured against, in a case with a `subject` or a `reference`. */
  reference?: string;
  /** With a subject: its RMS errors, and Plumbline's on the same input. */
  errors?: { subject: RmsErrors; plumbline?: RmsErrors };
  /** What `align` took out before the errors were measured. */
  alignment?: Alignment;
  /** For a subject whose errors fail: the convention under which they would not. */
  advice?: string;
  /** How long it took to run. */
  elapsedS: number;
  input?: InputCounts;
  notices: Notice[];
  /** Measured in every paced run, and from a subject's own tick times. Collections are those of Plumbline's loop. */
  latency?: { tick?: Percentiles; wire?: Percentiles; collections: number; longestCollectionMs: number };
  /** @internal For the HTML report. */
  charts: ChartBlock[];
}

export interface Results {
  verdict: Verdict;
  cases: CaseResult[];
  /** Absent if nothing was played through a port. */
  floor?: Floor;
  /** Why there are no cases. */
  note?: string;
}

export function overallVerdict(parts: readonly { verdict: Verdict }[]): Verdict {
  const some = (verdict: Verdict): boolean => parts.some((part) => part.verdict === verdict);
  return some('fail') ? 'fail' : some('pass') ? 'pass' : 'skip';
}
