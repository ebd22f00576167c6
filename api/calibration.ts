// Calibration and noise. Each takes a file, or a live source written as for `plumbline run`, which is read for
// `durationS`. Their numerical libraries are loaded by the first call.
import type { CalibrationResult } from '../src/analysis/calibration/calibrate.js';
import { configText, kalibrText, noisePage } from '../src/analysis/noise-report.js';
import type { NoiseResult } from '../src/analysis/noise.js';
import { calibrationText, readCalibration } from '../src/config/calibration-file.js';
import { isRegularFile } from '../src/config/config-file.js';
import { InputError } from '../src/errors.js';
import { holdErrors, type Input } from '../src/files/file-bytes.js';
import { checkDestination, writeText, type Destination } from '../src/files/output.js';
import type { LiveSource } from '../src/live/live-source.js';
import type { WithUnits } from '../src/pipeline/unit-names.js';
import type { CalibrationProgress } from '../src/reports/calibration-progress.js';
import { selfContainedPage } from '../src/reports/page.js';
import type { Calibration } from '../src/sensors/calibration.js';
import type { SensorName } from '../src/sensors/mounting.js';
import { capture, USUAL_DURATIONS_S, type CaptureOptions } from './capture.js';
import type { Dashboard } from './dashboard.js';

export type { NoiseTerms } from '../src/analysis/allan.js';
export type { CalibrationEvidence, SensorFit } from '../src/analysis/calibration/sensor-fit.js';
export type { AxisNoise } from '../src/analysis/noise.js';
export type { CalibrationProgress, CalibrationResult, NoiseResult };

/** The options of `calibrate`. A `calibration` among them lends its accelerometer where this recording cannot fit one. */
export interface CalibrateOptions extends CaptureOptions {
  /** Fits only these, and all of them must pass. */
  sensors?: SensorName[];
  /** Hears what to do next with a live source. With this or `dashboard`, the reading ends once every fit is good. */
  onGuidance?: (progress: CalibrationProgress) => void;
  /** Shows a live source there, with what has been covered. */
  dashboard?: Dashboard;
  /** Hears which files of a folder were read. */
  onFiles?: (paths: string[]) => void;
}

/** The options of `measureNoise`. */
export interface NoiseOptions extends CaptureOptions, Pick<CalibrateOptions, 'onFiles'> {
  /** Sees the times of a live source's samples, twice a second. */
  onReading?: (recording: { timesS: Float64Array }, elapsedS: number) => void;
  /** Takes the share of the analysis that is done. */
  onProgress?: (share: number) => void;
}

/**
 * Fits corrections for the `calibration` option, as `plumbline calibrate` does.
 *
 * @example
 * const result = await calibrate('poses.csv');
 * if (result.accepted) await writeCalibration('board.json', result);
 */
export async function calibrate<Unit extends string = string>(
  input: Input,
  given?: WithUnits<CalibrateOptions, Unit>,
): Promise<CalibrationResult> {
  const { sensors, onGuidance, dashboard, onFiles, ...options }: CalibrateOptions = given ?? {};
  holdErrors(input);
  const { fitCalibration } = await import('../src/analysis/calibration/calibrate.js');
  const { calibrationWatcher } = await import('../src/analysis/calibration/guide.js');
  let latest: CalibrationProgress | undefined;
  const watcher = calibrationWatcher(sensors, options, (progress) => {
    latest = progress;
    onGuidance?.(progress);
  });
  const recording = await capture(input, options, {
    usualDurationS: USUAL_DURATIONS_S.calibrate,
    watch: (onGuidance ?? dashboard) && watcher,
    onSource: (source: LiveSource) => dashboard?.attach(source, { calibration: () => latest }),
  });
  onFiles?.(recording.files ?? []);
  return fitCalibration(recording, sensors, options);
}

/** The corrections that replacing this file would lose. None if it is absent, or no calibration. */
export function earlierCalibration(path: string): Calibration {
  try {
    return path !== '-' && isRegularFile(path) ? readCalibration(path) : {};
  } catch (error) {
    if (error instanceof InputError) return {};
    throw error;
  }
}

/** Writes a calibration file, and gives its corrections. What was not fitted keeps those of `earlier`: by default, of the file that is replaced. */
export async function writeCalibration(
  destination: Destination,
  result: CalibrationResult,
  earlier: Calibration = typeof destination === 'string' ? earlierCalibration(destination) : {},
): Promise<Calibration> {
  checkDestination(destination);
  const { withEarlier } = await import('../src/analysis/calibration/calibrate.js');
  const calibration = withEarlier(result, earlier);
  const passed = Object.entries(result.fits).filter(([, { correction }]) => correction);
  const quality = Object.fromEntries(passed.map(([name, { grade, summary }]) => [name, { grade, summary }]));
  await writeText(destination, calibrationText(calibration, quality));
  return calibration;
}

/** The field before and after, and what each pose and turn leaves, as one HTML page that works offline. */
export async function calibrationReport(result: CalibrationResult, name = 'the device'): Promise<string> {
  const { calibrationPage } = await import('../src/analysis/calibration/report.js');
  return selfContainedPage('report', `Calibration of ${name}`, calibrationPage(result));
}

/**
 * The Allan deviation of a still device, and the estimator's settings that follow from it.
 *
 * @example
 * const { settings } = await measureNoise('overnight.csv.gz');
 */
export async function measureNoise<Unit extends string = string>(
  input: Input,
  given?: WithUnits<NoiseOptions, Unit>,
): Promise<NoiseResult> {
  const { onReading, onFiles, onProgress, ...options }: NoiseOptions = given ?? {};
  holdErrors(input);
  const { analyseNoise } = await import('../src/analysis/noise.js');
  const recording = await capture(input, options, {
    usualDurationS: USUAL_DURATIONS_S.noise,
    watch(soFar, elapsedS) {
      onReading?.(soFar, elapsedS);
      return false;
    },
  });
  onFiles?.(recording.files ?? []);
  return analyseNoise(recording, { onNotice: options.onNotice, onProgress });
}

/** The Allan curves, as one HTML page that works offline. */
export function noiseReport(result: NoiseResult, name = 'the device'): string {
  return selfContainedPage('report', `Noise of ${name}`, noisePage(result));
}

/** The text of a config file with the estimator's noise settings. */
export function noiseConfig(result: NoiseResult): string {
  return configText(result);
}

/** The text of Kalibr's imu.yaml. `topic` is the IMU's in the bag that Kalibr will read, by default /imu0. */
export function kalibrYaml(result: NoiseResult, topic?: string): string {
  return kalibrText(result, topic);
}
