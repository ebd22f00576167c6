// What all ROS logs share: finding the IMU among the topics, and turning its messages into samples.
import { InputError } from '../../errors.js';
import { unitFactors } from '../../sensors/units.js';
import type { SampleStream } from '../../pipeline/sample-stream.js';
import { Sample } from '../../sensors/sample.js';
import { MAG_UNITS, unitFactor } from '../../sensors/units.js';
import { printable } from '../../wording.js';
import { Aligner } from '../aligner.js';
import { LoggedAttitude } from '../../sensors/device-attitude.js';
import { unitOfRosField } from '../../text/plan.js';
import { sharedStart, topicLayout, unknownTopic, warnOfOtherTopics } from '../../sensors/topics.js';
import {
  findSources,
  NOT_MEASURED,
  type Definition,
  type FieldMessage,
  type ImuMessage,
  type RosTime,
  type Source,
  type Stamped,
  type Xyz,
} from './ros-sources.js';

export { mentionsSensor, type Definition, type RosTime } from './ros-sources.js';

/** So many messages wait while it is found which topics hold the gyro and the accelerometer. */
const MOST_HELD = 2000;

/** What one message of an IMU holds. A quantity that it marks as not measured is absent. */
interface Reading {
  source: Source;
  time: RosTime;
  gyro?: Xyz;
  accel?: Xyz;
  orientation?: number[];
}

const isFilled = (vector: Xyz | undefined): boolean =>
  vector !== undefined && Math.hypot(vector.x, vector.y, vector.z) > 0;

function readingOf(source: Source, message: Stamped, time: RosTime): Reading {
  if (source.kind !== 'Imu') return { source, time, [source.kind]: (message as { vector: Xyz }).vector };
  const imu = message as ImuMessage;
  const { w, x, y, z } = imu.orientation;
  return {
    source,
    time,
    gyro: imu.angular_velocity_covariance[0] === NOT_MEASURED ? undefined : imu.angular_velocity,
    accel: imu.linear_acceleration_covariance[0] === NOT_MEASURED ? undefined : imu.linear_acceleration,
    orientation: imu.orientation_covariance[0] === NOT_MEASURED ? undefined : [w, x, y, z],
  };
}

function secondsBetween(from: RosTime, to: RosTime): number {
  return (
    ((to.sec - from.sec) * 1e9 + ((to.nanosec ?? to.nsec ?? 0) - (from.nanosec ?? from.nsec ?? 0))) / 1e9
  );
}

function stampOf({ header }: Stamped): RosTime | undefined {
  const stamp = header?.stamp;
  return stamp && (stamp.sec || stamp.nanosec || stamp.nsec) ? stamp : undefined;
}

function setScaled(out: Float64Array, { x, y, z }: Xyz, factor: number): void {
  out.set([x * factor, y * factor, z * factor]);
}

/** Feeds one IMU of a ROS log, with the magnetometer named most like it, to a sample stream. */
export class RosMessages {
  readonly #stream: SampleStream;
  readonly #aligner: Aligner;
  readonly #attitude: LoggedAttitude;
  readonly #sample = new Sample();
  readonly #factors: { gyro: number; accel: number; mag?: number };
  readonly #sources = new Map<string, Source>();
  readonly #topics = new Set<string>();
  #imu: Source | undefined;
  /** The accelerometer, where it has a topic of its own. */
  #accel: Source | undefined;
  #field: Source | undefined;
  #origin: RosTime | undefined;
  /** What came before the choice was made. */
  #held: (Reading | [Source, FieldMessage, RosTime])[] = [];
  /** The sources whose messages have shown that they hold no gyro. */
  readonly #withoutGyro = new Set<Source>();
  #unstamped = false;

  constructor(stream: SampleStream) {
    this.#stream = stream;
    this.#aligner = new Aligner(stream);
    this.#attitude = new LoggedAttitude(undefined, stream.notices);
    Object.assign(stream.layout, topicLayout(stream.options, 'T'));
    const { gyro, accel, mag } = unitFactors(stream.options);
    this.#factors = { gyro, accel, mag: stream.options.magUnit ? mag : undefined };
  }

  /** Makes a topic known. True if it holds an IMU or a magnetometer. */
  addTopic(topic: string, type: string, definitions: readonly Definition[]): boolean {
    this.#topics.add(`${topic} (${type})`);
    const sources = findSources(topic, type, definitions);
    for (const source of sources) if (!this.#sources.has(source.name)) this.#sources.set(source.name, source);
    this.#chooseField();
    return sources.length > 0;
  }

  /** Takes a message of a topic. `decode` is called only if it is needed. The first IMU that fits `--topic` is read. */
  add(topic: string, logTime: RosTime, decode: () => unknown): void {
    const wanted = this.#imu ? [this.#field, this.#accel, this.#imu] : [...this.#sources.values()];
    const sources = wanted.filter((source) => source?.topic === topic) as Source[];
    const message = sources.length > 0 ? (decode() as Stamped | undefined) : undefined;
    for (const source of message ? sources : []) {
      const found = source.path.reduce(
        (parents, name) => parents.flatMap((parent) => (parent as Record<string, Stamped | Stamped[]>)[name]),
        [message as Stamped],
      );
      for (const inner of found) {
        const time = this.#timeOf(stampOf(inner) ?? stampOf(message as Stamped), logTime, source);
        this.#take(
          source.kind === 'MagneticField'
            ? [source, inner as FieldMessage, time]
            : readingOf(source, inner, time),
        );
      }
    }
  }

  /** Throws if the log held no IMU to read. */
  end(name: string): void {
    const { options, notices } = this.#stream;
    if (!this.#imu) this.#choose();
    this.#aligner.end();
    const sources = this.#all('Imu').length > 0 ? this.#all('Imu') : this.#all('gyro');
    const imus = sources.filter((source) => !this.#withoutGyro.has(source)).map((source) => source.name);
    const gyroless = [...this.#withoutGyro].find((source) => source.kind === 'Imu' && this.#isAsked(source));
    if (this.#imu) {
      if (options.topic === undefined) warnOfOtherTopics(this.#imu.name, imus, notices);
      const others = [
        this.#accel && `the accelerometer ${printable(this.#accel.name)}`,
        this.#field && `the magnetometer ${printable(this.#field.name)}`,
      ];
      const besides = others.filter(Boolean).join(' and ');
      notices.inform(
        'topic-chosen',
        `The samples are from ${printable(this.#imu.name)}${besides && `, with ${besides}`}.`,
      );
    } else if (gyroless) {
      const advice = imus.length > 0 ? `Add --topic ${printable(imus[0])}.` : "Record the gyro's topic too.";
      throw new InputError(
        `The topic ${printable(gyroless.name)} has no gyro: its messages mark angular_velocity as not measured. ${advice}`,
      );
    } else if (options.topic !== undefined && imus.length > 0) throw unknownTopic(options.topic, imus);
    else {
      const topics =
        this.#topics.size > 0
          ? `Its topics are ${printable([...this.#topics].join(', '), 400)}`
          : 'It has no topics';
      throw new InputError(
        `${name} holds no sensor_msgs/Imu messages. ${topics}. Record the IMU's topic too.`,
      );
    }
  }

  #isAsked({ topic, name }: Source): boolean {
    const asked = this.#stream.options.topic?.replace(/^\/?/, '');
    return [undefined, topic, name].some((candidate) => candidate?.replace(/^\/?/, '') === asked);
  }

  #take(item: Reading | [Source, FieldMessage, RosTime]): void {
    if (!this.#imu) {
      this.#held.push(item);
      const isWhole =
        !Array.isArray(item) && this.#isAsked(item.source) && isFilled(item.gyro) && isFilled(item.accel);
      if (isWhole || this.#held.length === MOST_HELD) this.#choose();
    } else if (Array.isArray(item)) {
      if (item[0] === this.#field) this.#addField(item[1], item[2]);
    } else if (item.source === this.#imu) this.#addImu(item);
    else if (item.source === this.#accel && item.accel) {
      const { x, y, z } = item.accel;
      this.#aligner.add(
        'accel',
        secondsBetween(this.#origin as RosTime, item.time),
        [x, y, z].map((value) => value * this.#factors.accel),
      );
    }
  }

  /** Some drivers give the gyro and the accelerometer a topic each, and leave the other half of each message zero. */
  #choose(): void {
    const held = this.#held.splice(0);
    const readings = held.filter((item): item is Reading => !Array.isArray(item));
    const sources = [...new Set(readings.map(({ source }) => source))].sort(
      (a, b) => Number(b.kind === 'Imu') - Number(a.kind === 'Imu'),
    );
    const has = (source: Source, test: (reading: Reading) => boolean): boolean =>
      readings.some((reading) => reading.source === source && test(reading));
    const [turns, feels] = [({ gyro }: Reading) => isFilled(gyro), ({ accel }: Reading) => isFilled(accel)];
    const asked = sources.filter(
      (source) => this.#isAsked(source) && has(source, ({ gyro }) => gyro !== undefined),
    );
    // A simulated IMU at rest reads exactly zero too, so zeros alone rule a topic out only beside one that is half empty.
    const halves = asked.filter((source) => has(source, turns) && !has(source, feels));
    const whole = asked.find((source) => has(source, turns) && has(source, feels));
    const imu = (this.#imu = (halves.length === 0 ? asked[0] : (whole ?? halves[0])) as Source | undefined);
    const likeness = (source: Source): number => sharedStart(source.name, imu?.name ?? '');
    if (imu && !has(imu, feels))
      [this.#accel] = sources
        .filter((source) => has(source, feels) && !has(source, turns))
        .sort((a, b) => likeness(b) - likeness(a));
    for (const source of sources)
      if (source === this.#accel || !has(source, ({ gyro }) => gyro !== undefined))
        this.#withoutGyro.add(source);
    if (!imu) return;
    this.#chooseField();
    const { time } = readings.find(({ source }) => source === imu) as Reading;
    const digits = String(time.nanosec ?? time.nsec ?? 0).padStart(9, '0');
    this.#origin = time;
    this.#stream.notices.inform('time-origin', `Times count from the first, ${time.sec}.${digits} s.`);
    for (const item of held) this.#take(item);
  }

  #all(kind: Source['kind']): Source[] {
    return [...this.#sources.values()].filter((source) => source.kind === kind);
  }

  /** A magnetometer that is named more like another IMU belongs to that one. */
  #chooseField(): void {
    const imu = this.#imu?.name ?? this.#stream.options.topic ?? this.#all('Imu')[0]?.name ?? '';
    const likeness = (field: Source, name: string): number =>
      sharedStart(field.name.replace(/^\//, ''), name.replace(/^\//, ''));
    this.#field = this.#all('MagneticField')
      .filter((field) => this.#all('Imu').every(({ name }) => likeness(field, name) <= likeness(field, imu)))
      .sort((a, b) => likeness(b, imu) - likeness(a, imu))
      .at(0);
  }

  #timeOf(stamp: RosTime | undefined, logTime: RosTime, source: Source): RosTime {
    if (
      !stamp &&
      source.kind !== 'MagneticField' &&
      (this.#imu ? source === this.#imu : this.#isAsked(source))
    ) {
      this.#unstamped = true;
      this.#stream.notices.warn(
        'stamps-absent',
        'The messages have no time stamps, so the times at which they were logged are used. Set header.stamp in the driver.',
      );
    }
    return this.#unstamped ? logTime : (stamp ?? logTime);
  }

  #addImu({ time, gyro, accel, orientation = [0, 0, 0, 0] }: Reading): void {
    const sample = this.#sample;
    if (!gyro) return;
    sample.hasTime = sample.hasGyro = true;
    sample.timeS = secondsBetween(this.#origin as RosTime, time);
    setScaled(sample.gyro, gyro, this.#factors.gyro);
    sample.hasAccel = accel !== undefined && !this.#accel;
    if (accel) setScaled(sample.accel, accel, this.#factors.accel);
    sample.reference.set(orientation);
    this.#attitude.restate(sample);
    this.#aligner.addGyro(sample);
  }

  #addField(message: FieldMessage, time: RosTime): void {
    const { x, y, z } = message.magnetic_field;
    const size = Math.hypot(x, y, z);
    if (!(size > 0)) return;
    const factor = (this.#factors.mag ??=
      unitFactor(unitOfRosField(size, this.#stream.notices), MAG_UNITS) ?? 1);
    this.#aligner.add('mag', secondsBetween(this.#origin as RosTime, time), [
      x * factor,
      y * factor,
      z * factor,
    ]);
  }
}
