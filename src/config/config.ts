import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { checkVersion, InputError } from '../errors.js';
import { checkSavedState, type SavedState } from '../estimator/saved-state.js';
import { SETTING_RULES, type SettingRule } from '../estimator/settings.js';
import { WORLD_FRAMES } from '../math/frames.js';
import { FIELD_TYPES } from '../protocols/hid/layout.js';
import { verbatim } from '../option-names.js';
import {
  FLATTENS,
  flattenedSensor,
  RATE_LIMITS_HZ,
  unitFault,
  type UnitOption,
} from '../pipeline/option-checks.js';
import type { RunOptions } from '../pipeline/options.js';
import { checkProtocol } from '../pipeline/own-protocol.js';
import { flagOf, printable } from '../wording.js';
import { calibrationSchema, readCalibration } from './calibration-file.js';
import { isRegularFile, parseWith, readStructuredFile, strictKeys } from './config-file.js';
import { loadProtocol } from './protocol-module.js';

export const CONFIG_VERSION = 1;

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

function unitOf(option: UnitOption): z.ZodType {
  return z.string().superRefine((unit, context) => {
    const fault = unitFault(option, unit);
    if (fault) context.addIssue(fault);
  });
}

const usableCalibration = calibrationSchema.superRefine(
  (calibration, context) => {
    const sensor = flattenedSensor(calibration);
    if (sensor) context.addIssue({ code: 'custom', path: [sensor, 'matrix'], message: FLATTENS });
  },
  { when: ({ issues }) => issues.length === 0 },
);

const protocolSchema = z.custom(
  (value) => (typeof value === 'string' ? value !== '' : typeof Object(value).createDecoder === 'function'),
  'give the path of a JavaScript module that exports a name and a createDecoder function.',
);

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
  protocol: protocolSchema,
  rateHz: z.number().min(RATE_LIMITS_HZ.least).max(RATE_LIMITS_HZ.most),
  topic: z.string(),
  encoding: z.string(),
  columns: listOf((text) => text.split(',')),
  timeUnit: unitOf('timeUnit'),
  gyroUnit: unitOf('gyroUnit'),
  accelUnit: unitOf('accelUnit'),
  magUnit: unitOf('magUnit'),
  hidLayout: hidLayoutSchema,
  gyroRangeDps: positive,
  accelRangeG: positive,
  mount: listOf((text) => [text]),
  calibration: contentsOf(usableCalibration, 'readCalibration'),
  // The estimator checks this one itself.
  initialState: contentsOf(z.unknown(), 'readStateFile'),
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

/** What every function of the library does first with a program's options: checks them, and loads its protocol. */
export async function prepareOptions(given: unknown): Promise<RunOptions> {
  const options = checkOptions(given);
  const named = options.protocol;
  if (named === undefined) return options;
  const protocol =
    typeof named === 'string'
      ? await loadProtocol(named)
      : { ...named, ...checkProtocol(named, '--protocol') };
  return { ...options, protocol, format: options.format ?? protocol.name };
}

export function checkOptions(options: unknown, origin = 'The options'): RunOptions {
  return parseWith(optionsSchema, options, origin);
}

export function readStateFile(path: string): SavedState {
  return checkSavedState(readStructuredFile(path), path);
}

/** Only an earlier state is ever overwritten. `what` is the subject of the message. */
export function checkStatePath(path: string, what: string): void {
  if (path === '-' || (existsSync(path) && !isRegularFile(path)))
    throw new InputError(`${what} needs a file, such as state.json.`);
  try {
    if (existsSync(path)) readStateFile(path);
  } catch {
    throw new InputError(
      `${what} would overwrite ${printable(path, 4096)}, which is not a state that this release can read. Choose another name.`,
    );
  }
}

/** The keys that may name a file, from the config file's folder. A protocol is loaded only when it is used. */
const FILE_READERS = { calibration: readCalibration, initialState: readStateFile, protocol: verbatim };

function namedFiles(contents: unknown, folder: string): [key: keyof typeof FILE_READERS, path: string][] {
  return (Object.keys(FILE_READERS) as (keyof typeof FILE_READERS)[]).flatMap((key) => {
    const value = (contents as Record<string, unknown>)[key];
    return typeof value === 'string' ? [[key, resolve(folder, value)]] : [];
  });
}

/** The options in what a config file held. Paths in it start from `folder`. */
export function parseConfig(contents: unknown, origin: string, folder = '.'): RunOptions {
  checkVersion(contents, CONFIG_VERSION, origin);
  for (const [key, file] of namedFiles(contents, folder))
    Object.assign(contents as object, { [key]: FILE_READERS[key](file) });
  return checkOptions(contents, origin);
}

export function readConfig(path: string): RunOptions {
  return parseConfig(readStructuredFile(path), path, dirname(path));
}

/** A config file, and the files that it names. */
export function filesOfConfig(path: string): string[] {
  if (!isRegularFile(path)) return [path];
  return [path, ...namedFiles(readStructuredFile(path), dirname(path)).map(([, file]) => file)];
}
