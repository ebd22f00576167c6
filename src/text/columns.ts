import { InputError } from '../errors.js';
import type { Vector3 } from '../math/vector.js';
import type { Sample } from '../sensors/sample.js';
import { unitFactors } from '../sensors/units.js';
import { printable, suggest } from '../wording.js';
import type { DecoderOptions, Units } from '../protocols/protocol.js';

/** The columns of sample CSV, in their usual order. */
export const COLUMN_NAMES = [
  'time_s',
  'gyr_x',
  'gyr_y',
  'gyr_z',
  'acc_x',
  'acc_y',
  'acc_z',
  'mag_x',
  'mag_y',
  'mag_z',
  'ref_w',
  'ref_x',
  'ref_y',
  'ref_z',
  'movement',
] as const;

/** Those that hold the time and the readings. */
export const SENSOR_COLUMNS: readonly string[] = COLUMN_NAMES.slice(0, 10);

/** What a line without a header holds, by its number of fields. */
export const PLAIN_LAYOUTS = new Map<number, readonly string[]>([
  [6, COLUMN_NAMES.slice(1, 7)],
  [7, COLUMN_NAMES.slice(0, 7)],
  [9, COLUMN_NAMES.slice(1, 10)],
  [10, SENSOR_COLUMNS],
  [14, COLUMN_NAMES.slice(0, 14)],
  [15, COLUMN_NAMES],
]);

const TIME = 0,
  GYRO = 1,
  ACCEL = 4,
  MAG = 7,
  REFERENCE = 10,
  MOVEMENT = 14;
const IGNORED = ['', '_', '-', 'skip'];

/** The place in COLUMN_NAMES of a name or one of its short forms (t, gx, accel_y, "Mag Z"), or −1. */
export function findColumn(name: string): number {
  const bare = name.toLowerCase().replace(/[\s"'_#\uFEFF]/g, '');
  if (/^(t|time|times|timestamp)$/.test(bare)) return TIME;
  const [, sensor, axis] = /^(g|gyro?|a|acc|accel|m|mag)([xyz])$/.exec(bare) ?? [];
  if (sensor) return [GYRO, ACCEL, MAG]['gam'.indexOf(sensor[0])] + 'xyz'.indexOf(axis);
  return COLUMN_NAMES.findIndex((column) => column.replace('_', '') === bare);
}

/** Checks the names given to `--columns`. */
export function checkColumns(names: readonly string[]): void {
  for (const name of names) {
    if (findColumn(name) >= 0 || IGNORED.includes(name.trim())) continue;
    throw new InputError(
      `--columns has no column "${printable(name)}". ${suggest(name, COLUMN_NAMES)} Write _ to skip a field.`,
    );
  }
}

/** Which field of a row holds what, and in which unit. */
export class ColumnLayout {
  /** How many fields a row has. */
  readonly width: number;
  /** A row may stop after this many fields: what follows is optional. */
  readonly shortWidth: number;

  /** Of the quantities that a row holds. */
  readonly units: Units;

  readonly #fieldOf = new Int32Array(COLUMN_NAMES.length).fill(-1);
  readonly #factors = new Float64Array(COLUMN_NAMES.length);

  /** Names that are not known mark fields to ignore. Only one file of a log of several needs a gyro. */
  constructor(names: readonly string[], options: DecoderOptions, needsGyro = true) {
    this.width = names.length;
    const { time, gyro, accel, mag } = unitFactors(options);
    this.#factors.fill(time, TIME).fill(gyro, GYRO).fill(accel, ACCEL).fill(mag, MAG).fill(1, REFERENCE);
    for (const [field, name] of names.entries()) {
      const column = findColumn(name);
      if (column < 0) continue;
      if (this.#fieldOf[column] >= 0)
        throw new InputError(`The column ${COLUMN_NAMES[column]} is named twice. Remove or rename one.`);
      this.#fieldOf[column] = field;
    }
    for (const [first, size] of [
      [GYRO, 3],
      [ACCEL, 3],
      [MAG, 3],
      [REFERENCE, 4],
    ]) {
      const absent = COLUMN_NAMES.slice(first, first + size).filter((_, i) => this.#fieldOf[first + i] < 0);
      if (absent.length === 0 || (absent.length === size && !(first === GYRO && needsGyro))) continue;
      throw new InputError(
        `The columns lack ${absent.join(', ')}. Add them to the header, or name the fields with --columns.`,
      );
    }
    const unitAt = (column: number, unit: string): string | undefined =>
      this.#fieldOf[column] >= 0 ? unit : undefined;
    this.units = {
      timeUnit: unitAt(TIME, options.timeUnit ?? 's'),
      gyroUnit: unitAt(GYRO, options.gyroUnit ?? 'rad/s'),
      accelUnit: unitAt(ACCEL, options.accelUnit ?? 'm/s2'),
      magUnit: unitAt(MAG, options.magUnit ?? 'uT'),
    };
    this.shortWidth = Math.max(...this.#fieldOf.subarray(TIME, MAG)) + 1;
  }

  /** Fills the sample from a row as `Fields` gives it. False if the row is unusable. */
  fill(sample: Sample, values: Float64Array, count: number): boolean {
    const gyro = this.#read(sample.gyro, GYRO, values, count);
    const accel = this.#read(sample.accel, ACCEL, values, count);
    // A magnetometer or reference that is not a number costs that reading, never the gyro sample.
    sample.hasMag = this.#read(sample.mag, MAG, values, count) === 'present';
    sample.hasReference = this.#read(sample.reference, REFERENCE, values, count) === 'present';
    sample.hasGyro = gyro === 'present';
    sample.hasAccel = accel === 'present';
    sample.gyroClipped = sample.accelClipped = false;

    const time = this.#fieldOf[TIME];
    sample.hasTime = time >= 0 && !Number.isNaN(values[time]);
    sample.timeS = sample.hasTime ? values[time] * this.#factors[TIME] : 0;
    const movement = this.#fieldOf[MOVEMENT];
    sample.scored = movement < 0 || (movement < count && values[movement] > 0);
    const anySensor = sample.hasGyro || sample.hasAccel || sample.hasMag;
    return anySensor && gyro !== 'bad' && accel !== 'bad' && Number.isFinite(sample.timeS);
  }

  #read(out: Vector3, first: number, values: Float64Array, count: number): 'present' | 'absent' | 'bad' {
    if (this.#fieldOf[first] < 0) return 'absent';
    let empty = 0;
    let numbers = 0;
    for (let i = 0; i < out.length; i++) {
      const field = this.#fieldOf[first + i];
      const value = values[field];
      if (field >= count || Number.isNaN(value)) empty++;
      else if (Number.isFinite(value)) numbers++;
      out[i] = value * this.#factors[first + i];
    }
    if (numbers === out.length) return 'present';
    return empty === out.length ? 'absent' : 'bad';
  }
}

export function withoutTrailingBlanks(names: readonly string[]): string[] {
  return names.slice(0, names.findLastIndex((name) => name.trim() !== '') + 1);
}

/** The input's own units, except where the user has named one. */
export function withUnits(options: DecoderOptions, units: Units): DecoderOptions {
  const {
    timeUnit = units.timeUnit,
    gyroUnit = units.gyroUnit,
    accelUnit = units.accelUnit,
    magUnit = units.magUnit,
  } = options;
  return { ...options, timeUnit, gyroUnit, accelUnit, magUnit };
}
