import type { Command } from 'commander';
import { openSource, SOURCE_USAGE } from '../../api/open-source.js';
import type { LinkState, LiveSource, RunStatus } from '../../src/live/live-source.js';
import { DEFAULT_BUDGET_US } from '../../src/pipeline/options.js';
import { addColumnFlags, addEstimatorFlags } from '../estimator-flags.js';
import { positiveNumber, wholeNumber } from '../flag-values.js';
import { addInputFlags, BAUD_HELP, optionsFromFlags } from '../input-flags.js';
import { interruptSignal } from '../interrupt.js';
import { writeLiveCsv } from '../live-csv.js';
import { addViewerFlags, feedsStandardOutput, LiveViewers, type ViewerFlags } from '../live-viewers.js';
import { noticeText, printSummary } from '../messages.js';
import { addRecordFlags, checkRecordFlags, RunRecorder, type RecordFlags } from '../run-recorder.js';
import { addSaveStateFlag, checkStatePath, writeStateFile, type SaveStateFlags } from '../state-file.js';
import { printOverStatus, StatusLine, summaryText } from '../status-line.js';

interface RunFlags extends ViewerFlags, RecordFlags, SaveStateFlags {
  json?: boolean;
  quiet?: boolean;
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
    .option('--quiet', 'show no status line');
  addSaveStateFlag(addEstimatorFlags(addInputFlags(addViewerFlags(addColumnFlags(addRecordFlags(command))))))
    .addHelpText(
      'after',
      '\nExamples:\n  plumbline run serial:/dev/ttyUSB0 --baud 921600 --out attitude.csv\n  plumbline run hid:054c:0ce6 --record rig.mcap\n  plumbline run sim --dashboard --feed udp://127.0.0.1:9870',
    )
    .action(run);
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

/** Serves the source's consumers until the run ends. */
async function follow(
  source: LiveSource,
  viewers: LiveViewers,
  recorder: RunRecorder,
  flags: RunFlags,
  interrupt: AbortSignal,
): Promise<RunStatus> {
  const shown = !flags.quiet && !(dataOnStandardOutput(flags) && process.stdout.isTTY);
  const status = new StatusLine(source, shown, () => viewers.dropped());
  source.on('notice', (notice) => printOverStatus(noticeText(notice)));
  reportLink(source);
  recorder.attach(source);
  viewers.attach(source, recorder);
  for (const line of viewers.addresses()) printOverStatus(line);
  const finishCsv = flags.out === undefined ? undefined : writeLiveCsv(source, flags.out, flags);

  const stop = source.requestStop;
  interrupt.addEventListener('abort', stop);
  if (interrupt.aborted) stop();

  return source.finished.finally(async () => {
    status.close();
    // Each of them finishes its file, whatever becomes of the others.
    const outcomes = await Promise.allSettled([finishCsv?.(), recorder.close(), saveState(source, flags)]);
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  });
}

/** A run without a sample has learnt nothing, and leaves an earlier state as it was. */
async function saveState(source: LiveSource, { saveState: path }: RunFlags): Promise<void> {
  if (path !== undefined && source.status().samples > 0) writeStateFile(path, await source.save());
}

function dataOnStandardOutput(flags: RunFlags): boolean {
  return flags.out === '-' || feedsStandardOutput(flags);
}

async function run(sourceName: string, flags: RunFlags): Promise<void> {
  checkRecordFlags(flags);
  checkStatePath(flags.saveState);
  const options = optionsFromFlags(flags);
  const recorder = await RunRecorder.prepare(flags);
  const interrupt = interruptSignal();
  const viewers = await LiveViewers.open(sourceName, flags, (notice) => printOverStatus(noticeText(notice)));
  const status = await openSource(sourceName, options)
    .then((source) => follow(source, viewers, recorder, flags, interrupt).finally(() => source.stop()))
    .finally(() => viewers.close());

  const feeds = viewers.feedStatus();
  const summary = { ...status, feeds, recordings: recorder.saved };
  printSummary(summary, summaryText(status, feeds), flags, dataOnStandardOutput(flags));
  // A write that a stalled reader never takes would keep the process alive.
  if (feedsStandardOutput(flags) && process.stdout.writableLength > 0) process.exit();
}
