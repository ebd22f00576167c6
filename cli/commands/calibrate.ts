import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { Command } from 'commander';
import { calibrate, calibrationReport, earlierCalibration, writeCalibration } from '../../api/calibration.js';
import type { CalibrationResult, SensorName } from '../../api/index.js';
import { SENSOR_NAMES } from '../../api/internal/choices.js';
import { isLive, USUAL_DURATIONS_S } from '../../api/internal/sources.js';
import { InputError, jsonText, printable } from '../../api/internal/wording.js';
import { calibrationGuide } from '../analysis/calibration-guide.js';
import { addSourceFlags, captureOptions, paragraph, type SourceFlags } from '../analysis/source.js';
import { addDashboardFlags, openDashboard, type DashboardFlags } from '../dashboard.js';
import { Exit } from '../exit-codes.js';
import { checkNotInputs, checkWritable, type FileRules } from '../file-checks.js';
import { someOf } from '../flag-values.js';
import { addInputFlags } from '../input-flags.js';
import { printNote, printNotice, warnOfIdleFlag } from '../messages.js';
import { writeText, writing } from '../output.js';
import { clearProgress } from '../progress.js';

interface Flags extends SourceFlags, DashboardFlags {
  sensors?: SensorName[];
  html?: string;
}

const USUAL_FILE = 'calibration.json';

export const fileRules: FileRules = { updates: 'calibration' };

export function define(command: Command): void {
  addSourceFlags(command, USUAL_DURATIONS_S.calibrate)
    .option('--out <file>', `write the calibration here (default: ${USUAL_FILE})`)
    .option(
      '--sensors <names>',
      'which of gyro,accel,mag must pass (default: whichever the data allows)',
      someOf(SENSOR_NAMES),
    )
    .option(
      '--html <file>',
      'write a page with the field before and after, and what each pose and turn leaves',
    );
  addInputFlags(addDashboardFlags(command))
    .addHelpText(
      'after',
      '\nSensors that are not fitted keep their corrections from --calibration, or else from the file that is replaced. Exits with 1 if the result is refused.' +
        '\n\nExamples:\n  plumbline calibrate serial:/dev/ttyUSB0 --dashboard --out board.json\n  plumbline calibrate waved.csv --sensors mag --out board.json',
    )
    .action(run);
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

async function run(input: string, flags: Flags): Promise<void> {
  const path = flags.out ?? USUAL_FILE;
  if (flags.out === undefined && existsSync(path))
    throw new InputError(`${path} exists. Give --out ${path} to replace it, or another name.`);
  checkWritable(path);
  const options = captureOptions(input, flags, 'Follow the steps below, away from iron.');
  if (flags.dashboard && !isLive(input, options))
    warnOfIdleFlag('--dashboard', 'on a file. --html shows its fits');
  const dashboard =
    flags.dashboard && isLive(input, options) ? await openDashboard(flags, printNotice) : undefined;
  if (dashboard) printNote(`The dashboard is at ${dashboard.url}`);
  const earlier = options.calibration ?? earlierCalibration(path);
  const result = await calibrate(input, {
    ...options,
    calibration: earlier,
    sensors: flags.sensors,
    dashboard,
    onGuidance: calibrationGuide(),
    onFiles: (files) => checkNotInputs({ ...flags, out: path }, files),
  }).finally(() => {
    clearProgress();
    return dashboard?.close();
  });

  const calibration = result.accepted
    ? await writing(path, () => writeCalibration(path, result, earlier))
    : { ...earlier, ...result.calibration };
  if (!result.accepted) process.exitCode = Exit.checkFailed;
  if (flags.html) await writeText(flags.html, await calibrationReport(result, basename(input)));
  const kept = Object.keys(earlier).filter((name) => !(name in result.calibration));
  if (calibration.gyro?.matrix && result.calibration.gyro && !result.calibration.gyro.matrix)
    kept.unshift('gyro matrix');
  const report = flags.json
    ? jsonText({
        accepted: result.accepted,
        calibration,
        fits: result.fits,
        file: result.accepted ? path : null,
      })
    : reportText(result, kept, path);
  ([path, flags.html].includes('-') ? process.stderr : process.stdout).write(report);
}
