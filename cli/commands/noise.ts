import { basename, resolve } from 'node:path';
import type { Command } from 'commander';
import { capture, USUAL_DURATIONS_S } from '../../api/capture.js';
import { analyseNoise } from '../../src/analysis/noise.js';
import { InputError } from '../../src/errors.js';
import { selfContainedPage } from '../../src/reports/page.js';
import { jsonText } from '../../src/text.js';
import { configText, noiseReport, noiseText } from '../analysis/noise-report.js';
import {
  addSourceFlags,
  captureOptions,
  checkWritable,
  countdown,
  type SourceFlags,
} from '../analysis/source.js';
import { addInputFlags } from '../input-flags.js';
import { printNotice } from '../messages.js';
import { checkNotAnInput, writeTo } from '../output.js';
import { clearProgress, Progress } from '../progress.js';

export function define(command: Command): void {
  addSourceFlags(command, USUAL_DURATIONS_S.noise)
    .option('--out <file>', 'write the noise settings here, as a file for --config')
    .option('--report <file>', 'write the Allan plot here, as an HTML page');
  addInputFlags(command)
    .addHelpText(
      'after',
      '\nExample:\n  plumbline noise overnight.csv.gz --report allan.html --out noise.json',
    )
    .action(noise);
}

async function noise(input: string, flags: SourceFlags & { report?: string }): Promise<void> {
  const outputs = [flags.out, flags.report].flatMap((path) => path ?? []);
  if (new Set(outputs.map((path) => resolve(path))).size < outputs.length)
    throw new InputError('--out and --report name the same file. Give each its own.');
  for (const path of outputs) {
    checkNotAnInput(path, [input, flags.config, flags.calibration]);
    checkWritable(path);
  }
  const options = captureOptions(input, flags, 'Leave the device untouched on a firm surface.');
  const usualDurationS = USUAL_DURATIONS_S.noise;
  const watch = countdown(options.durationS ?? usualDurationS);
  const recording = await capture(input, options, { usualDurationS, watch }).finally(clearProgress);
  for (const path of outputs) checkNotAnInput(path, recording.files ?? []);

  const progress = new Progress('Allan deviation');
  const result = analyseNoise(recording, {
    onNotice: printNotice,
    onProgress: (share) => progress.update(share),
  });
  progress.clear();
  if (flags.out) await writeTo(flags.out, async (output) => output.write(configText(result)));
  if (flags.report) {
    const page = selfContainedPage('report', `Noise of ${basename(input)}`, noiseReport(result));
    await writeTo(flags.report, async (output) => output.write(page));
  }
  (outputs.includes('-') ? process.stderr : process.stdout).write(
    flags.json ? jsonText(result) : noiseText(result),
  );
  if (!flags.report && !flags.json) console.error('note: --report allan.html draws the curves.');
}
