import { createMatrix, multiplyMatrices } from '../../math/matrix.js';
import { stillStretches } from '../../motion/still-stretches.js';
import type { Calibration } from '../../sensors/calibration.js';
import { parseMounting, SENSOR_NAMES, type SensorName } from '../../sensors/mounting.js';
import { rateOf, type Capture } from '../capture.js';
import { transformed } from '../triples.js';
import { fitAccelerometer } from './accelerometer.js';
import { withFieldTurn } from './field-turn.js';
import { fitGyro } from './gyro.js';
import { fitMagnetometer } from './magnetometer.js';
import type { CalibrationEvidence, SensorFit, Session } from './sensor-fit.js';

/** What `calibrate` found. */
export interface CalibrationResult {
  /** Whether `calibration` is worth keeping. */
  accepted: boolean;
  /** For the `calibration` option. It holds the sensors whose fit was good or fair. */
  calibration: Calibration;
  fits: Partial<Record<SensorName, SensorFit>>;
  evidence: CalibrationEvidence;
}

export interface FitOptions {
  useMagnetometer?: boolean;
  mount?: string[];
  /** An earlier one, whose accelerometer serves where this recording cannot calibrate it. */
  calibration?: Calibration;
}

/** Fits the sensors that are named, all of which must then pass, or else whichever the recording allows. */
export function fitCalibration(
  recording: Capture,
  sensors?: readonly SensorName[],
  { useMagnetometer = true, mount, calibration: earlier }: FitOptions = {},
): CalibrationResult {
  const rateHz = rateOf(recording);
  const stretches = rateHz > 0 ? stillStretches(recording, rateHz) : [];
  const session: Session = { recording, rateHz, stretches, mounting: parseMounting(mount), evidence: {} };
  // The other two are fitted against gravity, so the accelerometer is fitted even where it is not asked for.
  const accelFit = fitAccelerometer(session);
  const { matrix = createMatrix(), offset } = accelFit.correction ?? earlier?.accel ?? {};
  const accel =
    recording.accel &&
    transformed(recording.accel, multiplyMatrices(createMatrix(), session.mounting.accel, matrix), offset);
  const fitters = {
    gyro: () => fitGyro(session, accel),
    accel: () => accelFit,
    mag: (): SensorFit =>
      useMagnetometer
        ? withFieldTurn(fitMagnetometer(recording, session.evidence), session, accel)
        : { grade: 'skipped', summary: '--no-mag leaves it out.' },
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
  return { accepted, calibration, fits: Object.fromEntries(fits), evidence: session.evidence };
}

/** The new corrections, with the earlier ones of whatever was not fitted: a whole sensor, or the gyro's matrix. */
export function withEarlier(
  { calibration }: Pick<CalibrationResult, 'calibration'>,
  earlier: Calibration,
): Calibration {
  return {
    ...earlier,
    ...calibration,
    ...(calibration.gyro && { gyro: { ...earlier.gyro, ...calibration.gyro } }),
  };
}
