// Checks of options that the config schema and `plumbline/core` share. The core has no schema library.
import { determinant } from '../math/matrix.js';
import type { Calibration } from '../sensors/calibration.js';
import { SENSOR_NAMES } from '../sensors/mounting.js';
import { ACCEL_UNITS, GYRO_UNITS, MAG_UNITS, TIME_UNITS, unitFactor } from '../sensors/units.js';
import { printable, suggest } from '../wording.js';

const UNITS = {
  timeUnit: { table: TIME_UNITS, counts: '' },
  gyroUnit: { table: GYRO_UNITS, counts: 'deg/s/131' },
  accelUnit: { table: ACCEL_UNITS, counts: 'g/16384' },
  magUnit: { table: MAG_UNITS, counts: '' },
};

export type UnitOption = keyof typeof UNITS;

/** What is wrong with a unit, if anything. */
export function unitFault(option: UnitOption, unit: string): string | undefined {
  const { table, counts } = UNITS[option];
  if (unitFactor(unit, table) !== undefined) return undefined;
  const advice = counts && ` For raw counts, add the counts per unit, as in ${counts}.`;
  return `there is no unit "${printable(unit)}". ${suggest(unit, Object.keys(table))}${advice}`;
}

/** Rows that are dependent but for rounding span less than this share of what rows of their lengths could. */
const FLATTEST_SHARE = 1e-9;

export const FLATTENS = 'it would flatten the readings. Calibrate again.';

/** The first sensor whose matrix loses an axis. */
export function flattenedSensor(calibration: Calibration): string | undefined {
  return SENSOR_NAMES.find((name) => {
    const matrix = calibration[name]?.matrix;
    if (!matrix) return false;
    const [first, second, third] = [0, 3, 6].map((at) => Math.hypot(...matrix.slice(at, at + 3)));
    return !(Math.abs(determinant(matrix)) > FLATTEST_SHARE * first * second * third);
  });
}
