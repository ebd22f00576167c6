import { dirname } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../../api/internal/wording.js';
import { shippedNames } from '../../hil/choose.js';
import {
  htmlReport,
  jsonReport,
  junitReport,
  loadSuites,
  runSuite,
  textReport,
  type SuiteOptions,
} from '../../hil/index.js';
import { caseText, summaryText, TABLE_HEAD } from '../../hil/reports/text.js';
import { Exit } from '../exit-codes.js';
import { checkNotInputs, checkWritable, makeFolder, type FileRules } from '../file-checks.js';
import { exitOnInterrupt } from '../interrupt.js';
import { writeText } from '../output.js';

interface HilFlags extends SuiteOptions {
  only?: string;
  json?: boolean;
  out?: string;
  junit?: string;
  html?: string;
}

function shard(text: string): SuiteOptions['shard'] {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (!(index >= 1 && index <= count))
    throw new InvalidArgumentError('Write i/n with i from 1 to n, as in 2/4.');
  return { index, count };
}

export const fileRules: FileRules = { makesFolders: true };

export function define(command: Command): void {
  command
    .argument(
      '<suites...>',
      `suite files in YAML or JSON, or those that come with Plumbline: ${shippedNames().join(', ')}`,
    )
    .option('--fast', 'run unpaced and with no port; a program goes as fast as it answers')
    .option('--update', 'rewrite the golden runs, and show how far they moved')
    .option('--shard <i/n>', 'run every nth case, from the ith', shard)
    .option('--only <text>', 'run the cases with this in their names')
    .option('--json', 'report as JSON; the table goes to standard error')
    .option('--out <file>', 'write the report here too, as text or with --json as JSON')
    .option('--junit <file>', 'write JUnit XML')
    .option('--html <file>', 'write a page with charts of error and latency')
    .option('--recordings <folder>', "keep each paced case's recording here")
    .addHelpText(
      'after',
      '\nA suite runs the programs that it names as subjects.\n\nExamples:\n  plumbline hil quick\n  plumbline hil rig.yaml --junit hil.xml --html hil.html',
    )
    .action(hil);
}

function checkReports(flags: HilFlags, inputs: string[]): void {
  checkNotInputs(flags, inputs);
  if (flags.json && flags.out === undefined && [flags.junit, flags.html].includes('-'))
    throw new InputError('--json and another report would mix on standard output. Give --out a file.');
  for (const path of [flags.out, flags.junit, flags.html]) {
    if (path === undefined) continue;
    makeFolder(dirname(path));
    checkWritable(path);
  }
}

async function hil(names: string[], flags: HilFlags): Promise<void> {
  const { cases, files } = loadSuites(names, flags.only);
  const reports = [
    { path: flags.json ? (flags.out ?? '-') : flags.out, make: flags.json ? jsonReport : textReport },
    { path: flags.junit, make: junitReport },
    { path: flags.html, make: htmlReport },
  ];
  checkReports(flags, files);

  // Exiting, unlike dying of the signal, removes the temporary files and ends the subject.
  exitOnInterrupt();
  const table = flags.json || reports.some(({ path }) => path === '-') ? process.stderr : process.stdout;
  let head = TABLE_HEAD;
  const results = await runSuite(
    { cases },
    {
      ...flags,
      onCase(result) {
        table.write(head + caseText(result));
        head = '';
      },
    },
  );
  table.write(summaryText(results));
  for (const { path, make } of reports) if (path !== undefined) await writeText(path, make(results));
  if (results.verdict === 'fail') process.exitCode = Exit.checkFailed;
}
