import { InputError } from '../errors.js';
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { quaternionFromEuler } from '../math/euler.js';
import { createVector, type Vector3 } from '../math/vector.js';
import { LoggedAttitude } from '../sensors/device-attitude.js';
import type { Notices } from '../sensors/notice.js';
import { Sample } from '../sensors/sample.js';
import { unitFactors, type Units } from '../sensors/units.js';
import { ACCEL, COLUMN_NAMES, findColumn, GYRO, MAG, MOVEMENT, REFERENCE } from './columns.js';
import type { Family } from './families.js';
import type { Groups } from './sensor-fields.js';

export interface SamplePlan {
  /** The name in sample CSV of each field, or _. */
  columns: readonly string[];
  groups: Groups;
  family: Family;
  layout: Units;
  accelSign: number;
}

function isZero(vector: Vector3): boolean {
  return vector[0] === 0 && vector[1] === 0 && vector[2] === 0;
}

const fieldsOf = (fields: readonly (number | undefined)[] = []): Int32Array =>
  Int32Array.from(fields, (field) => field ?? -1);

/** Fills the readings of a sample from the values of a record. No allocation. */
export class SampleMaker {
  readonly sample = new Sample();
  /** The fields that it reads. */
  readonly fields: number[];

  readonly #fieldOf = new Int32Array(COLUMN_NAMES.length).fill(-1);
  readonly #factors = new Float64Array(COLUMN_NAMES.length).fill(1);
  /** Gravity, where it has fields beside an acceleration without it. */
  readonly #gravity: Int32Array;
  /** The device's own quaternion or angles, where there is no reference. */
  readonly #attitude: Int32Array;
  readonly #loggedAttitude: LoggedAttitude;
  readonly #angles = createVector();
  readonly #startsWithZeros: boolean;

  constructor({ columns, groups, family, layout, accelSign }: SamplePlan, notices: Notices) {
    const { gyro, accel, mag } = unitFactors({ ...layout, timeUnit: undefined });
    this.#factors
      .fill(gyro, GYRO, ACCEL)
      .fill(accelSign * accel, ACCEL, MAG)
      .fill(mag, MAG, REFERENCE);
    for (const [field, name] of columns.entries())
      if (findColumn(name) >= GYRO) this.#fieldOf[findColumn(name)] = field;
    for (const [first, end] of [
      [GYRO, ACCEL],
      [ACCEL, MAG],
      [MAG, REFERENCE],
      [REFERENCE, MOVEMENT],
    ]) {
      const absent = COLUMN_NAMES.slice(first, end).filter((_, i) => this.#fieldOf[first + i] < 0);
      if (absent.length > 0 && absent.length < end - first)
        throw new InputError(
          `The columns lack ${absent.join(', ')}. Add them to the header, or name the fields with --columns.`,
        );
    }
    this.#gravity = fieldsOf(!groups.accel && groups.linear ? groups.gravity?.fields : []);
    this.#attitude = fieldsOf(
      this.#fieldOf[REFERENCE] < 0 ? (groups.quaternion ?? groups.euler)?.fields : [],
    );
    this.#loggedAttitude = new LoggedAttitude(family.frame, notices);
    this.#startsWithZeros = family.startsWithZeros ?? false;
    this.fields = [...this.#fieldOf, ...this.#gravity, ...this.#attitude].filter((field) => field >= 0);
  }

  /** False if the record is unusable. NaN is a value that is absent, and an infinity one that is spoilt. */
  fill(values: Float64Array, count: number): boolean {
    const { sample } = this;
    for (let axis = 0; axis < this.#gravity.length; axis++)
      if (this.#gravity[axis] < count) values[this.#fieldOf[ACCEL + axis]] += values[this.#gravity[axis]];
    const gyro = this.#read(sample.gyro, GYRO, values, count);
    const accel = this.#read(sample.accel, ACCEL, values, count);
    // A magnetometer or reference that is not a number costs that reading, never the gyro sample.
    sample.hasMag = this.#read(sample.mag, MAG, values, count) === 'present';
    sample.hasReference = this.#read(sample.reference, REFERENCE, values, count) === 'present';
    sample.hasGyro = gyro === 'present';
    sample.hasAccel = accel === 'present';
    sample.gyroClipped = sample.accelClipped = false;
    const movement = this.#fieldOf[MOVEMENT];
    sample.scored = movement < 0 || (movement < count && values[movement] > 0);
    if (this.#attitude.length > 0) this.#readAttitude(values, count);
    const holdsAny =
      sample.hasGyro || sample.hasAccel || sample.hasMag || (sample.hasReference && this.#fieldOf[GYRO] < 0);
    if (this.#startsWithZeros) {
      sample.hasAccel &&= !isZero(sample.accel);
      sample.hasMag &&= !isZero(sample.mag);
    }
    return holdsAny && gyro !== 'bad' && accel !== 'bad';
  }

  #read(out: Float64Array, first: number, values: Float64Array, count: number): 'present' | 'absent' | 'bad' {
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

  #readAttitude(values: Float64Array, count: number): void {
    const { reference } = this.sample;
    const fields = this.#attitude;
    if (fields[fields.length - 1] >= count) return;
    if (fields.length === 4) {
      for (let i = 0; i < 4; i++) reference[i] = values[fields[i]];
    } else {
      // Logs give roll, pitch and yaw, and the sequence takes yaw first.
      for (let i = 0; i < 3; i++) this.#angles[2 - i] = values[fields[i]] * RADIANS_PER_DEGREE;
      quaternionFromEuler(reference, this.#angles);
    }
    this.#loggedAttitude.restate(this.sample);
  }
}
