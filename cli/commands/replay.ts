import type { Command } from 'commander';
import { estimateFile } from '../../src/analysis/estimate-file.js';
import type { SavedState } from '../../src/estimator/saved-state.js';
import { AttitudeCsv, type AttitudeCsvOptions } from '../../src/files/attitude-csv.js';
import { addDashboardFlags, playOnDashboard, type DashboardFlags } from '../dashboard.js';
import { addColumnFlags, addEstimatorFlags } from '../estimator-flags.js';
import { runFileJob, type FileJobFlags } from '../file-job.js';
import { addInputFlags, optionsFromFlags, refuseLiveSources } from '../input-flags.js';
import { printNotice, warnOfIdleFlag } from '../messages.js';
import { addSaveStateFlag, checkStatePath, writeStateFile, type SaveStateFlags } from '../state-file.js';

interface ReplayFlags extends FileJobFlags, AttitudeCsvOptions, DashboardFlags, SaveStateFlags {
  smooth?: boolean;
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

async function replay(input: string, flags: ReplayFlags): Promise<void> {
  const { saveState } = flags;
  checkStatePath(saveState);
  const options = { ...optionsFromFlags(flags), smooth: flags.smooth };
  const onState =
    saveState === undefined ? undefined : (state: SavedState): void => writeStateFile(saveState, state);
  if (flags.dashboard)
    return playOnDashboard(input, flags, (sink, onNotice) =>
      estimateFile(input, options, sink, { onNotice, onState }),
    );
  const isWhole = await runFileJob(flags, (rows, pause) => {
    const csv = new AttitudeCsv(rows, flags);
    return estimateFile(input, options, (attitude) => csv.write(attitude), {
      onNotice: printNotice,
      pause,
      onState,
    });
  });
  if (!isWhole && saveState !== undefined)
    warnOfIdleFlag('--save-state', 'when the reader goes before the end');
}
