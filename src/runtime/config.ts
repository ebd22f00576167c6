import { z } from 'zod';
import { checkVersion } from '../errors.js';
import type { SavedState } from '../estimator/saved-state.js';
import { SETTING_RULES, type SettingRule } from '../estimator/settings.js';
import { WORLD_FRAMES } from '../math/frames.js';
import { FIELD_TYPES } from '../protocols/hid/layout.js';
import { parseWith, readStructuredFile, strictKeys } from './config-file.js';
import type { RunOptions } from './options.js';

export const CONFIG_VERSION = 1;

/** A list, or one string that stands for a list. */
function listOf(split: (text: string) => string[]): z.ZodType<string[]> {
  return z.preprocess((value) => (typeof value === 'string' ? split(value) : value), z.array(z.string()));
}

function schemaOf(rule: SettingRule): z.ZodType {
  if (rule === 'boolean') return z.boolean();
  return 'least' in rule ? z.number().min(rule.least).max(rule.most) : z.enum(rule);
}

const positive = z.number().positive();
const sensorCalibration = strictKeys({
  offset: z.array(z.number()).length(3),
  matrix: z.array(z.number()).length(9),
}).partial();

export const calibrationSchema = strictKeys({
  gyro: sensorCalibration,
  accel: sensorCalibration,
  mag: sensorCalibration,
}).partial();

const reportOffset = z.number().int().min(0).max(1016);
const type = z.enum(FIELD_TYPES);
const unit = z.string().optional();
const hidSensor = strictKeys({
  offset: z.union([reportOffset, z.array(reportOffset).length(3)], 'give a byte offset, or a list of three'),
  type,
  unit,
});
const hidLayoutSchema = strictKeys({
  reportId: z.number().int().min(0).max(255).optional(),
  bigEndian: z.boolean().optional(),
  gyro: hidSensor,
  accel: hidSensor.optional(),
  mag: hidSensor.optional(),
  time: strictKeys({ offset: reportOffset, type, unit }).optional(),
  counter: strictKeys({ offset: reportOffset, type: z.enum(['u8', 'u16', 'u32']) }).optional(),
});

const shape = {
  version: z.literal(CONFIG_VERSION),
  format: z.string(),
  rateHz: positive,
  topic: z.string(),
  encoding: z.string(),
  columns: listOf((text) => text.split(',')),
  timeUnit: z.string(),
  gyroUnit: z.string(),
  accelUnit: z.string(),
  magUnit: z.string(),
  hidLayout: hidLayoutSchema,
  gyroRangeDps: positive,
  accelRangeG: positive,
  mount: listOf((text) => [text]),
  calibration: calibrationSchema,
  // The estimator checks this one itself.
  initialState: z.custom<SavedState>(),
  frame: z.enum(WORLD_FRAMES),
  baud: positive.int(),
  budgetUs: positive,
  durationS: positive,
  ...Object.fromEntries(Object.entries(SETTING_RULES).map(([key, rule]) => [key, schemaOf(rule)])),
};

/** The one description of the options, for config files, suites and the library alike. */
export const optionsSchema: z.ZodType<RunOptions> = strictKeys(shape).partial();

export const OPTION_KEYS: readonly string[] = Object.keys(shape);

export function checkOptions(options: unknown, origin = 'The options'): RunOptions {
  return parseWith(optionsSchema, options, origin);
}

export function readConfig(path: string): RunOptions {
  const contents = readStructuredFile(path);
  checkVersion(contents, CONFIG_VERSION, path);
  return checkOptions(contents, path);
}
