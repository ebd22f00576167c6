import type { Command } from 'commander';
import { AttitudeCsv, type AttitudeCsvOptions } from '../../src/logs/attitude-csv.js';
import { readInput } from '../../src/logs/input.js';
import { Pipeline } from '../../src/runtime/pipeline.js';
import { addDashboardFlags, playOnDashboard, type DashboardFlags } from '../dashboard.js';
import { addColumnFlags, addEstimatorFlags } from '../estimator-flags.js';
import { runFileJob, type FileJobFlags } from '../file-job.js';
import { addInputFlags, optionsFromFlags } from '../input-flags.js';
import { printNotice } from '../messages.js';

export function define(command: Command): void {
  command
    .argument('<input>', 'a file, which may be gzipped, or - for standard input')
    .option('--out <file>', 'write the attitude CSV here (default: standard output)')
    .option('--json', 'print the summary as JSON');
  addEstimatorFlags(addInputFlags(addDashboardFlags(addColumnFlags(command))))
    .addHelpText('after', '\nExample:\n  plumbline replay walk.csv.gz --out attitude.csv')
    .action(replay);
}

async function replay(
  input: string,
  flags: FileJobFlags & AttitudeCsvOptions & DashboardFlags,
): Promise<void> {
  const options = optionsFromFlags(flags);
  if (flags.dashboard)
    return playOnDashboard(input, flags, (sink, onNotice) =>
      readInput(input, new Pipeline(options, sink, { onNotice }).input),
    );
  await runFileJob(input, flags, (rows) => {
    const csv = new AttitudeCsv(rows, flags);
    return new Pipeline(options, (attitude) => csv.write(attitude), { onNotice: printNotice }).input;
  });
}
