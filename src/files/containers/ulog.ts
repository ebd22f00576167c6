import { MessageType, ULog } from '@foxglove/ulog';
import { InputError } from '../../errors.js';
import { unitFactors } from '../../sensors/units.js';
import type { SampleStream } from '../../pipeline/sample-stream.js';
import { Sample } from '../../sensors/sample.js';
import { Aligner } from '../aligner.js';
import { warnOfCut } from '../file-bytes.js';
import { LoggedAttitude } from '../../sensors/device-attitude.js';
import type { OpenLog, ReadJob } from '../reader.js';
import { topicLayout, unknownTopic } from '../../sensors/topics.js';
import { damagedFile, guarded, withSeekable, type Seekable } from './seekable.js';

const COMBINED = 'sensor_combined';
/** A relative time stamp that marks its reading as absent. */
const INVALID = 0x7fffffff;
const MESSAGES_BETWEEN_PAUSES = 2000;
const FILE_HEADER_BYTES = 16;
/** Two bytes of size and one of type. */
const MESSAGE_HEADER_BYTES = 3;
const BLOCK_BYTES = 1 << 20;

/** The fields used, of all the topics that are read. */
interface Px4Message {
  timestamp: bigint;
  timestamp_sample?: bigint;
  gyro_rad?: number[];
  gyro_clipping?: number;
  accelerometer_m_s2?: number[];
  accelerometer_timestamp_relative?: number;
  accelerometer_clipping?: number;
  magnetometer_ga?: number[];
  magnetometer_timestamp_relative?: number;
  q?: number[];
  x: number;
  y: number;
  z: number;
}

type Role = 'gyro' | 'accel' | 'mag' | 'reference';

/** The topics that hold data, by name. Instances after the first are called sensor_gyro/1 and so on. */
function topicsOf(ulog: ULog): Map<string, number> {
  const filled = [...ulog.subscriptions].filter(([id]) => ulog.dataMessageCounts()?.get(id));
  return new Map(filled.map(([id, { name, multiId }]) => [multiId > 0 ? `${name}/${multiId}` : name, id]));
}

function chooseRoles(ulog: ULog, name: string, { options, notices }: SampleStream): Map<number, Role> {
  const topics = topicsOf(ulog);
  const gyros = [
    COMBINED,
    ...[...topics.keys()].filter((topic) => /^sensor_gyro(\/|$)/.test(topic)).sort(),
  ].filter((topic) => topics.has(topic));
  if (gyros.length === 0)
    throw new InputError(
      `${name} holds neither ${COMBINED} nor sensor_gyro. Log one of them; SDLOG_PROFILE chooses.`,
    );
  const gyro = options.topic?.replace(/\/0$/, '') ?? gyros[0];
  if (!gyros.includes(gyro)) throw unknownTopic(gyro, gyros);
  const hasField = ulog.subscriptions
    .get(topics.get(gyro) ?? -1)
    ?.fields.some((field) => field.name === 'magnetometer_ga');
  const wanted: [Role, string[]][] = [
    ['gyro', [gyro]],
    ['accel', gyro === COMBINED ? [] : [gyro.replace('gyro', 'accel')]],
    ['mag', hasField ? [] : ['vehicle_magnetometer', 'sensor_mag']],
    ['reference', ['vehicle_attitude']],
  ];
  const chosen = wanted.flatMap(([role, names]) =>
    names
      .filter((topic) => topics.has(topic))
      .slice(0, 1)
      .map((topic) => ({ role, topic })),
  );
  const others = gyros.length > 1 ? ` --topic chooses among ${gyros.join(', ')}.` : '';
  notices.inform(
    'topic-chosen',
    `The samples are from ${chosen.map(({ topic }) => topic).join(', ')}. Their axes are forward, right, down.${others}`,
  );
  return new Map(chosen.map(({ role, topic }) => [topics.get(topic) as number, role]));
}

/** Turns PX4's messages into samples. */
class Px4Messages {
  readonly aligner: Aligner;
  readonly #sample = new Sample();
  readonly #estimate = new Sample();
  readonly #attitude: LoggedAttitude;
  readonly #factors: { gyro: number; accel: number; mag: number };
  #fieldTimeUs = NaN;

  constructor(stream: SampleStream) {
    this.aligner = new Aligner(stream);
    this.#attitude = new LoggedAttitude('ned', stream.notices);
    this.#factors = unitFactors(Object.assign(stream.layout, topicLayout(stream.options, 'gauss')));
  }

  add(role: Role, message: Px4Message): void {
    const timeUs = Number(message.timestamp_sample || message.timestamp);
    const axes = [message.x, message.y, message.z];
    if (role === 'gyro') this.#addGyro(message, message.gyro_rad ?? axes, timeUs);
    else if (role === 'reference') {
      this.#estimate.reference.set(message.q ?? [0, 0, 0, 0]);
      this.#attitude.restate(this.#estimate);
      if (this.#estimate.hasReference) this.aligner.add(role, timeUs / 1e6, this.#estimate.reference);
    } else this.aligner.add(role, timeUs / 1e6, this.#scaled(role, message.magnetometer_ga ?? axes));
  }

  #scaled(sensor: 'gyro' | 'accel' | 'mag', values: readonly number[]): number[] {
    return values.map((value) => value * this.#factors[sensor]);
  }

  #addGyro(message: Px4Message, rate: readonly number[], timeUs: number): void {
    const sample = this.#sample;
    const {
      accelerometer_m_s2: accel,
      magnetometer_ga: field,
      magnetometer_timestamp_relative: fieldAgeUs = 0,
    } = message;
    sample.hasTime = sample.hasGyro = true;
    sample.timeS = timeUs / 1e6;
    sample.gyro.set(this.#scaled('gyro', rate));
    sample.gyroClipped = Boolean(message.gyro_clipping);
    sample.hasAccel = accel !== undefined && message.accelerometer_timestamp_relative !== INVALID;
    if (accel) sample.accel.set(this.#scaled('accel', accel));
    sample.accelClipped = Boolean(message.accelerometer_clipping);
    // Old logs repeat the last field in every message, with its age.
    sample.hasMag =
      field !== undefined && fieldAgeUs !== INVALID && timeUs + fieldAgeUs !== this.#fieldTimeUs;
    this.#fieldTimeUs = timeUs + fieldAgeUs;
    if (field) sample.mag.set(this.#scaled('mag', field));
    this.aligner.addGyro(sample);
  }
}

/** The library stops at a broken last message without a word, so the messages' sizes are added up here. */
async function isCut(file: Seekable, ulog: ULog): Promise<boolean> {
  // What PX4 appends after a crash starts at an offset of its own.
  const end = Math.min(Number(ulog.header?.flagBits?.appendedOffsets[0] || Infinity), file.size());
  let at = FILE_HEADER_BYTES;
  while (at + MESSAGE_HEADER_BYTES <= end) {
    const block = await file.read(at, Math.min(BLOCK_BYTES, end - at));
    let next = 0;
    while (next + MESSAGE_HEADER_BYTES <= block.length)
      next += MESSAGE_HEADER_BYTES + block[next] + 256 * block[next + 1];
    at += next;
  }
  return at !== end;
}

export async function readUlog(log: OpenLog, job: ReadJob): Promise<boolean> {
  const { name } = log.file;
  const { stream, progress } = job;
  const explain = (error: unknown): InputError => damagedFile(name, error, 'Copy it from the vehicle again.');
  stream.format = 'px4-ulog';
  await withSeekable(log, async (file) => {
    const ulog = new ULog(file);
    await ulog.open().catch((error: unknown) => Promise.reject(explain(error)));
    const roles = chooseRoles(ulog, name, stream);
    const messages = new Px4Messages(stream);
    progress.expect([...roles.keys()].reduce((sum, id) => sum + (ulog.dataMessageCounts()?.get(id) ?? 0), 0));
    for await (const record of guarded(
      ulog.readMessages({ includeLogs: false, msgIds: new Set(roles.keys()) }),
      explain,
    )) {
      if (record.type === MessageType.Data)
        messages.add(roles.get(record.msgId) as Role, record.value as unknown as Px4Message);
      if (++progress.done % MESSAGES_BETWEEN_PAUSES === 0) await job.pause();
    }
    messages.aligner.end();
    if (await isCut(file, ulog)) warnOfCut(name, stream.notices);
  });
  return true;
}
