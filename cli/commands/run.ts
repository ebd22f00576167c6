import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { writeStateFile } from '../../api/config.js';
import { extraFields, Feeds } from '../../api/feeds.js';
import type {
  AttitudeCsvOptions,
  Dashboard,
  LinkState,
  LiveSource,
  Notice,
  Recordings,
  RecordingSummary,
  RunStatus,
} from '../../api/index.js';
import { DEFAULT_BUDGET_US } from '../../api/internal/choices.js';
import { FEED_USAGE, isStandardOutput } from '../../api/internal/run.js';
import { SOURCE_USAGE } from '../../api/internal/sources.js';
import { counted, existsError, InputError, printable } from '../../api/internal/wording.js';
import { openSource } from '../../api/open-source.js';
import { writeAttitudeCsv } from '../../api/replay.js';
import { addDashboardFlags, openDashboard, type DashboardFlags } from '../dashboard.js';
import { addColumnFlags, addEstimatorFlags } from '../estimator-flags.js';
import { positiveNumber, repeated, wholeNumber } from '../flag-values.js';
import { addInputFlags, addSaveStateFlag, BAUD_HELP, optionsFromFlags } from '../input-flags.js';
import { interruptSignal } from '../interrupt.js';
import { noticeText, printSummary, warnOfIdleFlag } from '../messages.js';
import { printOverStatus, StatusLine, summaryText } from '../status-line.js';

interface RunFlags extends DashboardFlags, AttitudeCsvOptions {
  out?: string;
  json?: boolean;
  quiet?: boolean;
  record?: string;
  force?: boolean;
  feed?: string[];
  saveState?: string;
}

interface Consumers {
  feeds: Feeds;
  dashboard?: Dashboard;
  recordings?: Recordings;
}

export function define(command: Command): void {
  command
    .argument('<source>', `${SOURCE_USAGE} (standard input)`)
    .option('--baud <rate>', BAUD_HELP, wholeNumber)
    .option('--duration-s <time>', 'stop after this long', positiveNumber)
    .option(
      '--budget-us <time>',
      `a longer tick counts as an overrun (default: ${DEFAULT_BUDGET_US})`,
      positiveNumber,
    )
    .option('--out <file>', 'write attitude CSV as it is produced; - for standard output')
    .option('--json', 'print the summary as JSON')
    .option('--quiet', 'show no status line')
    .option('--record <file>', 'record the run as MCAP, which replay repeats bit for bit')
    .option('--force', 'let --record write over a file that exists');
  addColumnFlags(command)
    .optionsGroup('Feeds and dashboard:')
    .option(
      '--feed <url>',
      `send attitudes to ${FEED_USAGE} (standard output); ?rate=60 fixes the rate; may be repeated`,
      repeated,
    );
  addSaveStateFlag(addEstimatorFlags(addInputFlags(addDashboardFlags(command))))
    .addHelpText(
      'after',
      '\nExamples:\n  plumbline run serial:/dev/ttyUSB0 --baud 921600 --out attitude.csv\n  plumbline run hid:054c:0ce6 --record rig.mcap\n  plumbline run sim --dashboard --feed udp://127.0.0.1:9870',
    )
    .action(run);
}

function feedsStandardOutput({ feed = [] }: RunFlags): boolean {
  return feed.some(isStandardOutput);
}

function dataOnStandardOutput(flags: RunFlags): boolean {
  return flags.out === '-' || feedsStandardOutput(flags);
}

/** Refuses what cannot work before the device is touched. */
function checkOutputs(flags: RunFlags): void {
  const { record: path, force } = flags;
  if (path === undefined && force) warnOfIdleFlag('--force', 'without --record');
  if (path === '-' || path?.endsWith('.gz'))
    throw new InputError('--record needs a plain file, such as rig.mcap. It can be gzipped afterwards.');
  if (path !== undefined && !force && existsSync(path)) throw existsError(path);
  if (flags.out === '-' && feedsStandardOutput(flags))
    throw new InputError('--out - and --feed - would mix on standard output. Give --out a file.');
}

function onNotice(notice: Notice): void {
  printOverStatus(noticeText(notice));
}

function reportRecording({ file, samples, bytes }: RecordingSummary): void {
  printOverStatus(
    `note: Recorded ${counted(samples, 'sample')} to ${printable(file, 4096)} (${(bytes / 1e6).toFixed(1)} MB).`,
  );
}

function reportAddresses({ feeds, dashboard }: Consumers): void {
  for (const { address } of feeds.status()) {
    const hint = address.startsWith('foxglove:')
      ? ` (in the viewer, open ${address.replace('foxglove', 'ws')})`
      : '';
    printOverStatus(`note: Feeding ${address}${hint}`);
  }
  if (dashboard) printOverStatus(`note: The dashboard is at ${dashboard.url}`);
}

function reportLink(source: LiveSource): void {
  let previous: LinkState = 'starting';
  source.on('link', (state) => {
    const name = source.status().source;
    if (state === 'lost') printOverStatus(`warning: ${name} has gone. It will be reopened when it is back.`);
    if (state === 'connected' && previous === 'lost') printOverStatus(`note: ${name} is back.`);
    if (state === 'connected' && previous === 'starting')
      printOverStatus(
        `note: Reading ${name}. Attitude is body to ${source.latest.frame.toUpperCase()}. Ctrl-C stops.`,
      );
    previous = state;
  });
}

/** A run without a sample has learnt nothing, and leaves an earlier state as it was. */
async function saveState(source: LiveSource, { saveState: path }: RunFlags): Promise<void> {
  if (path !== undefined && source.status().samples > 0) writeStateFile(path, await source.save());
}

/** Serves the source's consumers until the run ends. */
async function follow(source: LiveSource, consumers: Consumers, flags: RunFlags): Promise<RunStatus> {
  const { feeds, dashboard, recordings } = consumers;
  const { out, outputs, predictMs, force } = flags;
  if (flags.record !== undefined) recordings?.start(flags.record, { force });
  const shown = !flags.quiet && !(dataOnStandardOutput(flags) && process.stdout.isTTY);
  const status = new StatusLine(source, shown, () =>
    feeds.status().reduce((sum, { dropped }) => sum + dropped, 0),
  );
  reportLink(source);
  feeds.attach(source);
  dashboard?.attach(source, { recordings, feeds });
  reportAddresses(consumers);
  const written = out === undefined ? source.finished : writeAttitudeCsv(source, out, { outputs, predictMs });

  await written.finally(async () => {
    await source.stop().catch(() => {});
    status.close();
    // Each of them finishes its file, whatever becomes of the other.
    const outcomes = await Promise.allSettled([recordings?.close(), saveState(source, flags)]);
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  });
  return source.finished;
}

async function run(sourceName: string, flags: RunFlags): Promise<void> {
  checkOutputs(flags);
  const options = optionsFromFlags(flags);
  // MCAP is loaded only for a run that may record.
  const recording =
    flags.record !== undefined || flags.dashboard ? await import('../../api/recording.js') : undefined;
  const signal = interruptSignal();
  const feeds = await Feeds.open(flags.feed ?? [], {
    allowOrigins: flags.allowOrigin,
    extraFields: extraFields({ outputs: flags.outputs, predictMs: flags.predictMs }),
    mayHoldInput: sourceName === '-' && !flags.dashboard,
    onNotice,
  });
  const consumers: Consumers = { feeds };
  let status: RunStatus;
  try {
    if (flags.dashboard) consumers.dashboard = await openDashboard(flags, onNotice);
    if (signal.aborted) return;
    const source = await openSource(sourceName, { ...options, signal, onNotice });
    consumers.recordings =
      recording && new recording.Recordings(source, flags.json ? undefined : reportRecording);
    status = await follow(source, consumers, flags).finally(() => source[Symbol.asyncDispose]());
  } finally {
    await Promise.all([feeds.close(), consumers.dashboard?.close()]);
  }

  const summary = { ...status, feeds: feeds.status(), recordings: consumers.recordings?.saved ?? [] };
  printSummary(summary, summaryText(status, summary.feeds), flags, dataOnStandardOutput(flags));
  // A write that a stalled reader never takes would keep the process alive.
  if (feedsStandardOutput(flags) && process.stdout.writableLength > 0) process.exit();
}
