// Each of these takes a file, or a live source written as for `plumbline run`, which is read for `durationS`.
// Their numerical libraries are loaded by the first call.
import type { CalibrationResult } from '../src/analysis/calibration/calibrate.js';
import type { NoiseResult } from '../src/analysis/noise.js';
import type { SensorName } from '../src/sensors/mounting.js';
import { capture, USUAL_DURATIONS_S, type CaptureOptions } from './capture.js';

export type { CalibrationResult, NoiseResult };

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
