import { once } from 'node:events';
import type { Command } from 'commander';
import { writeStateFile } from '../../api/config.js';
import type { AttitudeCsvOptions, SavedState } from '../../api/index.js';
import { InputError } from '../../api/internal/wording.js';
import { replayToCsv, type ReplayOptions } from '../../api/replay.js';
import { addDashboardFlags, openDashboard, type DashboardFlags } from '../dashboard.js';
import { addColumnFlags, addEstimatorFlags } from '../estimator-flags.js';
import { addInputFlags, addSaveStateFlag, optionsFromFlags, refuseLiveSources } from '../input-flags.js';
import { interruptSignal } from '../interrupt.js';
import { countsText, printNotice, printSummary, warnOfIdleFlag } from '../messages.js';
import { writeAndSumUp } from '../output.js';

interface ReplayFlags extends AttitudeCsvOptions, DashboardFlags {
  out?: string;
  json?: boolean;
  smooth?: boolean;
  saveState?: string;
}

export function define(command: Command): void {
  command
    .argument('<input>', 'a file, a recording, a folder or a zip, or - for standard input')
    .option('--out <file>', 'write the attitude CSV here (default: standard output)')
    .option('--smooth', 'use the future of each sample too')
    .option('--json', 'print the summary as JSON');
  refuseLiveSources(command);
  addSaveStateFlag(addEstimatorFlags(addInputFlags(addDashboardFlags(addColumnFlags(command)))))
    .addHelpText('after', '\nExample:\n  plumbline replay walk.csv.gz --smooth --out attitude.csv')
    .action(replay);
}

async function playOnDashboard(input: string, options: ReplayOptions, flags: ReplayFlags): Promise<void> {
  if (flags.out !== undefined)
    throw new InputError('--dashboard writes no CSV. Leave out --out, or run the two apart.');
  const dashboard = await openDashboard(flags, printNotice);
  try {
    const counts = await dashboard.play(input, options);
    const interrupt = interruptSignal();
    printSummary(counts, countsText(counts), flags, false);
    console.error(
      `note: The dashboard is at ${dashboard.url}\nnote: It plays when you open it. Ctrl-C stops.`,
    );
    await once(interrupt, 'abort');
  } finally {
    await dashboard.close();
  }
}

async function replay(input: string, flags: ReplayFlags): Promise<void> {
  const { saveState, smooth, outputs, predictMs } = flags;
  const onState =
    saveState === undefined ? undefined : (state: SavedState): void => writeStateFile(saveState, state);
  const options = { ...optionsFromFlags(flags), smooth, onState, onNotice: printNotice };
  if (flags.dashboard) return playOnDashboard(input, options, flags);
  const isWhole = await writeAndSumUp(flags, (out) =>
    replayToCsv(input, out, { ...options, outputs, predictMs }),
  );
  if (!isWhole && saveState !== undefined)
    warnOfIdleFlag('--save-state', 'when the reader goes before the end');
}
