// A ROS 2 bag in SQLite, the default up to Humble.
import { existsSync } from 'node:fs';
import { copyFile, mkdtemp, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parse } from '@foxglove/rosmsg';
import { MessageReader } from '@foxglove/rosmsg2-serialization';
import sqlite, { type Database } from 'node-sqlite3-wasm';
import { InputError } from '../../errors.js';
import { peek } from '../peek.js';
import type { LogFile, OpenLog, ReadJob } from '../reader.js';
import { mentionsSensor, RosMessages, type RosTime } from './ros-messages.js';
import { rosTimeOf } from './ros-sources.js';
import { damagedFile, pathOrBytes } from './seekable.js';

const MESSAGES_BETWEEN_PAUSES = 1000;

const part = (type: string, fields: string): string =>
  `\n${'='.repeat(80)}\nMSG: ${type}\n${fields.replaceAll(', ', '\n')}`;
const measured = (type: string, name: string): string =>
  `geometry_msgs/${type} ${name}\nfloat64[9] ${name}_covariance\n`;
const PARTS = [
  part('std_msgs/Header', 'builtin_interfaces/Time stamp, string frame_id'),
  part('geometry_msgs/Vector3', 'float64 x, float64 y, float64 z'),
  part('geometry_msgs/Quaternion', 'float64 x, float64 y, float64 z, float64 w'),
].join('');
/** Bags hold no definitions before Iron, so the standard ones are spelt out. */
const STANDARD_FIELDS: Record<string, string> = {
  'sensor_msgs/msg/Imu': `${measured('Quaternion', 'orientation')}${measured('Vector3', 'angular_velocity')}${measured('Vector3', 'linear_acceleration')}`,
  'sensor_msgs/msg/MagneticField': measured('Vector3', 'magnetic_field'),
  'geometry_msgs/msg/Vector3Stamped': 'geometry_msgs/Vector3 vector',
};

export interface SqliteTopic {
  id: number;
  name: string;
  type: string;
  /** In the language of .msg files. Empty if the bag does not hold it. */
  definition: string;
}

export interface SqliteBag {
  topics: SqliteTopic[];
  /** In the order in which they were logged. */
  messages(topicIds: readonly number[]): Iterable<{ topicId: number; logTime: RosTime; data: Uint8Array }>;
}

/** The library locks a database by making a folder beside it, so it is given one in a folder of our own. */
async function openInFolder(log: OpenLog, folder: string): Promise<Database> {
  const [source, path] = [await pathOrBytes(log), join(folder, 'bag.db3')];
  // A recorder that was killed leaves its last messages in a second file, which SQLite writes back.
  const hasJournal = typeof source === 'string' && existsSync(`${source}-wal`);
  if (typeof source !== 'string') await writeFile(path, source);
  else if (hasJournal) await Promise.all(['', '-wal'].map((end) => copyFile(source + end, path + end)));
  else await symlink(resolve(source), path).catch(() => copyFile(source, path));
  return new sqlite.Database(path, { readOnly: !hasJournal });
}

function bagOf(database: Database, name: string, explain: (error: unknown) => InputError): SqliteBag {
  // The library has no shared memory, without which a write-ahead log needs this.
  database.exec('PRAGMA locking_mode = EXCLUSIVE');
  const tables = database.all("SELECT name FROM sqlite_master WHERE type = 'table'").map((row) => row.name);
  if (!tables.includes('topics') || !tables.includes('messages'))
    throw new InputError(
      `${name} is an SQLite database, but no ROS 2 bag. Export the table of readings as CSV.`,
    );
  const stored = tables.includes('message_definitions')
    ? database.all(
        "SELECT topic_type, encoded_message_definition FROM message_definitions WHERE encoding = 'ros2msg'",
      )
    : [];
  const topics = database.all('SELECT id, name, type FROM topics ORDER BY id').map(({ id, name, type }) => {
    const fields = STANDARD_FIELDS[String(type)];
    const own = stored.find((row) => row.topic_type === type)?.encoded_message_definition ?? '';
    const definition = fields ? `std_msgs/Header header\n${fields}${PARTS}` : String(own);
    return { id: Number(id), name: String(name), type: String(type), definition };
  });
  function* messages(topicIds: readonly number[]): ReturnType<SqliteBag['messages']> {
    const query = database.prepare(
      `SELECT topic_id, timestamp, data FROM messages WHERE topic_id IN (${topicIds.join()}) ORDER BY timestamp, id`,
    );
    try {
      for (const { topic_id: topicId, timestamp, data } of query.iterate()) {
        const logTime = rosTimeOf(BigInt(timestamp as bigint));
        yield { topicId: Number(topicId), logTime, data: data as Uint8Array };
      }
    } catch (error) {
      throw explain(error);
    } finally {
      try {
        query.finalize();
      } catch {
        // After a failed step, this only repeats that failure.
      }
    }
  }
  return { topics, messages };
}

export async function withSqliteBag(log: OpenLog, use: (bag: SqliteBag) => Promise<void>): Promise<void> {
  const { name } = log.file;
  const explain = (error: unknown): InputError =>
    damagedFile(name, error, 'Copy it again, or mend it with ".recover" in sqlite3.');
  const folder = await mkdtemp(join(tmpdir(), 'plumbline-'));
  let database: Database | undefined;
  try {
    let bag: SqliteBag;
    try {
      bag = bagOf((database = await openInFolder(log, folder)), name, explain);
    } catch (error) {
      throw explain(error);
    }
    await use(bag);
  } finally {
    database?.close();
    await rm(folder, { recursive: true, force: true });
  }
}

async function readPart(log: OpenLog, messages: RosMessages, { stream, pause }: ReadJob): Promise<void> {
  await withSqliteBag(log, async (bag) => {
    const readers = new Map<number, { name: string; reader: MessageReader }>();
    for (const { id, name, type, definition } of bag.topics) {
      const definitions =
        definition && mentionsSensor(type, definition) ? parse(definition, { ros2: true }) : [];
      if (messages.addTopic(name, type, definitions))
        readers.set(id, { name, reader: new MessageReader(definitions) });
    }
    let count = 0;
    for (const { topicId, logTime, data } of bag.messages([...readers.keys()])) {
      const { name, reader } = readers.get(topicId) as { name: string; reader: MessageReader };
      if (data[0] === 0x28 && data[1] === 0xb5)
        throw new InputError(
          `${log.file.name} has each message compressed. Unpack it with "ros2 bag convert".`,
        );
      messages.add(name, logTime, () => {
        try {
          return reader.readMessage(data);
        } catch {
          stream.damage.add(`a message on ${name} does not fit its type`, 'sample', stream.samples + 1);
          return undefined;
        }
      });
      if (++count % MESSAGES_BETWEEN_PAUSES === 0) await pause();
    }
  });
}

export async function readRosSqlite(log: OpenLog, job: ReadJob): Promise<boolean> {
  const messages = new RosMessages(job.stream);
  job.stream.format = 'ros-sqlite';
  await readPart(log, messages, job);
  messages.end(log.file.name);
  return true;
}

/** The files of a bag that was split, as one log. */
export async function readRosSqliteParts(
  name: string,
  files: readonly LogFile[],
  job: ReadJob,
): Promise<void> {
  const messages = new RosMessages(job.stream);
  job.stream.format = 'ros-sqlite';
  for (const file of files) {
    const bytes = file.open();
    try {
      await readPart({ file, ...(await peek(bytes)) }, messages, job);
    } finally {
      await bytes.return(undefined);
    }
  }
  messages.end(name);
}
