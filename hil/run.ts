import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileError, InputError } from '../src/errors.js';
import type { Notice } from '../src/sensors/notice.js';
import { checkError, checkRest } from './checks/accuracy.js';
import { checkGolden, readGolden } from './checks/golden.js';
import { checkCollections, checkLatency, describeLatency } from './checks/latency.js';
import { checkFrames, checkRecovery } from './checks/link.js';
import { fileScript } from './file-script.js';
import { measureFloor } from './floor.js';
import { runDevice, runPaced } from './paced.js';
import { failureLines } from './reports/wording.js';
import { overallVerdict, type CaseResult, type Results } from './results.js';
import { simulatedScript, withLinkFaults } from './script.js';
import { fileStem, type Case, type Suite } from './suite.js';
import { runUnpaced, type Trace } from './unpaced.js';

export interface CaseOptions {
  /** Check accuracy alone, unpaced and with no port. Latency checks and real devices are skipped. */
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

/** The run itself, and what the same source gives over a faultless link. */
async function traceCase(testCase: Case, options: CaseOptions, notices: Notice[]): Promise<[Trace, Trace]> {
  const { source, faults, options: settings } = testCase;
  if (source.type === 'device') {
    const timed = { ...settings, durationS: source.durationS };
    const trace = await withRecordingPath(testCase, options, (path) =>
      runDevice(source.address, timed, path),
    );
    return [trace, trace];
  }
  const sound =
    source.type === 'sim'
      ? simulatedScript(source.device, {}, settings)
      : await fileScript(source.path, settings, (notice) => notices.push(notice));
  const faultless = runUnpaced(sound);
  let [script, expected] = [sound, faultless];
  if (Object.keys(faults).length > 0) {
    script =
      source.type === 'sim'
        ? simulatedScript(source.device, faults, settings)
        : withLinkFaults(sound, faults);
    expected = runUnpaced(script);
  }
  if (options.fast) return [expected, faultless];
  return [await withRecordingPath(testCase, options, (path) => runPaced(script, expected, path)), faultless];
}

async function judgeCase(testCase: Case, options: CaseOptions): Promise<Partial<CaseResult>> {
  const { checks: limits, faults, goldenFile, source } = testCase;
  if (options.fast && source.type === 'device')
    return { verdict: 'skip', reason: 'A real device cannot run unpaced.' };
  const notices: Notice[] = [];
  const [trace, faultless] = await traceCase(testCase, options, notices);
  if (trace.ticks.length === 0) throw new InputError(trace.notices.at(-1)?.message ?? 'No sample arrived.');
  const findings = [
    checkError(trace, limits.error),
    limits.golden && checkGolden(trace.ticks, limits.golden, goldenFile, options.update ?? false),
    limits.rest && checkRest(trace, limits.rest),
    limits.frames && checkFrames(trace, faultless, limits.frames),
    limits.recovery && checkRecovery(trace, faultless, faults, limits.recovery),
    limits.tick && checkLatency(trace, 'tick', limits.tick),
    limits.wire && checkLatency(trace, 'wire', limits.wire),
    limits.collections && checkCollections(trace, limits.collections),
  ];
  const checks = findings.flatMap((found) => found?.checks ?? []);
  const { latency, charts } = describeLatency(trace, limits);
  return {
    verdict: overallVerdict(checks),
    checks,
    input: trace.counts,
    notices: [...new Map([...trace.notices, ...notices].map((notice) => [notice.code, notice])).values()],
    latency,
    charts: [...findings.flatMap((found) => found?.charts ?? []), ...charts],
  };
}

/** Runs one case. One that cannot run, as when its device is missing, fails with a `reason`. */
export async function runCase(testCase: Case, options: CaseOptions = {}): Promise<CaseResult> {
  const startMs = performance.now();
  const outcome = await judgeCase(testCase, options).catch((error: unknown) => {
    if (error instanceof InputError) return { reason: error.message };
    throw error;
  });
  const { suite, name } = testCase;
  const elapsedS = (performance.now() - startMs) / 1000;
  return { suite, name, verdict: 'fail', checks: [], notices: [], charts: [], elapsedS, ...outcome };
}

/** Runs the cases one after another, as two at once would disturb each other's timing. */
export async function runSuite(
  suite: Suite,
  { shard, onCase, ...options }: SuiteOptions = {},
): Promise<Results> {
  if (shard && !(Number.isInteger(shard.index) && shard.index >= 1 && shard.index <= shard.count))
    throw new InputError(`A shard's index must be a whole number from 1 to its count, not ${shard.index}.`);
  const chosen = suite.cases.filter((_, index) => !shard || index % shard.count === shard.index - 1);
  // A golden run that cannot be read is told at once, not minutes into the suite.
  for (const { checks, goldenFile } of chosen) if (checks.golden) readGolden(goldenFile);
  const cases: CaseResult[] = [];
  for (const testCase of chosen) {
    cases.push(await runCase(testCase, options));
    onCase?.(cases[cases.length - 1]);
    // An unpaced case never waits, and signals need their turn.
    await nextTurn();
  }
  const floor = cases.some(({ latency }) => latency?.wire) ? await measureFloor() : undefined;
  return { verdict: overallVerdict(cases), cases, floor };
}

/** For a test of your own: throws an Error with one line for each failure. */
export function assertPassed(result: CaseResult | Results): void {
  const lines = ('cases' in result ? result.cases : [result]).flatMap(failureLines);
  if (lines.length > 0) throw new Error(lines.join('\n'));
}
