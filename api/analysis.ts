// Each of these takes a file, or a live source written as for `plumbline run`, which is read for `durationS`.
// Their numerical libraries are loaded by the first call.
import type { CalibrationResult } from '../src/analysis/calibration/calibrate.js';
import type { Diagnosis } from '../src/analysis/doctor/doctor.js';
import type { NoiseResult } from '../src/analysis/noise.js';
import type { SensorName } from '../src/sensors/mounting.js';
import { capture, USUAL_DURATIONS_S, type CaptureOptions } from './capture.js';

export { readCalibration } from '../src/config/calibration-file.js';
export type { Finding } from '../src/analysis/doctor/finding.js';
export type { CalibrationResult, Diagnosis, NoiseResult };

/** Says what is wrong with the data, as `plumbline doctor` does. */
export async function diagnose(input: string, options: CaptureOptions = {}): Promise<Diagnosis> {
  const { examine } = await import('../src/analysis/doctor/doctor.js');
  return examine(
    await capture(input, options, { usualDurationS: USUAL_DURATIONS_S.doctor, asSent: true }),
    options,
  );
}

/** Fits corrections for the `calibration` option. The `sensors` that are named must all pass. */
export async function calibrate(
  input: string,
  { sensors, ...options }: CaptureOptions & { sensors?: SensorName[] } = {},
): Promise<CalibrationResult> {
  const { fitCalibration } = await import('../src/analysis/calibration/calibrate.js');
  return fitCalibration(
    await capture(input, options, { usualDurationS: USUAL_DURATIONS_S.calibrate }),
    sensors,
    options.useMagnetometer,
  );
}

/** The Allan deviation of a still device, and the estimator's settings that follow from it. */
export async function measureNoise(input: string, options: CaptureOptions = {}): Promise<NoiseResult> {
  const { analyseNoise } = await import('../src/analysis/noise.js');
  return analyseNoise(await capture(input, options, { usualDurationS: USUAL_DURATIONS_S.noise }), options);
}
