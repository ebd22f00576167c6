import type { CalibrationProgress } from '../../reports/calibration-progress.js';
import type { SensorName } from '../../sensors/mounting.js';
import { counted } from '../../wording.js';
import type { Capture } from '../capture.js';
import { FACES } from './accelerometer.js';
import { fitCalibration, type CalibrationResult, type FitOptions } from './calibrate.js';
import type { SensorFit } from './sensor-fit.js';

/** The fits may take one part in this many of the time. */
const IDLE_RATIO = 5;
/** Poses for the accelerometer give the gyro its turns by the way, so they are asked for first. */
const ASKING_ORDER = ['accel', 'gyro', 'mag'] as const;

function statusOf(name: SensorName, { correction, poses, turns = 0, coverage }: SensorFit): string {
  if (name === 'gyro') return correction || turns > 0 ? counted(turns, 'turn') : 'waiting';
  return poses === undefined
    ? `${Math.round(100 * (coverage ?? 0))}% covered`
    : `${counted(poses, 'pose')}, ${Math.round(6 * (coverage ?? 0))}/6 up`;
}

export function progressOf({ fits, evidence }: CalibrationResult): CalibrationProgress {
  const order = fits.gyro?.grade === 'skipped' ? (['gyro', 'accel', 'mag'] as const) : ASKING_ORDER;
  const name = order.find((sensor) => fits[sensor]?.advice !== undefined);
  const next = name && fits[name];
  const present = (Object.entries(fits) as [SensorName, SensorFit][]).filter(
    ([, fit]) => fit.advice ?? fit.correction,
  );
  return {
    instruction: next
      ? `${name}: ${next.advice}${next.poses ? ` (${counted(next.poses, 'pose')} so far)` : ''}`
      : 'That is enough.',
    isEnough: next === undefined,
    sensors: present.map(([sensor, fit]) => ({
      name: sensor,
      grade: fit.grade,
      status: statusOf(sensor, fit),
    })),
    faces:
      evidence.facesSeen &&
      FACES.map((face) => ({ name: face, isSeen: evidence.facesSeen?.includes(face) === true })),
    patches: evidence.patches,
  };
}

/** A watcher for `capture` that fits what has come, tells how far that is, and has enough once every fit is good. */
export function calibrationWatcher(
  sensors: readonly SensorName[] | undefined,
  options: FitOptions,
  tell: (progress: CalibrationProgress) => void,
): (recording: Capture) => boolean {
  let nextMs = 0;
  return (recording) => {
    const startMs = performance.now();
    if (recording.timesS.length < 10 || startMs < nextMs) return false;
    const progress = progressOf(fitCalibration(recording, sensors, options));
    nextMs = startMs + IDLE_RATIO * (performance.now() - startMs);
    tell(progress);
    return progress.isEnough;
  };
}
