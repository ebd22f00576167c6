import type { Command } from 'commander';
import { jsonText, printable } from '../../api/internal/wording.js';
import { scoreFiles, type ScoreErrors, type Trial } from '../../api/score.js';
import { addEstimatorFlags } from '../estimator-flags.js';
import { addInputFlags, optionsFromFlags, refuseLiveSources } from '../input-flags.js';
import { countsText, printNote, printNotice, tableText } from '../messages.js';
import { writeText } from '../output.js';

const MEASURES = ['totalDeg', 'headingDeg', 'inclinationDeg'] as const;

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

function reportText(trials: readonly Trial[], mean: ScoreErrors): string {
  const cells = (errors: ScoreErrors): string[] =>
    MEASURES.map((measure) => errors[measure]?.toFixed(3) ?? '-');
  return tableText([
    ['RMS error in degrees', 'total', 'heading', 'inclination', 'rows'],
    ...trials.map((trial) => [printable(trial.file, 200), ...cells(trial), String(trial.scoredSamples)]),
    ...(trials.length > 1 ? [['mean', ...cells(mean), '']] : []),
  ]);
}

async function score(
  files: string[],
  flags: { out?: string; json?: boolean; smooth?: boolean },
): Promise<void> {
  const options = { ...optionsFromFlags(flags), smooth: flags.smooth, onNotice: printNotice };
  if (options.mount?.some((axes) => !axes.includes('=')))
    printNote(
      "--mount turns the estimate and not the reference. Leave it out if the reference is the device's own attitude.",
    );
  const { trials, mean } = await scoreFiles(files, options);
  for (const { file, input } of trials)
    if (input.skipped > 0) console.error(`${printable(file, 4096)}: ${countsText(input)}`);
  await writeText(flags.out, flags.json ? jsonText({ trials, mean }) : reportText(trials, mean));
}
