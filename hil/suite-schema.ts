// The keys of a suite file. docs/hil.md explains each; a change of meaning needs a new version.
import { z } from 'zod';
import { NO_FAULTS, type LinkFaults } from '../firmware-sim/link-faults.js';
import { alignSchema } from '../src/analysis/compare/alignment.js';
import { strictKeys } from '../src/config/config-file.js';
import { optionsSchema } from '../src/config/config.js';
import { InputError } from '../src/errors.js';
import { WORLD_FRAMES } from '../src/math/frames.js';

export const SUITE_VERSION = 1;

const lowerCase = (value: unknown): unknown => (typeof value === 'string' ? value.toLowerCase() : value);
const amount = z.number().min(0);
const count = amount.int();
const positive = z.number().positive();
const span = { fromS: amount, toS: amount };
const latency = strictKeys({
  ...span,
  medianUs: amount,
  p99Us: amount,
  p999Us: amount,
  maxUs: amount,
  budgetUs: positive,
  overruns: count,
}).partial();

const checkShape = {
  error: strictKeys({
    ...span,
    totalRmsDeg: amount,
    headingRmsDeg: amount,
    inclinationRmsDeg: amount,
    totalMaxDeg: amount,
    headingMaxDeg: amount,
    inclinationMaxDeg: amount,
  }).partial(),
  golden: strictKeys({ ...span, file: z.string(), maxDeg: amount }).partial(),
  rest: strictKeys({ ...span, driftDegPerMin: amount, noiseDeg: amount }).partial(),
  frames: strictKeys({ lost: count, lostPercent: amount }).partial(),
  recovery: strictKeys({ withinDeg: positive, maxS: amount }).partial(),
  tick: latency,
  wire: latency,
  collections: strictKeys({ longestMs: amount }).partial(),
};

/** These keys of a check say where or how to look, and limit nothing. */
export const NOT_LIMITS: readonly string[] = ['fromS', 'toS', 'file', 'withinDeg'];

export type Checks = { [Name in keyof typeof checkShape]?: z.infer<(typeof checkShape)[Name]> };
export type LatencyLimits = z.infer<typeof latency>;

/** `false` turns off a check that the defaults have. */
const checks = strictKeys(
  Object.fromEntries(
    Object.entries(checkShape).map(([name, schema]) => [
      name,
      z.preprocess((value) => (value === false ? null : value), schema.nullable()),
    ]),
  ),
).partial() as z.ZodType<{ [Name in keyof Checks]: Checks[Name] | null }>;

const source = strictKeys({
  sim: z.string(),
  file: z.string(),
  device: z.string(),
  durationS: positive,
  format: z.string(),
  variant: z.string(),
  rateHz: positive,
  seed: count,
  grade: z.string(),
  set: z.record(z.string(), z.number()),
  magnetometer: z.boolean(),
}).partial();

const faults = strictKeys(
  Object.fromEntries(Object.keys(NO_FAULTS).map((name) => [name, amount])),
).partial() as z.ZodType<LinkFaults>;

const frame = z.preprocess(lowerCase, z.enum(WORLD_FRAMES));

const commandWord = z.union([z.string(), z.number().transform(String)], {
  error: 'give text. Put quotes around a word that YAML takes for something else.',
});
const subjectKeys = strictKeys({
  command: z
    .array(commandWord, {
      error:
        'give a list of the program and its arguments, as in [./filter, --gain, "0.1"]. No shell reads it.',
    })
    .min(1),
  device: z.string(),
  own: z.literal(true),
  input: z.preprocess(lowerCase, z.enum(['csv', 'binary'])),
  frame,
  order: z.preprocess(lowerCase, z.enum(['wxyz', 'xyzw'])),
  inverse: z.boolean(),
  mounting: z.string(),
  timeoutS: positive,
  baud: positive.int(),
  bootS: amount,
}).partial();
/** `own` stands for `{ own: true }`, and `plumbline` turns off a subject that the defaults have. */
const subject = z.preprocess(
  (value) => (value === 'own' ? { own: true } : value === 'plumbline' || value === false ? null : value),
  subjectKeys.nullable(),
);

const reference = z.preprocess(
  (value) => (value === false ? null : typeof value === 'string' ? { file: value } : value),
  strictKeys({
    file: z.string(),
    frame: frame.optional(),
    inverse: z.boolean().optional(),
    columns: z.preprocess(
      (value) => (typeof value === 'string' ? value.split(',') : value),
      z.array(z.string()).optional(),
    ),
    topic: z.string().optional(),
    timeUnit: z.string().optional(),
  }).nullable(),
);

const align = z.preprocess(
  (value) => (value === true ? {} : value === false ? null : value),
  alignSchema.nullable(),
);

const caseShape = {
  subject: subject.optional(),
  reference: reference.optional(),
  align: align.optional(),
  source: source.optional(),
  faults: faults.optional(),
  config: z.string().optional(),
  options: optionsSchema.optional(),
  checks: checks.optional(),
};
const caseSchema = strictKeys({ name: z.string().trim().min(1), ...caseShape });

export const suiteSchema = strictKeys({
  version: z.literal(SUITE_VERSION).optional(),
  name: z.string().optional(),
  defaults: strictKeys(caseShape).optional(),
  cases: z.array(caseSchema).min(1),
});

export type WrittenCase = z.infer<typeof caseSchema>;
export type WrittenSource = z.infer<typeof source>;
export type WrittenSubject = z.infer<typeof subjectKeys>;

/** Runs `work`, and puts the key at fault in front of what it throws. */
export type At = <Result>(key: string, work: () => Result) => Result;

export function refuse(reason: string): never {
  throw new InputError(reason);
}

/** A bare port name is a serial port. */
export function withKind(device: string): string {
  return /^(\/|COM\d)/i.test(device) ? `serial:${device}` : device;
}
