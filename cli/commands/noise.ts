import { basename } from 'node:path';
import type { Command } from 'commander';
import { capture, USUAL_DURATIONS_S } from '../../api/capture.js';
import { analyseNoise } from '../../src/analysis/noise.js';
import { selfContainedPage } from '../../src/reports/page.js';
import { jsonText } from '../../src/wording.js';
import { configText, noiseReport, noiseText } from '../analysis/noise-report.js';
import { addSourceFlags, captureOptions, countdown, type SourceFlags } from '../analysis/source.js';
import { checkNotInputs } from '../file-checks.js';
import { addInputFlags } from '../input-flags.js';
import { printNotice } from '../messages.js';
import { writeText } from '../output.js';
import { clearProgress, Progress } from '../progress.js';

export function define(command: Command): void {
  addSourceFlags(command, USUAL_DURATIONS_S.noise)
    .option('--out <file>', 'write the noise settings here, as a file for --config')
    .option('--report, --html <file>', 'write the Allan plot here, as an HTML page');
  addInputFlags(command)
    .addHelpText('after', '\nExample:\n  plumbline noise overnight.csv.gz --html allan.html --out noise.json')
    .action(noise);
}

async function noise(input: string, flags: SourceFlags & { html?: string }): Promise<void> {
  const options = captureOptions(input, flags, 'Leave the device untouched on a firm surface.');
  const usualDurationS = USUAL_DURATIONS_S.noise;
  const watch = countdown(options.durationS ?? usualDurationS);
  const recording = await capture(input, options, { usualDurationS, watch }).finally(clearProgress);
  checkNotInputs(flags, recording.files ?? []);

  const progress = new Progress('Allan deviation');
  const result = analyseNoise(recording, {
    onNotice: printNotice,
    onProgress: (share) => progress.update(share),
  });
  progress.clear();
  if (flags.out) await writeText(flags.out, configText(result));
  if (flags.html) {
    const page = selfContainedPage('report', `Noise of ${basename(input)}`, noiseReport(result));
    await writeText(flags.html, page);
  }
  ([flags.out, flags.html].includes('-') ? process.stderr : process.stdout).write(
    flags.json ? jsonText(result) : noiseText(result),
  );
  if (!flags.html && !flags.json) console.error('note: --html allan.html draws the curves.');
}
