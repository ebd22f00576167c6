// What ROS 1 bags and MCAP files share: finding the IMU among the topics, and turning its messages into samples.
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

/** The part of a parsed message definition that is needed here. The first of a list is the message's own. */
export interface Definition {
  name?: string;
  definitions: { name: string; type: string; isComplex?: boolean }[];
}

export interface RosTime {
  sec: number;
  nsec?: number;
  nanosec?: number;
}

interface Xyz {
  x: number;
  y: number;
  z: number;
}

interface Stamped {
  header?: { stamp?: RosTime };
}

interface ImuMessage extends Stamped {
  orientation: Xyz & { w: number };
  orientation_covariance: ArrayLike<number>;
  angular_velocity: Xyz;
  linear_acceleration: Xyz;
  linear_acceleration_covariance: ArrayLike<number>;
}

interface FieldMessage extends Stamped {
  magnetic_field: Xyz;
}

/** An Imu or MagneticField message: a topic's own, or one within it. */
export interface Source {
  kind: 'Imu' | 'MagneticField';
  topic: string;
  /** The topic, then the fields that lead to it: /robot/state.imu. */
  name: string;
  path: string[];
}

const DEEPEST_NESTING = 4;
/** The first covariance of a quantity that the device does not measure. */
const NOT_MEASURED = -1;

function findSources(
  topic: string,
  type: string,
  definitions: readonly Definition[],
  path: string[] = [],
): Source[] {
  const kind = /^sensor_msgs\/(?:msg\/)?(Imu|MagneticField)$/.exec(type)?.[1] as Source['kind'] | undefined;
  if (kind) return [{ kind, topic, name: [topic, ...path].join('.'), path }];
  const own =
    path.length === 0
      ? definitions[0]
      : definitions.find(({ name }) => name?.replace('/msg/', '/') === type.replace('/msg/', '/'));
  if (!own || path.length === DEEPEST_NESTING) return [];
  return own.definitions.flatMap((field) =>
    field.isComplex ? findSources(topic, field.type, definitions, [...path, field.name]) : [],
  );
}

/** Whether a type's definition is worth parsing. */
export function mentionsSensor(type: string, definition: string): boolean {
  return /sensor_msgs\/(msg\/)?(Imu|MagneticField)\b/.test(`${type} ${definition}`);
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
  #field: Source | undefined;
  #origin: RosTime | undefined;
  /** The last field before the first IMU message, whose time is not known until then. */
  #early: [FieldMessage, RosTime] | undefined;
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
    if (!this.#imu) {
      const asked = this.#stream.options.topic?.replace(/^\/?/, '');
      this.#imu = this.#all('Imu').find(
        (source) =>
          source.topic === topic &&
          [undefined, topic, source.name].some((name) => name?.replace(/^\/?/, '') === asked),
      );
      this.#chooseField();
    }
    const sources = [this.#field, this.#imu].filter((source) => source?.topic === topic) as Source[];
    const message = sources.length > 0 ? (decode() as Stamped | undefined) : undefined;
    for (const { kind, path } of message ? sources : []) {
      const found = path.reduce(
        (parents, name) => parents.flatMap((parent) => (parent as Record<string, Stamped | Stamped[]>)[name]),
        [message as Stamped],
      );
      for (const inner of found) {
        const time = this.#timeOf(stampOf(inner) ?? stampOf(message as Stamped), logTime, kind);
        if (kind === 'Imu') this.#addImu(inner as ImuMessage, time);
        else this.#addField(inner as FieldMessage, time);
      }
    }
  }

  /** Throws if the log held no IMU to read. */
  end(name: string): void {
    const { options, notices } = this.#stream;
    this.#aligner.end();
    const imus = this.#all('Imu').map((source) => source.name);
    if (this.#imu) {
      if (options.topic === undefined) warnOfOtherTopics(this.#imu.name, imus, notices);
      const field = this.#field ? `, with the magnetometer ${printable(this.#field.name)}` : '';
      notices.inform('topic-chosen', `The samples are from ${printable(this.#imu.name)}${field}.`);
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

  #timeOf(stamp: RosTime | undefined, logTime: RosTime, kind: Source['kind']): RosTime {
    if (!stamp && kind === 'Imu') {
      this.#unstamped = true;
      this.#stream.notices.warn(
        'stamps-absent',
        'The messages have no time stamps, so the times at which they were logged are used. Set header.stamp in the driver.',
      );
    }
    return this.#unstamped ? logTime : (stamp ?? logTime);
  }

  #addImu(message: ImuMessage, time: RosTime): void {
    const sample = this.#sample;
    if (!this.#origin) {
      this.#origin = time;
      const digits = String(time.nanosec ?? time.nsec ?? 0).padStart(9, '0');
      this.#stream.notices.inform('time-origin', `Times count from the first, ${time.sec}.${digits} s.`);
      if (this.#early) this.#addField(...this.#early);
    }
    sample.hasTime = sample.hasGyro = true;
    sample.timeS = secondsBetween(this.#origin, time);
    setScaled(sample.gyro, message.angular_velocity, this.#factors.gyro);
    setScaled(sample.accel, message.linear_acceleration, this.#factors.accel);
    sample.hasAccel = message.linear_acceleration_covariance[0] !== NOT_MEASURED;
    const { w, x, y, z } = message.orientation;
    sample.reference.set(message.orientation_covariance[0] === NOT_MEASURED ? [0, 0, 0, 0] : [w, x, y, z]);
    this.#attitude.restate(sample);
    this.#aligner.addGyro(sample);
  }

  #addField(message: FieldMessage, time: RosTime): void {
    const { x, y, z } = message.magnetic_field;
    const size = Math.hypot(x, y, z);
    if (!(size > 0)) return;
    const factor = (this.#factors.mag ??=
      unitFactor(unitOfRosField(size, this.#stream.notices), MAG_UNITS) ?? 1);
    if (this.#origin)
      this.#aligner.add('mag', secondsBetween(this.#origin, time), [x * factor, y * factor, z * factor]);
    else this.#early = [message, time];
  }
}
