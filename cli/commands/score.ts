import type { Command } from 'commander';
import { scoreFile, type FileScore } from '../../src/analysis/score.js';
import { InputError } from '../../src/errors.js';
import type { FileOptions } from '../../src/analysis/estimate-file.js';
import { mean } from '../../src/math/statistics.js';
import { jsonText, printable } from '../../src/wording.js';
import { addEstimatorFlags } from '../estimator-flags.js';
import { addInputFlags, optionsFromFlags, refuseLiveSources } from '../input-flags.js';
import { countsText, printNote, printNotice, tableText } from '../messages.js';
import { writeText } from '../output.js';

const MEASURES = ['totalDeg', 'headingDeg', 'inclinationDeg'] as const;

/** Null where no magnetometer holds the heading. Pure integration is scored whole, from its starting yaw of 0. */
type Errors = Record<(typeof MEASURES)[number], number | null>;
type Trial = Omit<FileScore, keyof Errors> & Errors & { file: string };

export function define(command: Command): void {
  command
    .argument('<inputs...>', 'recordings with a reference attitude')
    .option('--out <file>', 'write the report here (default: standard output)')
    .option('--smooth', 'score the smoother, which uses the future too')
    .option('--json', 'report as JSON');
  addEstimatorFlags(refuseLiveSources(addInputFlags(command)))
    .addHelpText('after', '\nExample:\n  plumbline score trials/*.csv.gz --no-mag')
    .action(score);
}

async function scoreTrial(file: string, options: FileOptions): Promise<Trial> {
  try {
    const result = await scoreFile(file, options, (notice) =>
      printNotice({ ...notice, message: `${file}: ${notice.message}` }),
    );
    if (result.input.skipped > 0) console.error(`${file}: ${countsText(result.input)}`);
    return {
      file,
      ...result,
      ...(result.usedMagnetometer || options.filter === 'gyro' ? {} : { totalDeg: null, headingDeg: null }),
    };
  } catch (error) {
    throw error instanceof InputError && !error.message.includes(file)
      ? new InputError(`${file}: ${error.message}`)
      : error;
  }
}

function meanOf(trials: readonly Trial[]): Errors {
  const meanError = (measure: keyof Errors): number | null => {
    const values = trials.flatMap((trial) => trial[measure] ?? []);
    return values.length > 0 ? mean(values) : null;
  };
  return {
    totalDeg: meanError('totalDeg'),
    headingDeg: meanError('headingDeg'),
    inclinationDeg: meanError('inclinationDeg'),
  };
}

function reportText(trials: readonly Trial[]): string {
  const cells = (errors: Errors): string[] => MEASURES.map((measure) => errors[measure]?.toFixed(3) ?? '-');
  return tableText([
    ['RMS error in degrees', 'total', 'heading', 'inclination', 'rows'],
    ...trials.map((trial) => [printable(trial.file, 200), ...cells(trial), String(trial.scoredSamples)]),
    ...(trials.length > 1 ? [['mean', ...cells(meanOf(trials)), '']] : []),
  ]);
}

async function score(
  files: string[],
  flags: { out?: string; json?: boolean; smooth?: boolean },
): Promise<void> {
  const options = { ...optionsFromFlags(flags), smooth: flags.smooth };
  if (options.mount?.some((axes) => !axes.includes('=')))
    printNote(
      "--mount turns the estimate and not the reference. Leave it out if the reference is the device's own attitude.",
    );
  const trials: Trial[] = [];
  for (const file of files) trials.push(await scoreTrial(file, options));
  await writeText(flags.out, flags.json ? jsonText({ trials, mean: meanOf(trials) }) : reportText(trials));
}
