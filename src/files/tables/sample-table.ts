import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { quaternionFromEuler } from '../../math/euler.js';
import { median } from '../../math/statistics.js';
import { createVector } from '../../math/vector.js';
import { isZero } from '../../protocols/bytes.js';
import { ColumnLayout } from '../../text/columns.js';
import type { Damage } from '../../protocols/protocol.js';
import { NOT_A_NUMBER, RowGate } from '../../protocols/row-gate.js';
import type { SampleStream } from '../../pipeline/sample-stream.js';
import type { Notices } from '../../sensors/notice.js';
import { Sample } from '../../sensors/sample.js';
import { printable } from '../../wording.js';
import { LoggedAttitude } from '../logged-attitude.js';
import { unknownTopic, warnOfOtherTopics } from '../topics.js';
import { PLAIN_TABLE } from './families.js';
import { readHeading, type Group } from '../../protocols/headings.js';
import { describeOpening, rowsAboveHeader } from './opening.js';
import { accelGroup, chooseUnits, sampleNames, type TablePlan } from './plan.js';
import { findTimeColumn, type Origin, type TimeColumn } from './time-column.js';
import { numbersOf, triplesAt } from './plausibility.js';
import { TableRows } from './rows.js';

/** The Earth's field is at most 0.00007 T and at least 0.2 gauss. */
const MOST_TESLA = 0.01;

/** ROS asks for tesla, but drivers pass gauss or µT straight through. */
export function unitOfRosField(size: number, notices: Notices): string {
  if (!(size > MOST_TESLA)) return 'T';
  const unit = size < 5 ? 'gauss' : 'uT';
  notices.inform(
    'mag-unit-assumed',
    `The magnetic field is too large for tesla, and is taken as ${unit}. If that is wrong, give --mag-unit.`,
  );
  return unit;
}

export interface TableSetup {
  stream: SampleStream;
  origin: Origin;
  damage: Pick<Damage, 'add'>;
}

/** A table's rows as samples. Call `next` until it gives false, then `rows.refill`, until that gives false too. */
export class SampleTable {
  readonly sample = new Sample();
  readonly rows: TableRows;
  readonly isTimed: boolean;
  /** The value of --columns that reads the same fields. */
  readonly columns: string[];

  readonly #plan: TablePlan;
  readonly #stream: SampleStream;
  readonly #time: TimeColumn | undefined;
  /** Undefined for a table of attitudes alone. */
  readonly #layout: ColumnLayout | undefined;
  readonly #width: number;
  /** The fields without which a row is of no use. */
  readonly #vitalFields: number[];
  readonly #gate = new RowGate();
  readonly #gravity: Group | undefined;
  readonly #attitude: Group | undefined;
  readonly #loggedAttitude: LoggedAttitude;
  readonly #angles = createVector();
  readonly #deviceField: number;
  readonly #devices = new Set<string>();
  /** For a table without times whose family has a usual rate. */
  readonly #rateHz: number | undefined;
  #count = 0;
  /** The clock goes by the first sample, so that one must have a time if any has. */
  #awaitsTime: boolean;

  constructor(plan: TablePlan, chunks: AsyncGenerator<Uint8Array>, { stream, origin, damage }: TableSetup) {
    const { opening, family, groups } = plan;
    const { options, notices } = stream;
    this.#plan = plan;
    this.#stream = stream;
    describeOpening(opening, notices);
    for (const line of rowsAboveHeader(opening)) damage.add('it comes before the header', 'line', line);

    this.#time = findTimeColumn({ opening, names: plan.names, family, options, origin, notices });
    this.isTimed = this.#time !== undefined;
    this.#rateHz = this.#time || options.rateHz ? undefined : family.usualRateHz;
    if (this.#rateHz)
      notices.warn(
        'rate-assumed',
        `The file has no times, so the device's usual ${this.#rateHz} Hz is assumed. If it was set otherwise, give --rate-hz.`,
      );

    const names = sampleNames(plan, this.#time?.field);
    this.columns = names;
    this.#width = names.length;
    this.#vitalFields = names.flatMap((name, field) => (/^(time|gyr|acc)_/.test(name) ? [field] : []));
    this.#awaitsTime = opening.rows.some((row) => row[this.#time?.field ?? -1]);
    const units = chooseUnits(plan, options, this.#time?.stepS || 1 / (options.rateHz ?? 100), notices);
    if (units.magUnit === 'T' && groups.mag && !options.magUnit)
      units.magUnit = unitOfRosField(
        median(triplesAt(numbersOf(opening), groups.mag.fields).map((field) => Math.hypot(...field))),
        notices,
      );
    this.#layout = (groups.gyro ?? accelGroup(plan) ?? groups.mag) && new ColumnLayout(names, units, false);
    if (groups.gyro)
      Object.assign(stream.layout, { gyroUnit: units.gyroUnit ?? 'rad/s', timeUnit: this.#time?.unit });
    if (accelGroup(plan)) stream.layout.accelUnit = units.accelUnit ?? 'm/s2';
    if (groups.mag) stream.layout.magUnit = units.magUnit ?? 'uT';
    this.#gravity = !groups.accel && groups.linear ? groups.gravity : undefined;
    this.#attitude = names.some((name) => /^ref/i.test(name))
      ? undefined
      : (groups.quaternion ?? groups.euler);
    if (this.#attitude && family === PLAIN_TABLE)
      notices.inform(
        'reference-assumed',
        `"${printable(plan.names[this.#attitude.fields[0] ?? 0])}" and its like are taken as the reference attitude, from body to ENU.`,
      );
    this.#loggedAttitude = new LoggedAttitude(family.frame, notices);
    this.#deviceField = plan.names.findIndex((name) => family.device?.test(readHeading(name).bare));

    stream.layout.hasTopics ||= this.#deviceField >= 0;
    const numeric = [
      ...names.flatMap((name, field) =>
        name === '_' || (name === 'time_s' && !this.#time?.numeric) ? [] : [field],
      ),
      ...[this.#gravity, this.#attitude].flatMap(
        (group) => group?.fields.flatMap((field) => field ?? []) ?? [],
      ),
    ];
    this.rows = new TableRows(chunks, opening, numeric, damage);
  }

  /** Moves `sample` to the next usable row. False when more bytes are needed. */
  next(): boolean {
    const { rows } = this;
    while (rows.next()) {
      const fault = this.#readRow();
      if (fault === undefined && (this.#deviceField < 0 || this.#isChosenDevice())) return true;
      if (fault !== undefined && !rows.isFiller(this.#plan.isHeader))
        rows.skip(fault === NOT_A_NUMBER ? this.#describeBadCell() : fault);
    }
    return false;
  }

  /** Says what the rows showed about the choice of device. */
  end(): void {
    const { options, notices } = this.#stream;
    const devices = [...this.#devices];
    if (options.topic === undefined) warnOfOtherTopics(devices[0], devices, notices);
    else if (devices.length > 0 && !devices.includes(options.topic))
      throw unknownTopic(options.topic, devices);
  }

  #readRow(): string | undefined {
    const { rows, sample } = this;
    const count = rows.count > this.#width && !rows.isFilledFrom(this.#width) ? this.#width : rows.count;
    // The end of a cut gzip file is no place where a row would end.
    if (rows.unfinished && !this.#stream.notices.isNew('file-cut')) return 'the line was cut off';
    this.#time?.read(rows);
    if (this.#gravity) this.#addGravity(this.#gravity);
    this.#gate.ending = rows.unfinished;
    const fault = this.#layout
      ? this.#gate.admit(this.#layout, sample, rows.values, count)
      : this.#readTimeAlone();
    if (fault !== undefined) return fault;

    if (this.#awaitsTime && !sample.hasTime) return NOT_A_NUMBER;
    this.#awaitsTime = false;

    if (this.#time) sample.timeWrapS = this.#time.wrapS;
    if (this.#rateHz) {
      sample.hasTime = true;
      sample.timeS = this.#count++ / this.#rateHz;
    }
    if (this.#plan.family.startsWithZeros) {
      sample.hasAccel &&= !isZero(sample.accel);
      sample.hasMag &&= !isZero(sample.mag);
    }
    if (this.#attitude) this.#readAttitude(this.#attitude);
    return undefined;
  }

  #describeBadCell(): string {
    const { rows } = this;
    const bad = this.#vitalFields.filter((field) => !Number.isFinite(rows.values[field]));
    const field = bad.find((candidate) => rows.cell(candidate) !== '') ?? bad.at(0);
    if (field === undefined) return NOT_A_NUMBER;
    const cell = rows.cell(field);
    return `${this.#plan.names[field]} is ${cell === '' ? 'empty' : `"${cell.slice(0, 30)}", not a number`}`;
  }

  #readTimeAlone(): string | undefined {
    this.sample.hasTime = true;
    this.sample.timeS = this.rows.values[this.#time?.field ?? 0];
    return Number.isFinite(this.sample.timeS) ? undefined : NOT_A_NUMBER;
  }

  #valueOf(group: Group, axis: number): number {
    const field = group.fields[axis] ?? Infinity;
    return field < this.rows.count ? this.rows.values[field] : NaN;
  }

  #addGravity(gravity: Group): void {
    for (const [axis, field] of this.#plan.groups.linear?.fields.entries() ?? [])
      if (field !== undefined) this.rows.values[field] += this.#valueOf(gravity, axis);
  }

  #readAttitude(group: Group): void {
    const { reference } = this.sample;
    if (group.fields.length === 4) {
      for (let i = 0; i < 4; i++) reference[i] = this.#valueOf(group, i);
    } else {
      // Logs give roll, pitch and yaw, and the sequence takes yaw first.
      for (let i = 0; i < 3; i++) this.#angles[2 - i] = this.#valueOf(group, i) * RADIANS_PER_DEGREE;
      quaternionFromEuler(reference, this.#angles);
    }
    this.#loggedAttitude.restate(this.sample);
  }

  #isChosenDevice(): boolean {
    const device = this.rows.cell(this.#deviceField);
    if (this.#devices.size < 100) this.#devices.add(device);
    const [first] = this.#devices;
    return device === (this.#stream.options.topic ?? first);
  }
}
