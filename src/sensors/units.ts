import { InputError } from '../errors.js';
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { printable, suggest } from '../wording.js';

/** In m/s². */
export const STANDARD_GRAVITY = 9.80665;

/** What one of each unit is in rad/s. */
export const GYRO_UNITS = {
  'rad/s': 1,
  'mrad/s': 1e-3,
  'deg/s': RADIANS_PER_DEGREE,
  dps: RADIANS_PER_DEGREE,
  mdps: RADIANS_PER_DEGREE / 1000,
  rpm: Math.PI / 30,
} as const;

/** What one of each unit is in m/s². */
export const ACCEL_UNITS = {
  'm/s2': 1,
  'm/s^2': 1,
  g: STANDARD_GRAVITY,
  mg: STANDARD_GRAVITY / 1000,
} as const;

/** What one of each unit is in µT. */
export const MAG_UNITS = { uT: 1, nT: 1e-3, mT: 1e3, T: 1e6, gauss: 100, mgauss: 0.1 } as const;

/** What one of each unit is in seconds. */
export const TIME_UNITS = { s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9 } as const;

/** Whether a unit is that of raw counts, as deg/s/131 is. */
export function isCountUnit(unit: string | undefined): boolean {
  return /\/[\d.]+$/.test(unit ?? '');
}

/** Units as the flags spell them. */
export interface Units {
  gyroUnit?: string;
  accelUnit?: string;
  magUnit?: string;
  timeUnit?: string;
}

export type UnitTable = Readonly<Record<string, number>>;

/**
 * The factor to SI of a named unit, or of counts: "deg/s/131" means 131 counts to one deg/s.
 * Undefined when the text is neither.
 */
export function unitFactor(text: string, units: UnitTable): number | undefined {
  const spelled = text.trim().replace('°', 'deg').replace(/[µμ]/, 'u').replace('²', '2');
  const [, name, counts = '1'] = /^(.*?)(?:\/([\d.]+))?$/s.exec(spelled) ?? [];
  const key = Object.keys(units).find((unit) => unit.toLowerCase() === name?.toLowerCase());
  return key !== undefined && Number(counts) > 0 ? units[key] / Number(counts) : undefined;
}

function factorOf(flag: string, unit: string | undefined, units: UnitTable, counts = ''): number {
  const factor = unit === undefined ? 1 : unitFactor(unit, units);
  if (factor !== undefined) return factor;
  const advice = counts && ` For raw counts, add the counts per unit, as in ${counts}.`;
  throw new InputError(
    `${flag} has no unit "${printable(unit ?? '')}". ${suggest(unit ?? '', Object.keys(units))}${advice}`,
  );
}

/** The factors to SI that the unit flags ask for. */
export function unitFactors(options: Units): Record<'time' | 'gyro' | 'accel' | 'mag', number> {
  return {
    time: factorOf('--time-unit', options.timeUnit, TIME_UNITS),
    gyro: factorOf('--gyro-unit', options.gyroUnit, GYRO_UNITS, 'deg/s/131'),
    accel: factorOf('--accel-unit', options.accelUnit, ACCEL_UNITS, 'g/16384'),
    mag: factorOf('--mag-unit', options.magUnit, MAG_UNITS),
  };
}
