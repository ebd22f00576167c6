import { parse } from '@foxglove/rosmsg';
import { MessageReader as Ros1Reader } from '@foxglove/rosmsg-serialization';
import { MessageReader as Ros2Reader } from '@foxglove/rosmsg2-serialization';
import type { Channel, Schema } from '@mcap/core';
import { InputError, messageOf } from '../../errors.js';
import { printable } from '../../wording.js';
import type { LogFile, OpenLog, ReadJob } from '../reader.js';
import { readMcapRecords } from './mcap-records.js';
import { mentionsSensor, RosMessages } from './ros-messages.js';
import { rosTimeOf } from './ros-sources.js';

interface Topic {
  name: string;
  reader: { readMessage(data: Uint8Array): unknown };
}

/** Undefined for a channel that holds no sensor. `problems` gets those that may, but cannot be decoded. */
function openChannel(
  { topic, messageEncoding }: Channel,
  schema: Schema | undefined,
  messages: RosMessages,
  problems: string[],
): Topic | undefined {
  const text = new TextDecoder().decode(schema?.data);
  if (!schema || !mentionsSensor(schema.name, text)) {
    messages.addTopic(topic, schema?.name ?? messageEncoding, []);
    return undefined;
  }
  try {
    const ros2 = schema.encoding === 'ros2msg' && messageEncoding === 'cdr';
    if (!ros2 && schema.encoding !== 'ros1msg')
      throw new Error(`its schema is ${schema.encoding || 'missing'}`);
    const definitions = parse(text, { ros2 });
    const reader = ros2 ? new Ros2Reader(definitions) : new Ros1Reader(definitions);
    return messages.addTopic(topic, schema.name, definitions) ? { name: topic, reader } : undefined;
  } catch (error) {
    problems.push(
      `${printable(topic)} cannot be decoded: ${printable(messageOf(error))}. Record it with ros2msg or ros1msg schemas.`,
    );
    return undefined;
  }
}

async function readParts(
  name: string,
  parts: Iterable<{ name: string; chunks: AsyncIterable<Uint8Array> }>,
  job: ReadJob,
): Promise<void> {
  const { stream } = job;
  const { notices, damage } = stream;
  const messages = new RosMessages(stream);
  const problems: string[] = [];
  stream.format = 'ros-mcap';
  for (const part of parts) {
    const schemas = new Map<number, Schema>();
    const topics = new Map<number, Topic | undefined>();
    for await (const records of readMcapRecords(part.chunks, { name: part.name, notices, damage })) {
      for (const record of records) {
        if (record.type === 'Schema') schemas.set(record.id, record);
        if (record.type === 'Channel' && !topics.has(record.id))
          topics.set(record.id, openChannel(record, schemas.get(record.schemaId), messages, problems));
        const topic = record.type === 'Message' ? topics.get(record.channelId) : undefined;
        if (!topic || record.type !== 'Message') continue;
        messages.add(topic.name, rosTimeOf(record.logTime), () => {
          try {
            return topic.reader.readMessage(record.data);
          } catch {
            damage.add(`a message on ${topic.name} does not fit its type`, 'sample', stream.samples + 1);
            return undefined;
          }
        });
      }
      await job.pause();
    }
  }
  try {
    messages.end(name);
  } catch (error) {
    throw problems.length > 0 && stream.samples === 0 ? new InputError(`${name}: ${problems[0]}`) : error;
  }
  if (problems.length > 0) notices.warn('topic-unreadable', problems[0]);
}

export async function readRosMcap({ file, chunks }: OpenLog, job: ReadJob): Promise<boolean> {
  await readParts(file.name, [{ name: file.name, chunks }], job);
  return true;
}

/** The files of a bag that was split, as one log. */
export async function readRosMcapParts(name: string, files: readonly LogFile[], job: ReadJob): Promise<void> {
  job.progress.expect(files.reduce((sum, file) => sum + file.size, 0));
  await readParts(
    name,
    files.map((file) => ({ name: file.name, chunks: file.open(job.progress.advance) })),
    job,
  );
}
