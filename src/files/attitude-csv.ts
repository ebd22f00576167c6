import type { Attitude } from '../estimator/attitude.js';
import { DEGREES_PER_RADIAN } from '../math/angles.js';
import { createQuaternion } from '../math/quaternion.js';
import { rounded } from '../math/rounding.js';
import { createVector } from '../math/vector.js';
import type { RowBuffer } from './row-buffer.js';

const QUATERNION_DECIMALS = 12;
const COLUMNS = [
  'time_s',
  'qw',
  'qx',
  'qy',
  'qz',
  'roll_deg',
  'pitch_deg',
  'yaw_deg',
  'flags',
  'tilt_sigma_deg',
  'heading_sigma_deg',
];

const vector = createVector();
const predicted = createQuaternion();

/** The groups of three columns that can be asked for: the stem of their names, and their values. */
const EXTRAS = {
  bias: { stem: 'bias', of: (attitude: Attitude) => attitude.gyroBias },
  rate: { stem: 'gyr', of: (attitude: Attitude) => attitude.rate },
  'body-accel': { stem: 'body_acc', of: (attitude: Attitude) => attitude.bodyAcceleration(vector) },
  'world-accel': { stem: 'world_acc', of: (attitude: Attitude) => attitude.worldAcceleration(vector) },
};

export type ExtraOutput = keyof typeof EXTRAS;
export const EXTRA_OUTPUTS = Object.keys(EXTRAS) as ExtraOutput[];

export interface AttitudeCsvOptions {
  outputs?: readonly ExtraOutput[];
  /** Adds the quaternion predicted this far ahead. */
  predictMs?: number;
}

/** Writes attitude CSV into a row buffer. The header goes out with the first row. */
export class AttitudeCsv {
  readonly #rows: RowBuffer;
  readonly #extras: (typeof EXTRAS)[ExtraOutput][];
  readonly #predictMs: number | undefined;
  #started = false;

  constructor(rows: RowBuffer, { outputs = [], predictMs }: AttitudeCsvOptions = {}) {
    this.#rows = rows;
    this.#extras = [...new Set(outputs)].map((name) => EXTRAS[name]);
    this.#predictMs = predictMs;
  }

  writeHeader(): void {
    const extras = this.#extras.flatMap(({ stem }) => ['x', 'y', 'z'].map((axis) => `${stem}_${axis}`));
    const prediction =
      this.#predictMs === undefined ? [] : COLUMNS.slice(1, 5).map((name) => `predicted_${name}`);
    this.#rows.header([...COLUMNS, ...extras, ...prediction]);
    this.#started = true;
  }

  write(attitude: Attitude): void {
    if (!this.#started) this.writeHeader();
    const rows = this.#rows;
    rows.time(attitude.timeS);
    this.#writeAll(attitude.quaternion, QUATERNION_DECIMALS);
    this.#writeAll(attitude.rollPitchYawDeg(vector), 6);
    rows.fixed(attitude.flags, 0);
    rows.fixed(attitude.tiltSigmaRad * DEGREES_PER_RADIAN, 4);
    rows.fixed(attitude.headingSigmaRad * DEGREES_PER_RADIAN, 4);
    for (const extra of this.#extras) this.#writeAll(extra.of(attitude), 9);
    if (this.#predictMs !== undefined)
      this.#writeAll(attitude.predict(this.#predictMs / 1000, predicted), QUATERNION_DECIMALS);
    rows.endRow();
  }

  #writeAll(values: Float64Array, decimals: number): void {
    for (let i = 0; i < values.length; i++) this.#rows.fixed(values[i], decimals);
  }
}

/** The same columns as the fields of a feed. */
export function extraFields({
  outputs = [],
  predictMs,
}: AttitudeCsvOptions): (attitude: Attitude) => Record<string, number> {
  return (attitude) => {
    const fields: Record<string, number> = {};
    for (const { stem, of } of outputs.map((name) => EXTRAS[name]))
      of(attitude).forEach((value, axis) => (fields[`${stem}_${'xyz'[axis]}`] = rounded(value, 9)));
    if (predictMs !== undefined)
      attitude
        .predict(predictMs / 1000)
        .forEach((value, index) => (fields[`predicted_q${'wxyz'[index]}`] = rounded(value, 12)));
    return fields;
  };
}
