import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileError, InputError } from '../src/errors.js';
import { counted } from '../src/wording.js';
import { judgeCase } from './case.js';
import { measureFloor } from './floor.js';
import { readGolden } from './golden-file.js';
import { failureLines } from './reports/wording.js';
import { overallVerdict, type CaseResult, type Results } from './results.js';
import { subjectText } from './subjects/subject.js';
import { fileStem, type Case, type Suite } from './suite.js';

export interface CaseOptions {
  /** Run unpaced and with no port. Real devices are skipped, and so is latency but for a subject's own tick times. */
  fast?: boolean;
  /** Store each run that has a golden check as its golden run. */
  update?: boolean;
  /** Keep the recording of each paced case in this folder. */
  recordings?: string;
}

export interface SuiteOptions extends CaseOptions {
  /** Run one of `count` shares of the cases. `index` counts from 1. */
  shard?: { index: number; count: number };
  /** Called as each case ends. */
  onCase?: (result: CaseResult) => void;
}

/** Lends `work` a path to record to: in the user's folder, or in one that is removed afterwards. */
async function withRecordingPath<Result>(
  { suite, name }: Case,
  { recordings }: CaseOptions,
  work: (path: string) => Promise<Result>,
): Promise<Result> {
  let folder: string;
  try {
    folder = recordings ?? mkdtempSync(join(tmpdir(), 'plumbline-hil-'));
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileError('write', recordings ?? tmpdir(), error);
  }
  const tidy = (): void => void (recordings ?? rmSync(folder, { recursive: true, force: true }));
  process.on('exit', tidy);
  try {
    return await work(join(folder, `${fileStem(`${suite}-${name}`)}.mcap`));
  } finally {
    process.off('exit', tidy);
    tidy();
  }
}

async function outcomeOf(testCase: Case, options: CaseOptions): Promise<Partial<CaseResult>> {
  const { fast, update = false } = options;
  if (!fast)
    return withRecordingPath(testCase, options, (recordingPath) =>
      judgeCase(testCase, { update, recordingPath }),
    );
  if (testCase.source.type === 'device' || testCase.subject?.type === 'device')
    return { verdict: 'skip', reason: 'A real device cannot run unpaced.' };
  return judgeCase(testCase, { update });
}

/** Runs one case. One that cannot run, as when its device is missing, fails with a `reason`. */
export async function runCase(testCase: Case, options: CaseOptions = {}): Promise<CaseResult> {
  const startMs = performance.now();
  const outcome = await outcomeOf(testCase, options).catch((error: unknown) => {
    if (error instanceof InputError) return { reason: error.message };
    throw error;
  });
  const { suite, name } = testCase;
  const subject = testCase.subject && subjectText(testCase.subject);
  const elapsedS = (performance.now() - startMs) / 1000;
  return { suite, name, subject, verdict: 'fail', checks: [], notices: [], charts: [], elapsedS, ...outcome };
}

/**
 * Runs the cases one after another, as two at once would disturb each other's timing.
 *
 * @example
 * assertPassed(await runSuite(loadSuite('rig.yaml'), { fast: true }));
 */
export async function runSuite(
  suite: Suite,
  { shard, onCase, ...options }: SuiteOptions = {},
): Promise<Results> {
  if (shard && !(Number.isInteger(shard.index) && shard.index >= 1 && shard.index <= shard.count))
    throw new InputError(`A shard's index must be a whole number from 1 to its count, not ${shard.index}.`);
  const chosen = suite.cases.filter((_, index) => !shard || index % shard.count === shard.index - 1);
  if (shard && chosen.length === 0) {
    const note = `Shard ${shard.index}/${shard.count} is empty, as there ${suite.cases.length === 1 ? 'is' : 'are'} only ${counted(suite.cases.length, 'case')} to share out. Nothing was checked.`;
    return { verdict: 'skip', cases: [], note };
  }
  // A golden run that cannot be read is told at once, not minutes into the suite.
  for (const { checks, goldenFile } of chosen) if (checks.golden) readGolden(goldenFile);
  const cases: CaseResult[] = [];
  for (const testCase of chosen) {
    cases.push(await runCase(testCase, options));
    onCase?.(cases[cases.length - 1]);
  }
  const floor = cases.some(({ latency, subject }) => latency?.wire && !subject)
    ? await measureFloor()
    : undefined;
  return { verdict: overallVerdict(cases), cases, floor };
}

/** For a test of your own: throws an Error with one line for each failure. */
export function assertPassed(result: CaseResult | Results): void {
  const lines = ('cases' in result ? result.cases : [result]).flatMap(failureLines);
  if (lines.length > 0) throw new Error(lines.join('\n'));
}
