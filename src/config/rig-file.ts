import { z } from 'zod';
import { checkVersion, InputError } from '../errors.js';
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { quaternionFromEuler } from '../math/euler.js';
import { createQuaternion } from '../math/quaternion.js';
import type { AccelerometerPlace } from '../motion/accelerometer-layout.js';
import type { Rig } from '../motion/rig.js';
import { parseWith, readStructuredFile, strictKeys } from './config-file.js';
import { printable } from '../wording.js';

const RIG_VERSION = 1;

function numbers(count: number, form: string): z.ZodArray<z.ZodNumber> {
  const error = `give ${count} numbers, as ${form}`;
  return z.array(z.number(), { error }).length(count, { error });
}

const vector = numbers(3, '[x, y, z]');
const direction = vector.refine(
  (values) => values.some((value) => value !== 0),
  'a direction cannot be zero',
);

const ACCELEROMETER = strictKeys({
  column: z.string({ error: "give the name of this sensor's column in the input" }).min(1),
  position: vector,
  axis: direction,
  rangeG: z.number().positive().optional(),
});

const RIG = strictKeys({
  version: z.literal(RIG_VERSION).optional(),
  attitude: numbers(4, '[w, x, y, z]')
    .refine((values) => Math.hypot(...values) > 1e-6, 'the quaternion is zero, which is no rotation')
    .optional(),
  rollPitchYawDeg: numbers(3, '[roll, pitch, yaw]').optional(),
  position: vector.optional(),
  velocity: vector.optional(),
  gravity: z.number({ error: 'give one number, in m/s² downwards' }).nonnegative().optional(),
  imuPosition: vector.optional(),
  accelerometers: z.array(ACCELEROMETER).optional(),
  coningAxis: direction.optional(),
});

/** A rig whose accelerometers also name their columns in the input. */
export interface RigFile extends Rig {
  accelerometers?: (AccelerometerPlace & { column: string; rangeG?: number })[];
}

/** The rig in a JSON or YAML file, for the `rig` option of `reconstructFile`. */
export function readRigFile(path: string): RigFile {
  const contents = readStructuredFile(path);
  checkVersion(contents, RIG_VERSION, path);
  const { rollPitchYawDeg, ...rig } = parseWith(RIG, contents, path);
  const columns = rig.accelerometers?.map(({ column }) => column) ?? [];
  const repeated = columns.find((column, index) => columns.indexOf(column) < index);
  if (repeated !== undefined)
    throw new InputError(
      `${path} names the column "${printable(repeated)}" for two accelerometers. Give each its own.`,
    );
  if (!rollPitchYawDeg) return rig;
  if (rig.attitude) throw new InputError(`${path} has both attitude and rollPitchYawDeg. Keep one of them.`);
  const yawPitchRoll = rollPitchYawDeg.toReversed().map((angleDeg) => angleDeg * RADIANS_PER_DEGREE);
  return { ...rig, attitude: quaternionFromEuler(createQuaternion(), yawPitchRoll) };
}
