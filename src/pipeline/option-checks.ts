// Checks that the config schema and `plumbline/core` share. The core has no schema library.
import { InputError } from '../errors.js';
import { SETTING_RULES } from '../estimator/settings.js';
import { WORLD_FRAMES } from '../math/frames.js';
import { determinant } from '../math/matrix.js';
import type { Calibration } from '../sensors/calibration.js';
import { SENSOR_NAMES } from '../sensors/mounting.js';
import { ACCEL_UNITS, GYRO_UNITS, MAG_UNITS, TIME_UNITS, unitFactor } from '../sensors/units.js';
import { printable, suggest } from '../wording.js';
import type { FileOptions } from './estimation.js';
import { checkProtocol } from './own-protocol.js';
import type { Command } from './resumption.js';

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

/** A longer step cannot be integrated. */
export const RATE_LIMITS_HZ = { least: 0.5, most: 1e6 };

type Rule = [expected: string, holds: (value: unknown) => boolean];

const isListOf = (value: unknown, type: string): value is unknown[] =>
  Array.isArray(value) && value.every((item) => typeof item === type);
const isNumbers = (value: unknown, length: number): boolean =>
  value === undefined ||
  (isListOf(value, 'number') && value.length === length && value.every(Number.isFinite));
const isCalibration = (value: unknown): boolean =>
  typeof value === 'object' &&
  value !== null &&
  SENSOR_NAMES.every((name) => {
    const sensor = (value as Calibration)[name];
    return isNumbers(sensor?.offset, 3) && isNumbers(sensor?.matrix, 9);
  });

const TEXT: Rule = ['text', (value) => typeof value === 'string'];
const TEXTS: Rule = ['a list of texts', (value) => isListOf(value, 'string')];
const POSITIVE: Rule = ['a number above 0', (value) => typeof value === 'number' && value > 0];
const OBJECT: Rule = ['an object', (value) => typeof value === 'object' && value !== null];

/** The estimator checks its own settings. */
const RULES: Record<Exclude<keyof FileOptions, keyof typeof SETTING_RULES>, Rule> = {
  format: TEXT,
  protocol: ['an object, as only Node can load a module by its path', OBJECT[1]],
  topic: TEXT,
  encoding: TEXT,
  timeUnit: TEXT,
  gyroUnit: TEXT,
  accelUnit: TEXT,
  magUnit: TEXT,
  columns: TEXTS,
  mount: TEXTS,
  gyroRangeDps: POSITIVE,
  accelRangeG: POSITIVE,
  hidLayout: OBJECT,
  initialState: OBJECT,
  calibration: ['an offset of three numbers and a matrix of nine for each sensor', isCalibration],
  smooth: ['true or false', (value) => typeof value === 'boolean'],
  frame: [`one of ${WORLD_FRAMES.join(', ')}`, (value) => WORLD_FRAMES.some((frame) => frame === value)],
  rateHz: [
    `a number from ${RATE_LIMITS_HZ.least} to ${RATE_LIMITS_HZ.most}`,
    (value) => typeof value === 'number' && value >= RATE_LIMITS_HZ.least && value <= RATE_LIMITS_HZ.most,
  ],
};

/** Keys of a config file that say nothing to a pipeline, and are let through so that one file serves both. */
const IDLE_KEYS = ['version', 'baud', 'budgetUs', 'durationS'];

export function checkPipelineOptions(options: FileOptions): FileOptions {
  const keys = [...Object.keys(RULES), ...Object.keys(SETTING_RULES)];
  for (const [key, value] of Object.entries(options)) {
    if (!keys.includes(key) && !IDLE_KEYS.includes(key))
      throw new InputError(`The pipeline has no option "${printable(key)}". ${suggest(key, keys)}`);
    const rule = (RULES as Partial<Record<string, Rule>>)[key];
    if (rule && value !== undefined && !rule[1](value))
      throw new InputError(`The option ${key} must be ${rule[0]}, not ${printable(JSON.stringify(value))}.`);
  }
  const sensor = flattenedSensor(options.calibration ?? {});
  if (sensor) throw new InputError(`The options at calibration.${sensor}.matrix: ${FLATTENS}`);
  return options.protocol ? { ...options, protocol: checkProtocol(options.protocol, '--protocol') } : options;
}

/** A copy with nothing else in it, as it crosses threads and is recorded. */
export function checkCommand(command: Command): Command {
  const { type } = command;
  if (!['tare', 'heading', 'reset'].includes(type))
    throw new InputError('A command must have the type tare, heading or reset.');
  if (type !== 'heading') return { type };
  if (!Number.isFinite(command.headingDeg)) throw new InputError('A heading must be a number of degrees.');
  return { type, headingDeg: command.headingDeg };
}
