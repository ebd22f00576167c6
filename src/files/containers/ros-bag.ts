import { Bag } from '@foxglove/rosbag';
import { parse } from '@foxglove/rosmsg';
import type { InputError } from '../../errors.js';
import { checkChunkSize } from '../limits.js';
import type { OpenLog, ReadJob } from '../reader.js';
import { mentionsSensor, RosMessages } from './ros-messages.js';
import { damagedFile, guarded, withSeekable } from './seekable.js';
import { unpack } from './unpack.js';

const MESSAGES_BETWEEN_PAUSES = 1000;

export async function readRosBag(log: OpenLog, job: ReadJob): Promise<boolean> {
  const { name } = log.file;
  const { stream, progress } = job;
  const explain = (error: unknown): InputError => damagedFile(name, error, 'Mend it with "rosbag reindex".');
  const unpacker =
    (compression: string) =>
    (bytes: Uint8Array, size: number): Uint8Array => {
      checkChunkSize(name, size);
      return unpack(compression, bytes, size);
    };
  stream.format = 'ros-bag';
  await withSeekable(log, async (file) => {
    const bag = new Bag(file, { decompress: { bz2: unpacker('bz2'), lz4: unpacker('lz4') } });
    const messages = new RosMessages(stream);
    const topics: string[] = [];
    try {
      await bag.open();
      if (!bag.header?.indexPosition) throw new Error('it has no index');
      for (const { topic, type = '', messageDefinition } of bag.connections.values()) {
        const definitions = mentionsSensor(type, messageDefinition) ? parse(messageDefinition) : [];
        if (messages.addTopic(topic, type, definitions)) topics.push(topic);
      }
    } catch (error) {
      throw explain(error);
    }

    // The library starts at the first chunk's time, and that chunk need not be the earliest.
    const startS = bag.chunkInfos.reduce((least, { startTime }) => Math.min(least, startTime.sec), Infinity);
    progress.expect(bag.chunkInfos.reduce((most, { endTime }) => Math.max(most, endTime.sec - startS), 0));
    let count = 0;
    for await (const { topic, timestamp, message } of topics.length > 0
      ? guarded(bag.messageIterator({ topics, start: { sec: 0, nsec: 0 } }), explain)
      : []) {
      messages.add(topic, timestamp, () => message);
      progress.done = timestamp.sec - startS;
      if (++count % MESSAGES_BETWEEN_PAUSES === 0) await job.pause();
    }
    messages.end(name);
  });
  return true;
}
