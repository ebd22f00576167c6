import type { Calibration } from '../../sensors/calibration.js';
import { SENSOR_NAMES, type SensorName } from '../../sensors/mounting.js';
import { rateOf, type Capture } from '../capture.js';
import { stillStretches } from '../../motion/still-stretches.js';
import { fitAccelerometer, fitGyro } from './inertial.js';
import { fitMagnetometer } from './magnetometer.js';
import type { SensorFit } from './sensor-fit.js';

export interface CalibrationResult {
  /** Whether `calibration` is worth keeping. */
  accepted: boolean;
  /** For the `calibration` option. It holds the sensors whose fit was good or fair. */
  calibration: Calibration;
  fits: Partial<Record<SensorName, SensorFit>>;
}

/** Fits the sensors that are named, all of which must then pass, or else whichever the recording allows. */
export function fitCalibration(
  recording: Capture,
  sensors?: readonly SensorName[],
  useMagnetometer = true,
): CalibrationResult {
  const rateHz = rateOf(recording);
  const stretches = rateHz > 0 ? stillStretches(recording, rateHz) : [];
  const fitters = {
    gyro: () => fitGyro(recording, stretches, rateHz),
    accel: () => fitAccelerometer(recording, stretches),
    mag: (): SensorFit =>
      useMagnetometer ? fitMagnetometer(recording) : { grade: 'skipped', summary: '--no-mag leaves it out.' },
  };
  const fits = SENSOR_NAMES.filter((name) => sensors?.includes(name) ?? true).map(
    (name) => [name, fitters[name]()] as const,
  );
  const calibration: Calibration = Object.fromEntries(
    fits.flatMap(([name, { correction }]) => (correction ? [[name, correction]] : [])),
  );
  // The gyro's bias comes by the way, and does not make up for a failed attempt at another sensor.
  const accepted = sensors
    ? sensors.every((name) => name in calibration)
    : 'accel' in calibration ||
      'mag' in calibration ||
      ('gyro' in calibration && fits.every(([, { grade }]) => grade !== 'poor'));
  return { accepted, calibration, fits: Object.fromEntries(fits) };
}
