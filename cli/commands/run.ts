import type { Command } from 'commander';
import { openSource, SOURCE_USAGE } from '../../api/open-source.js';
import type { AttitudeCsvOptions } from '../../src/logs/attitude-csv.js';
import type { LinkState, LiveSource } from '../../src/runtime/live-source.js';
import { DEFAULT_BUDGET_US } from '../../src/runtime/options.js';
import { addColumnFlags, addEstimatorFlags } from '../estimator-flags.js';
import { positiveNumber, wholeNumber } from '../flag-values.js';
import { addInputFlags, optionsFromFlags } from '../input-flags.js';
import { interruptSignal } from '../interrupt.js';
import { writeLiveCsv } from '../live-csv.js';
import { jsonText, noticeText } from '../messages.js';
import { checkNotAnInput } from '../output.js';
import { StatusLine, summaryText } from '../status-line.js';

interface RunFlags extends AttitudeCsvOptions {
  out?: string;
  config?: string;
  json?: boolean;
  quiet?: boolean;
}

export function define(command: Command): void {
  command
    .argument('<source>', `${SOURCE_USAGE} (standard input)`)
    .option('--baud <rate>', 'of a serial port (default: 115200)', wholeNumber)
    .option('--duration-s <time>', 'stop after this long', positiveNumber)
    .option(
      '--budget-us <time>',
      `a longer tick counts as an overrun (default: ${DEFAULT_BUDGET_US})`,
      positiveNumber,
    )
    .option('--out <file>', 'write attitude CSV as it is produced; - for standard output')
    .option('--json', 'print the summary as JSON')
    .option('--quiet', 'show no status line');
  addEstimatorFlags(addInputFlags(addColumnFlags(command)))
    .addHelpText('after', '\nExample:\n  plumbline run serial:/dev/ttyUSB0 --baud 921600 --out attitude.csv')
    .action(run);
}

function reportLink(source: LiveSource, status: StatusLine): void {
  let previous: LinkState = 'starting';
  source.on('link', (state) => {
    const name = source.status().source;
    if (state === 'lost') status.print(`warning: ${name} has gone. It will be reopened when it is back.`);
    if (state === 'connected' && previous === 'lost') status.print(`note: ${name} is back.`);
    if (state === 'connected' && previous === 'starting')
      status.print(
        `note: Reading ${name}. Attitude is body to ${source.latest.frame.toUpperCase()}. Ctrl-C stops.`,
      );
    previous = state;
  });
}

async function run(sourceName: string, flags: RunFlags): Promise<void> {
  checkNotAnInput(flags.out, [flags.config]);
  const interrupt = interruptSignal();
  const source = await openSource(sourceName, optionsFromFlags(flags));
  const dataOnStandardOutput = flags.out === '-';
  const status = new StatusLine(source, !flags.quiet && !(dataOnStandardOutput && process.stdout.isTTY));
  source.on('notice', (notice) => status.print(noticeText(notice)));
  reportLink(source, status);
  const finishCsv = flags.out === undefined ? undefined : writeLiveCsv(source, flags.out, flags);

  const stop = (): void => void source.stop().catch(() => {});
  interrupt.addEventListener('abort', stop);
  if (interrupt.aborted) stop();

  const summary = await source.finished.finally(async () => {
    status.close();
    await finishCsv?.();
  });
  if (flags.json) (dataOnStandardOutput ? process.stderr : process.stdout).write(jsonText(summary));
  else console.error(summaryText(summary));
}
