import { Aid, AID_COUNT, type Attitude } from '../estimator/attitude.js';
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
const aids = new Float64Array(3 * AID_COUNT);
const predicted = createQuaternion();

/** A group of columns that can be asked for: their names, and their values. */
interface ColumnGroup {
  names: readonly string[];
  of(attitude: Attitude): Float64Array;
}

const axesOf = (stem: string): string[] => ['x', 'y', 'z'].map((axis) => `${stem}_${axis}`);

/** For each aid: its innovation, the σ of that, and 1 if it was used. */
function aidValues({ innovations, innovationSigmas, aidsUsed }: Attitude): Float64Array {
  for (let aid = 0; aid < AID_COUNT; aid++) {
    aids[3 * aid] = innovations[aid];
    aids[3 * aid + 1] = innovationSigmas[aid];
    aids[3 * aid + 2] = (aidsUsed >> aid) & 1;
  }
  return aids;
}

const EXTRAS = {
  bias: { names: axesOf('bias'), of: (attitude) => attitude.gyroBias },
  rate: { names: axesOf('gyr'), of: (attitude) => attitude.rate },
  'body-accel': { names: axesOf('body_acc'), of: (attitude) => attitude.bodyAcceleration(vector) },
  'world-accel': { names: axesOf('world_acc'), of: (attitude) => attitude.worldAcceleration(vector) },
  innovations: {
    names: Object.keys(Aid).flatMap((aid) => [`${aid}_innovation`, `${aid}_innovation_sigma`, `${aid}_used`]),
    of: aidValues,
  },
} satisfies Record<string, ColumnGroup>;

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
  readonly #extras: ColumnGroup[];
  readonly #predictMs: number | undefined;
  #started = false;

  constructor(rows: RowBuffer, { outputs = [], predictMs }: AttitudeCsvOptions = {}) {
    this.#rows = rows;
    this.#extras = [...new Set(outputs)].map((name) => EXTRAS[name]);
    this.#predictMs = predictMs;
  }

  writeHeader(): void {
    const extras = this.#extras.flatMap(({ names }) => names);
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
    for (const { names, of } of outputs.map((name) => EXTRAS[name]))
      of(attitude).forEach((value, index) => (fields[names[index]] = rounded(value, 9)));
    if (predictMs !== undefined)
      attitude
        .predict(predictMs / 1000)
        .forEach((value, index) => (fields[`predicted_q${'wxyz'[index]}`] = rounded(value, 12)));
    return fields;
  };
}
