import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { capture, USUAL_DURATIONS_S } from '../../api/capture.js';
import { fitCalibration, type CalibrationResult } from '../../src/analysis/calibration/calibrate.js';
import { InputError } from '../../src/errors.js';
import { calibrationText, readCalibration } from '../../src/config/calibration-file.js';
import { isRegularFile } from '../../src/config/config-file.js';
import type { Calibration } from '../../src/sensors/calibration.js';
import { SENSOR_NAMES, type SensorName } from '../../src/sensors/mounting.js';
import { jsonText, printable } from '../../src/wording.js';
import { calibrationGuide } from '../analysis/calibration-guide.js';
import { addSourceFlags, captureOptions, paragraph, type SourceFlags } from '../analysis/source.js';
import { Exit } from '../exit-codes.js';
import { checkNotInputs, checkWritable, type FileRules } from '../file-checks.js';
import { someOf } from '../flag-values.js';
import { addInputFlags } from '../input-flags.js';
import { writeText } from '../output.js';
import { clearProgress } from '../progress.js';

const USUAL_FILE = 'calibration.json';

export const fileRules: FileRules = { updates: 'calibration' };

export function define(command: Command): void {
  addSourceFlags(command, USUAL_DURATIONS_S.calibrate)
    .option('--out <file>', `write the calibration here (default: ${USUAL_FILE})`)
    .option(
      '--sensors <names>',
      'which of gyro,accel,mag must pass (default: whichever the data allows)',
      someOf(SENSOR_NAMES),
    );
  addInputFlags(command)
    .addHelpText(
      'after',
      '\nSensors that are not fitted keep their corrections from --calibration, or else from the file that is replaced. Exits with 1 if the result is refused.' +
        '\n\nExamples:\n  plumbline calibrate serial:/dev/ttyUSB0 --out board.json\n  plumbline calibrate waved.csv --sensors mag --out board.json',
    )
    .action(calibrate);
}

function reportText({ fits, accepted }: CalibrationResult, kept: readonly string[], path: string): string {
  const sensors = Object.entries(fits).map(
    ([name, { grade, summary, advice }]) =>
      `${name}: ${grade === 'poor' ? 'poor, refused' : grade}\n${paragraph(summary, 2)}${advice ? paragraph(`Next: ${advice}`, 2) : ''}`,
  );
  const passed = Object.entries(fits).flatMap(([name, { correction }]) => (correction ? [name] : []));
  const file = printable(path, 200);
  const place = path === '-' ? 'standard output' : `${file}. Use it with --calibration ${file}`;
  const outcome = accepted
    ? `Wrote ${passed.join(', ')}${kept.length > 0 ? ` and the earlier ${kept.join(', ')}` : ''} to ${place}`
    : `Nothing was written.${passed.length > 0 ? ` To keep what passed, add --sensors ${passed.join(',')}` : ''}`;
  return `${sensors.join('')}\n${outcome}\n`;
}

/** The corrections that replacing this file would lose. */
function calibrationIn(path: string): Calibration {
  try {
    return path !== '-' && isRegularFile(path) ? readCalibration(path) : {};
  } catch (error) {
    if (error instanceof InputError) return {};
    throw error;
  }
}

async function calibrate(input: string, flags: SourceFlags & { sensors?: SensorName[] }): Promise<void> {
  const path = flags.out ?? USUAL_FILE;
  if (flags.out === undefined && existsSync(path))
    throw new InputError(`${path} exists. Give --out ${path} to replace it, or another name.`);
  checkWritable(path);
  const options = captureOptions(input, flags, 'Follow the steps below, away from iron.');
  const guide = calibrationGuide(flags.sensors, options.useMagnetometer);
  const recording = await capture(input, options, {
    usualDurationS: USUAL_DURATIONS_S.calibrate,
    watch: guide,
  }).finally(clearProgress);
  checkNotInputs({ out: path }, recording.files ?? []);

  const result = fitCalibration(recording, flags.sensors, options.useMagnetometer);
  const earlier = options.calibration ?? calibrationIn(path);
  const kept = Object.keys(earlier).filter((name) => !(name in result.calibration));
  const calibration = { ...earlier, ...result.calibration };
  const quality = Object.fromEntries(
    Object.entries(result.fits).flatMap(([name, { correction, grade, summary }]) =>
      correction ? [[name, { grade, summary }]] : [],
    ),
  );
  if (result.accepted) await writeText(path, calibrationText(calibration, quality));
  else process.exitCode = Exit.checkFailed;
  const report = flags.json
    ? jsonText({ ...result, calibration, file: result.accepted ? path : null })
    : reportText(result, kept, path);
  (path === '-' ? process.stderr : process.stdout).write(report);
}
