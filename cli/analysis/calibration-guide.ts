import { fitCalibration, type CalibrationResult } from '../../src/analysis/calibration/calibrate.js';
import type { Capture } from '../../src/analysis/capture.js';
import type { SensorName } from '../../src/sensors/mounting.js';
import { counted } from '../../src/wording.js';
import { clearProgress, Progress } from '../progress.js';

/** The fits may take one part in this many of the time. */
const IDLE_RATIO = 5;

function statusText({ gyro, accel, mag }: CalibrationResult['fits']): string {
  const covered = (share = 0): string => `${Math.round(100 * share)}% covered`;
  return [
    gyro && `gyro ${gyro.correction ? gyro.grade : 'waiting'}`,
    accel?.poses !== undefined && `accel ${counted(accel.poses, 'pose')}, ${covered(accel.coverage)}`,
    mag?.advice !== undefined || mag?.correction ? `mag ${covered(mag.coverage)}` : '',
  ]
    .filter(Boolean)
    .join('; ');
}

/** A watcher for `capture` that says what to do next, shows the coverage, and has enough once every fit is good. */
export function calibrationGuide(
  sensors: readonly SensorName[] | undefined,
  useMagnetometer?: boolean,
  say: (line: string) => void = console.error,
): (recording: Capture) => boolean {
  const progress = new Progress('Calibrating');
  let lastLine = '';
  let nextMs = 0;
  return (recording) => {
    const startMs = performance.now();
    if (recording.timesS.length < 10 || startMs < nextMs) return false;
    const { fits } = fitCalibration(recording, sensors, useMagnetometer);
    nextMs = startMs + IDLE_RATIO * (performance.now() - startMs);
    const [name, next] = Object.entries(fits).find(([, { advice }]) => advice !== undefined) ?? [];
    const line = next
      ? `${name}: ${next.advice}${next.poses ? ` (${counted(next.poses, 'pose')} so far)` : ''}`
      : 'That is enough.';
    if (line !== lastLine) {
      clearProgress();
      say((lastLine = line));
    }
    progress.update(undefined, statusText(fits));
    return next === undefined;
  };
}
