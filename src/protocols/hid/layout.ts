// A custom HID board, whose report the user describes.
import { InputError } from '../../errors.js';
import { Sample } from '../../sensors/sample.js';
import {
  ACCEL_UNITS,
  GYRO_UNITS,
  MAG_UNITS,
  TIME_UNITS,
  unitFactor,
  type UnitTable,
} from '../../sensors/units.js';
import { printable } from '../../wording.js';
import { isZero } from '../bytes.js';
import type { DecoderContext } from '../protocol.js';
import type { HidField, HidLayout } from './fields.js';
import type { Report, ReportReader } from './report-reader.js';

export { FIELD_TYPES, type HidField, type HidLayout } from './fields.js';

const UNITS = {
  gyro: GYRO_UNITS,
  accel: ACCEL_UNITS,
  mag: MAG_UNITS,
  time: TIME_UNITS,
  counter: {},
} as const;

class FieldReader {
  /** How long a report must be to hold it. */
  readonly end: number;
  /** Where a whole number wraps, in SI, or 0. */
  readonly span: number;

  readonly #offsets: Int32Array;
  readonly #type: HidField['type'];
  readonly #littleEndian: boolean;
  readonly #factor: number;

  constructor(key: keyof typeof UNITS, { offset, type, unit }: HidField, bigEndian = false) {
    const units: UnitTable = UNITS[key];
    const factor = unit === undefined ? 1 : unitFactor(unit, units);
    if (factor === undefined) {
      throw new InputError(
        `hidLayout.${key} has no unit "${printable(unit ?? '')}". Choose from: ${Object.keys(units).join(', ')}, with the counts per unit if it is raw, as in deg/s/16.4.`,
      );
    }
    const bits = Number(type.slice(1));
    const length = key === 'time' || key === 'counter' ? 1 : 3;
    this.#offsets = Int32Array.from({ length }, (_, axis) =>
      typeof offset === 'number' ? offset + (axis * bits) / 8 : offset[axis],
    );
    this.#type = type;
    this.#littleEndian = !bigEndian;
    this.#factor = factor;
    this.end = Math.max(...this.#offsets) + bits / 8;
    this.span = type.startsWith('f') ? 0 : 2 ** bits * factor;
  }

  read(out: Float64Array, view: DataView): void {
    const type = this.#type,
      littleEndian = this.#littleEndian;
    for (let i = 0; i < this.#offsets.length; i++) {
      const at = this.#offsets[i];
      if (type === 'i16') out[i] = view.getInt16(at, littleEndian);
      else if (type === 'f32') out[i] = view.getFloat32(at, littleEndian);
      else if (type === 'u32') out[i] = view.getUint32(at, littleEndian);
      else if (type === 'u16') out[i] = view.getUint16(at, littleEndian);
      else if (type === 'u8') out[i] = view.getUint8(at);
      else if (type === 'i32') out[i] = view.getInt32(at, littleEndian);
      else if (type === 'i8') out[i] = view.getInt8(at);
      else out[i] = view.getFloat64(at, littleEndian);
      out[i] *= this.#factor;
    }
  }
}

export class LayoutReader implements ReportReader {
  readonly #context: DecoderContext;
  readonly #reportId: number;
  readonly #fields: Record<keyof typeof UNITS, FieldReader | undefined>;
  readonly #length: number;
  readonly #sample = new Sample();
  readonly #value = new Float64Array(1);

  constructor(layout: HidLayout, context: DecoderContext) {
    const field = (key: keyof typeof UNITS): FieldReader | undefined =>
      layout[key] && new FieldReader(key, layout[key], layout.bigEndian);
    this.#context = context;
    this.#reportId = layout.reportId ?? -1;
    this.#fields = {
      gyro: field('gyro'),
      accel: field('accel'),
      mag: field('mag'),
      time: field('time'),
      counter: field('counter'),
    };
    this.#length = Math.max(...Object.values(this.#fields).map((reader) => reader?.end ?? 0));
    this.#sample.timeWrapS = this.#fields.time?.span ?? 0;
    this.#sample.counterWrap = this.#fields.counter?.span ?? 0;
  }

  readInput(report: Report): boolean {
    if (this.#reportId >= 0 && report.bytes[0] !== this.#reportId) return true;
    if (report.length < this.#length) return false;
    const { gyro, accel, mag, time, counter } = this.#fields;
    const sample = this.#sample,
      value = this.#value;
    gyro?.read(sample.gyro, report.view);
    accel?.read(sample.accel, report.view);
    mag?.read(sample.mag, report.view);
    sample.hasGyro = true;
    sample.hasAccel = accel !== undefined;
    sample.hasMag = mag !== undefined && !isZero(sample.mag);
    sample.gyroClipped = sample.accelClipped = false;
    if (counter) {
      counter.read(value, report.view);
      sample.counter = value[0];
    }
    // A board without a clock is timed by the host's stamps, unless its rate is given.
    value[0] = report.hostTimeS;
    time?.read(value, report.view);
    sample.hasTime = time !== undefined || this.#context.options.rateHz === undefined;
    sample.timeS = value[0];
    if (!Number.isFinite(sample.timeS)) return false;
    this.#context.sink(sample);
    return true;
  }
}
