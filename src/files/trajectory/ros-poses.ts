// Pose and odometry topics of ROS logs.
import { parse } from '@foxglove/rosmsg';
import { MessageReader as Ros1Reader } from '@foxglove/rosmsg-serialization';
import { MessageReader as Ros2Reader } from '@foxglove/rosmsg2-serialization';
import type { Schema } from '@mcap/core';
import { InputError } from '../../errors.js';
import { Damage } from '../../protocols/protocol.js';
import type { Notices } from '../../sensors/notice.js';
import { counted, printable, suggest } from '../../wording.js';
import { readMcapRecords } from '../containers/mcap-records.js';
import { playBag } from '../containers/ros-bag.js';
import { peek } from '../peek.js';
import type { OpenLog } from '../reader.js';
import type { RosLog } from './ros-log.js';
import { NoTrajectoryError, type RawTrajectory, type TrajectoryOptions } from './trajectory.js';

const POSE_TYPE =
  /^(nav_msgs\/(msg\/)?Odometry|geometry_msgs\/(msg\/)?(Pose|PoseWithCovariance|Transform)(Stamped)?)$/;

type Xyz = Record<'x' | 'y' | 'z', number>;

/** All the types of `POSE_TYPE` have a pose, or a transform, one or two levels down. */
interface PoseMessage {
  header?: { stamp: { sec: number; nsec?: number; nanosec?: number } };
  pose?: PoseMessage;
  transform?: PoseMessage;
  position?: Xyz;
  translation?: Xyz;
  orientation?: Xyz & { w: number };
  rotation?: Xyz & { w: number };
}

/** Gathers the poses of every topic that may be the one wanted. */
class PoseTopics {
  readonly damage = new Damage();
  readonly #asked: string | undefined;
  readonly #types = new Map<string, string>();
  /** The time, the quaternion and the position of each message. */
  readonly #rows = new Map<string, number[][]>();
  #unstamped = new Set<string>();

  constructor(asked: string | undefined) {
    this.#asked = asked?.replace(/^\//, '');
  }

  /** Makes a topic known. True if its messages are wanted. */
  addTopic(topic: string, type: string): boolean {
    this.#types.set(topic, type);
    return POSE_TYPE.test(type) && [undefined, topic.replace(/^\//, '')].includes(this.#asked);
  }

  add(topic: string, logTimeS: number, decode: () => unknown): void {
    const rows = this.#rows.get(topic) ?? [];
    this.#rows.set(topic, rows);
    try {
      let inner = decode() as PoseMessage;
      const stamp = inner.header?.stamp;
      const stampS = stamp ? stamp.sec + (stamp.nanosec ?? stamp.nsec ?? 0) / 1e9 : 0;
      if (stampS === 0) this.#unstamped.add(topic);
      for (let next; (next = inner.pose ?? inner.transform);) inner = next;
      const { w, x, y, z } = (inner.orientation ?? inner.rotation) as Xyz & { w: number };
      const place = (inner.position ?? inner.translation) as Xyz;
      rows.push([stampS, logTimeS, w, x, y, z, place.x, place.y, place.z]);
    } catch {
      this.damage.add(`a message on ${printable(topic)} does not fit its type`, 'sample', rows.length + 1);
    }
  }

  finish(name: string, notices: Notices): RawTrajectory {
    const [chosen, ...others] = [...this.#rows]
      .filter(([, rows]) => rows.length > 0)
      .sort((a, b) => b[1].length - a[1].length);
    if (!chosen) throw this.#nothingFound(name);
    const [topic, rows] = chosen;
    const otherNames = others.map(([other]) => printable(other));
    if (others.length > 0)
      notices.warn(
        'topic-assumed',
        `${name} has several pose topics, and ${printable(topic)} is read, which has the most messages. For another (${otherNames.slice(0, 10).join(', ')}), add --topic, as in --topic ${otherNames[0]}.`,
      );
    else notices.inform('topic-chosen', `The poses of ${name} are from ${printable(topic)}.`);
    if (this.damage.skipped > 0)
      notices.warn(
        'rows-skipped',
        `${name}: ${counted(this.damage.skipped, 'part')} skipped, the first at ${this.damage.first}.`,
      );
    // A simulation's first message is rightly stamped 0.
    const isUnstamped =
      this.#unstamped.has(topic) &&
      rows.filter(([stampS]) => stampS === 0).length > Math.min(1, rows.length / 2);
    if (isUnstamped)
      notices.warn(
        'stamps-absent',
        `The messages on ${printable(topic)} have no time stamps, so the times at which they were logged are used.`,
      );
    const time = isUnstamped ? 1 : 0;
    rows.sort((a, b) => a[time] - b[time]);
    return {
      format: 'ros',
      source: { name: `${name} (${printable(topic)})` },
      timesS: Float64Array.from(rows, (row) => row[time]),
      quaternions: Float64Array.from(rows.flatMap((row) => row.slice(2, 6))),
      positionsM: Float64Array.from(rows.flatMap((row) => row.slice(6))),
    };
  }

  #nothingFound(name: string): InputError {
    const topics = [...this.#types];
    const poseTopics = topics.filter(([, type]) => POSE_TYPE.test(type)).map(([topic]) => printable(topic));
    if (this.damage.skipped > 0)
      return new InputError(`${name} holds no readable pose: ${this.damage.first}.`);
    if (this.#asked !== undefined && poseTopics.length > 0)
      return new NoTrajectoryError(
        `--topic ${printable(this.#asked)} matches no poses in ${name}. ${suggest(`/${this.#asked}`, poseTopics)}`,
      );
    const listing = printable(topics.map(([topic, type]) => `${topic} (${type})`).join(', '), 400);
    return new NoTrajectoryError(
      `${name} holds no pose, transform or odometry messages. Its topics are ${listing || 'none'}. For an IMU's topic, make attitudes with plumbline replay.`,
    );
  }
}

async function readMcap({ file, chunks }: OpenLog, poses: PoseTopics, notices: Notices): Promise<void> {
  const schemas = new Map<number, Schema>();
  const channels = new Map<number, { topic: string; schema: Schema; reader?: Ros1Reader | Ros2Reader }>();
  for await (const records of readMcapRecords(chunks, {
    name: file.name,
    notices,
    damage: poses.damage,
  })) {
    for (const record of records) {
      if (record.type === 'Schema') schemas.set(record.id, record);
      if (record.type === 'Channel') {
        const schema = schemas.get(record.schemaId);
        if (schema && poses.addTopic(record.topic, schema.name))
          channels.set(record.id, { topic: record.topic, schema });
      }
      const channel = record.type === 'Message' && channels.get(record.channelId);
      if (!channel) continue;
      poses.add(channel.topic, Number(record.logTime) / 1e9, () => {
        const ros2 = channel.schema.encoding !== 'ros1msg';
        channel.reader ??= new (ros2 ? Ros2Reader : Ros1Reader)(
          parse(new TextDecoder().decode(channel.schema.data), { ros2 }),
        );
        return channel.reader.readMessage(record.data);
      });
    }
  }
}

function readBag(log: OpenLog, poses: PoseTopics): Promise<void> {
  return playBag(log, {
    addTopic: (topic, type) => poses.addTopic(topic, type),
    add: (topic, { sec, nsec = 0 }, message) => poses.add(topic, sec + nsec / 1e9, () => message),
  });
}

/** Up to Humble, a bag in SQLite does not hold its types' definitions. These are enough for `POSE_TYPE`. */
function standardDefinition(type: string): string {
  const header = 'std_msgs/Header header\n';
  const xyz = 'float64 x\nfloat64 y\nfloat64 z\n';
  const [name, stamped] = /(\w+?)(Stamped)?$/.exec(type)?.slice(1) ?? [];
  const start =
    name === 'Odometry' || (stamped && name === 'Transform')
      ? `${header}string child_frame_id\n`
      : stamped
        ? header
        : '';
  // Every one of them goes on with seven doubles, and what follows those is not needed.
  return [
    `${start}geometry_msgs/Point position\ngeometry_msgs/Quaternion orientation\n`,
    'MSG: std_msgs/Header\nbuiltin_interfaces/Time stamp\nstring frame_id\n',
    'MSG: builtin_interfaces/Time\nint32 sec\nuint32 nanosec\n',
    `MSG: geometry_msgs/Point\n${xyz}`,
    `MSG: geometry_msgs/Quaternion\n${xyz}float64 w\n`,
  ].join(`${'='.repeat(80)}\n`);
}

async function readSqlite(log: OpenLog, poses: PoseTopics): Promise<void> {
  const { withSqliteBag } = await import('../containers/ros-sqlite.js');
  await withSqliteBag(log, async (bag) => {
    for (const { id, name, type } of bag.topics) {
      if (!poses.addTopic(name, type)) continue;
      const reader = new Ros2Reader(parse(standardDefinition(type), { ros2: true }));
      for (const { logTime, data } of bag.messages([id]))
        poses.add(name, logTime.sec + (logTime.nsec ?? 0) / 1e9, () => reader.readMessage(data));
    }
  });
}

export async function readRosPoses(
  { name, container, files }: RosLog,
  { topic }: TrajectoryOptions,
  notices: Notices,
): Promise<RawTrajectory> {
  const poses = new PoseTopics(topic);
  const read = { mcap: readMcap, bag: readBag, sqlite: readSqlite }[container];
  for (const file of files) {
    const bytes = file.open();
    await read({ file, ...(await peek(bytes)) }, poses, notices).finally(() => bytes.return(undefined));
  }
  return poses.finish(name, notices);
}
