// One case: its source is played to its subject, and the checks see each tick go by.
import { readTrack } from '../src/analysis/compare/read-track.js';
import { prepareOptions } from '../src/config/config.js';
import { InputError } from '../src/errors.js';
import { pickSettings } from '../src/estimator/settings.js';
import { Smoother } from '../src/estimator/smoother.js';
import type { Notice, NoticeSink } from '../src/sensors/notice.js';
import { printable } from '../src/wording.js';
import { Cursor, gathered } from './batches.js';
import { errorCheck } from './checks/error.js';
import { goldenCheck } from './checks/golden.js';
import type { Check } from './checks/judge.js';
import { latencyCheck } from './checks/latency.js';
import { framesCheck, recoveryCheck } from './checks/link.js';
import { restCheck } from './checks/rest.js';
import { fileScript } from './file-script.js';
import { runDevice, runPaced } from './paced.js';
import { overallVerdict, type CaseResult } from './results.js';
import { quaternionOf, simulatedScript, withLinkFaults, type Script } from './script.js';
import { runAnswering } from './subjects/answering.js';
import { findOwnInFile, runOwn, type OwnPlace } from './subjects/own.js';
import type { Case } from './suite.js';
import type { Tick, Trace } from './trace.js';
import { runUnpaced } from './unpaced.js';

export interface CaseSetup {
  update: boolean;
  /** Where a paced run of Plumbline records. Without it, the case runs unpaced. */
  recordingPath?: string;
}

interface Runs {
  trace: Trace;
  /** What the same source gives over a link without faults, in a case that has any. */
  faultless?: Trace;
  /** What the errors are measured against, in words. */
  reference: string;
}

/** The source with and without its faults. A real device has been recorded by now. */
function scriptsOf(
  testCase: Case,
  recordingPath: string,
  onNotice: NoticeSink,
): { sound: Script; faulty?: Script } {
  const { source, faults, options, subject } = testCase;
  if (source.type === 'device') return { sound: fileScript(recordingPath, { protocol: options.protocol }) };
  const hasFaults = Object.keys(faults).length > 0;
  if (source.type === 'file') {
    const sound = fileScript(source.path, options, onNotice);
    return { sound, faulty: hasFaults ? withLinkFaults(sound, faults) : undefined };
  }
  const device = subject?.type === 'own' ? { ...source.device, truth: true } : source.device;
  return {
    sound: simulatedScript(device, {}, options),
    faulty: hasFaults ? simulatedScript(device, faults, options) : undefined,
  };
}

/** Makes the smoother's attitude the reference of each tick. The smoother holds all the samples. */
async function* withSmoothedReference({ ticks }: Trace, script: Script): AsyncGenerator<Tick[]> {
  let smoother: Smoother | undefined;
  const first = runUnpaced(script, (sample, { options }) =>
    (smoother ??= new Smoother(pickSettings(options))).push(sample),
  );
  while (!(await first.ticks.next()).done);
  const results = smoother?.results();
  for await (const batch of ticks) {
    for (const tick of batch) {
      const result = results?.next();
      tick.reference = result && !result.done ? quaternionOf(result.value[0].quaternion) : undefined;
    }
    yield batch;
  }
}

async function runsOf(testCase: Case, { recordingPath }: CaseSetup, onNotice: NoticeSink): Promise<Runs> {
  const { source, subject, options, checks } = testCase;
  const live =
    source.type === 'device' && recordingPath !== undefined
      ? await runDevice(source.address, { ...options, durationS: source.durationS }, recordingPath)
      : undefined;
  const { sound, faulty } = scriptsOf(testCase, recordingPath ?? '', onNotice);
  const script = faulty ?? sound;
  let ownPlace: OwnPlace = source.type === 'sim' ? 'link' : 'reference';
  if (subject?.type === 'own' && source.type === 'file') ownPlace = await findOwnInFile(source.path, options);
  const runSubject = (played: Script, isPaced: boolean): Trace => {
    if (!subject) return runUnpaced(played);
    return subject.type === 'own'
      ? runOwn(played, ownPlace, subject.convention)
      : runAnswering(played, subject, isPaced);
  };

  let faultless: Trace | undefined = faulty && (checks.frames ?? checks.recovery) && runUnpaced(sound);
  if (faulty && checks.recovery && subject) {
    faultless = runSubject(sound, subject.type === 'device');
    // A board can take only one run at a time, and a paced program must not share the machine with its twin.
    if (recordingPath !== undefined) faultless.ticks = [await gathered(faultless.ticks)];
  }
  const trace =
    subject || recordingPath === undefined
      ? runSubject(script, recordingPath !== undefined)
      : (live ?? (await runPaced(script, recordingPath)));

  const { reference } = testCase;
  if (reference?.type === 'file') return { trace, faultless, reference: printable(reference.path, 4096) };
  if (!reference && !(subject?.type === 'own' && ownPlace === 'reference'))
    return {
      trace,
      faultless,
      reference: source.type === 'sim' ? "the simulator's truth" : "the source's reference",
    };
  return {
    trace: { ...trace, ticks: withSmoothedReference(trace, script) },
    faultless,
    reference: `Plumbline's smoother${reference ? '' : ', as the source has no reference'}`,
  };
}

/** Shows the checks each tick, with the same row's from the faultless run. Returns whether any had an attitude. */
async function show(checks: readonly Check[], { trace, faultless }: Runs): Promise<boolean> {
  const cursor = new Cursor(faultless?.ticks ?? []);
  const pass = (isDelivered: boolean): Tick => {
    const tick = cursor.take() as Tick;
    for (const check of checks) check.addFaultless?.(tick, isDelivered);
    return tick;
  };
  let hasAttitude = false;
  try {
    for await (const ticks of trace.ticks) {
      for (const tick of ticks) {
        let twin: Tick | undefined;
        while (!twin) {
          if (cursor.isLow) await cursor.fill();
          const row = cursor.peek()?.row ?? Infinity;
          if (row > tick.row) break;
          if (row < tick.row) pass(false);
          else twin = pass(true);
        }
        hasAttitude ||= tick.quaternion !== undefined;
        for (const check of checks) check.add(tick, twin);
      }
    }
    for (await cursor.fill(); cursor.peek(); await cursor.fill()) pass(false);
  } finally {
    await cursor.close();
  }
  return hasAttitude;
}

/** Throws an InputError if the case cannot run to its end. */
export async function judgeCase(given: Case, setup: CaseSetup): Promise<Partial<CaseResult>> {
  const testCase = { ...given, options: await prepareOptions(given.options) };
  const { checks: limits, faults, goldenFile, subject, reference, align } = testCase;
  const notices: Notice[] = [];
  const onNotice: NoticeSink = (notice) => void notices.push(notice);
  const track =
    reference?.type === 'file'
      ? (await readTrack(reference.path, reference.options, onNotice)).track
      : undefined;
  const checks = [
    errorCheck(limits.error, track, align),
    limits.golden && goldenCheck(limits.golden, goldenFile, setup.update),
    limits.rest && restCheck(limits.rest),
    limits.frames && framesCheck(limits.frames, subject?.type !== 'own'),
    limits.recovery && recoveryCheck(limits.recovery, faults),
    latencyCheck(limits, subject),
  ].filter((check) => check !== undefined);
  const runs = await runsOf(testCase, setup, onNotice);
  const { facts } = runs.trace;
  if (!(await show(checks, runs)))
    throw new InputError(facts.notices.at(-1)?.message ?? 'No sample arrived.');
  const findings = checks.map((check) => check.finish(facts));
  const results = findings.flatMap((found) => found.checks);
  return {
    ...(Object.assign({}, ...findings) as Partial<CaseResult>),
    verdict: overallVerdict(results),
    checks: results,
    reference: (subject ?? reference) && findings[0].charts && runs.reference,
    input: facts.counts,
    notices: [...new Map([...facts.notices, ...notices].map((notice) => [notice.code, notice])).values()],
    charts: findings.flatMap((found) => found.charts ?? []),
  };
}
