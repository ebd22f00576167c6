import { basename } from 'node:path';
import type { Command } from 'commander';
import {
  kalibrYaml,
  measureNoise,
  noiseConfig,
  noiseReport,
  type NoiseResult,
} from '../../api/calibration.js';
import { noiseTable } from '../../api/internal/calibration.js';
import { USUAL_DURATIONS_S } from '../../api/internal/sources.js';
import { jsonText } from '../../api/internal/wording.js';
import { addSourceFlags, captureOptions, countdown, type SourceFlags } from '../analysis/source.js';
import { checkNotInputs } from '../file-checks.js';
import { addInputFlags } from '../input-flags.js';
import { tableText } from '../messages.js';
import { writeText } from '../output.js';
import { clearProgress, Progress } from '../progress.js';

export function define(command: Command): void {
  addSourceFlags(command, USUAL_DURATIONS_S.noise)
    .option('--out <file>', 'write the noise settings here, as a file for --config')
    .option('--report, --html <file>', 'write the Allan plot here, as an HTML page')
    .option('--kalibr <file>', "write Kalibr's imu.yaml here");
  addInputFlags(command)
    .addHelpText('after', '\nExample:\n  plumbline noise overnight.csv.gz --html allan.html --out noise.json')
    .action(noise);
}

function noiseText(result: NoiseResult): string {
  const { basis, rows, notes } = noiseTable(result);
  return [
    `${basis}\n${tableText(rows)}`,
    ...notes.map((note) => `${note}\n`),
    `For --config, in SI:\n${noiseConfig(result)}`,
  ].join('\n');
}

async function noise(input: string, flags: SourceFlags & { html?: string; kalibr?: string }): Promise<void> {
  const options = captureOptions(input, flags, 'Leave the device untouched on a firm surface.');
  const progress = new Progress('Allan deviation');
  const result = await measureNoise(input, {
    ...options,
    onReading: countdown(options.durationS ?? USUAL_DURATIONS_S.noise),
    onFiles: (files) => checkNotInputs(flags, files),
    onProgress: (share) => progress.update(share),
  }).finally(clearProgress);

  const kalibr = flags.kalibr && kalibrYaml(result, options.topic);
  if (flags.out) await writeText(flags.out, noiseConfig(result));
  if (flags.html) await writeText(flags.html, noiseReport(result, basename(input)));
  if (kalibr) await writeText(flags.kalibr, kalibr);
  ([flags.out, flags.html, flags.kalibr].includes('-') ? process.stderr : process.stdout).write(
    flags.json ? jsonText(result) : noiseText(result),
  );
  if (!flags.html && !flags.json) console.error('note: --html allan.html draws the curves.');
}
