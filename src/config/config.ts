import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { checkVersion } from '../errors.js';
import { checkSavedState, type SavedState } from '../estimator/saved-state.js';
import { SETTING_RULES, type SettingRule } from '../estimator/settings.js';
import { WORLD_FRAMES } from '../math/frames.js';
import { FIELD_TYPES } from '../protocols/hid/layout.js';
import { flagOf } from '../wording.js';
import { calibrationSchema, readCalibration } from './calibration-file.js';
import { isRegularFile, parseWith, readStructuredFile, strictKeys } from './config-file.js';
import type { RunOptions } from '../pipeline/options.js';

export const CONFIG_VERSION = 1;
/** A longer step cannot be integrated. */
const LOWEST_RATE_HZ = 0.5;

/** A list, or one string that stands for a list. */
function listOf(split: (text: string) => string[]): z.ZodType<string[]> {
  return z.preprocess((value) => (typeof value === 'string' ? split(value) : value), z.array(z.string()));
}

/** In any letter case, as for a flag. */
function choiceOf(choices: readonly string[]): z.ZodType {
  return z.preprocess((value) => (typeof value === 'string' ? value.toLowerCase() : value), z.enum(choices));
}

/** A config file may name the file that holds this, and a program gives its contents. */
function contentsOf(schema: z.ZodType, reader: string): z.ZodType {
  const error = `give the contents, not a path. ${reader} reads them from a file.`;
  return z.custom((value) => typeof value !== 'string', { error }).pipe(schema);
}

function schemaOf(rule: SettingRule): z.ZodType {
  if (rule === 'boolean') return z.boolean();
  return 'least' in rule ? z.number().min(rule.least).max(rule.most) : choiceOf(rule);
}

const positive = z.number().positive();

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
  format: z.string().toLowerCase(),
  rateHz: z.number().min(LOWEST_RATE_HZ).max(1e6),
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
  calibration: contentsOf(calibrationSchema, 'readCalibration'),
  // The estimator checks this one itself.
  initialState: contentsOf(z.unknown(), 'JSON.parse'),
  frame: choiceOf(WORLD_FRAMES),
  baud: positive.int(),
  budgetUs: positive,
  durationS: positive,
  ...Object.fromEntries(Object.entries(SETTING_RULES).map(([key, rule]) => [key, schemaOf(rule)])),
};

const FLAGS_ONLY =
  'out json smooth record force feed dashboard dashboardAddress allowOrigin outputs predictMs saveState quiet config';
const HINTS = new Map([
  ...['noMag', 'mag'].map((key) => [key, 'For --no-mag, write useMagnetometer: false.'] as const),
  ...FLAGS_ONLY.split(' ').map((key) => [key, `${flagOf(key)} works on the command line only.`] as const),
]);

/** The one description of the options, for config files, suites and the library alike. */
export const optionsSchema: z.ZodType<RunOptions> = strictKeys(
  shape,
  HINTS,
).partial() as z.ZodType<RunOptions>;

export const OPTION_KEYS: readonly string[] = Object.keys(shape);

/** The options among a command's flags. */
export function checkFlags(flags: object): RunOptions {
  const given = Object.entries(flags).filter(([key]) => OPTION_KEYS.includes(key));
  return parseWith(optionsSchema, Object.fromEntries(given), ([key]) => flagOf(String(key)));
}

/** What every function of the library does first with a program's options. */
export async function prepareOptions(options: unknown): Promise<RunOptions> {
  return checkOptions(options);
}

export function checkOptions(options: unknown, origin = 'The options'): RunOptions {
  return parseWith(optionsSchema, options, origin);
}

export function readStateFile(path: string): SavedState {
  return checkSavedState(readStructuredFile(path), path);
}

/** The keys that may name a file, from the config file's folder, in place of its contents. */
const FILE_READERS = { calibration: readCalibration, initialState: readStateFile };

function namedFiles(contents: unknown, configPath: string): [key: keyof typeof FILE_READERS, path: string][] {
  return (Object.keys(FILE_READERS) as (keyof typeof FILE_READERS)[]).flatMap((key) => {
    const value = (contents as Record<string, unknown>)[key];
    return typeof value === 'string' ? [[key, resolve(dirname(configPath), value)]] : [];
  });
}

export function readConfig(path: string): RunOptions {
  const contents = readStructuredFile(path);
  checkVersion(contents, CONFIG_VERSION, path);
  for (const [key, file] of namedFiles(contents, path))
    Object.assign(contents as object, { [key]: FILE_READERS[key](file) });
  return checkOptions(contents, path);
}

/** A config file, and the files that it names. */
export function filesOfConfig(path: string): string[] {
  if (!isRegularFile(path)) return [path];
  return [path, ...namedFiles(readStructuredFile(path), path).map(([, file]) => file)];
}
