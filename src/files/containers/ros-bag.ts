import { Bag } from '@foxglove/rosbag';
import { parse } from '@foxglove/rosmsg';
import type { InputError } from '../../errors.js';
import { checkChunkSize } from '../limits.js';
import type { OpenLog, ReadJob } from '../reader.js';
import { mentionsSensor, RosMessages, type RosTime } from './ros-messages.js';
import { damagedFile, guarded, withSeekable } from './seekable.js';
import { unpack } from './unpack.js';

const MESSAGES_BETWEEN_PAUSES = 1000;

export interface BagListener {
  /** Hears of each topic, and says whether its messages are wanted. */
  addTopic(topic: string, type: string, definition: string): boolean;
  add(topic: string, logTime: RosTime, message: unknown): void;
  /** Awaited now and then, with how far the log's time has come and how long it is. */
  pause?(doneS: number, totalS: number): Promise<void>;
}

/** Gives a listener the messages of a ROS 1 bag, in the order in which they were logged. */
export async function playBag(log: OpenLog, listener: BagListener): Promise<void> {
  const { name } = log.file;
  const explain = (error: unknown): InputError => damagedFile(name, error, 'Mend it with "rosbag reindex".');
  const unpacker =
    (compression: string) =>
    (bytes: Uint8Array, size: number): Uint8Array => {
      checkChunkSize(name, size);
      return unpack(compression, bytes, size);
    };
  await withSeekable(log, async (file) => {
    const bag = new Bag(file, { decompress: { bz2: unpacker('bz2'), lz4: unpacker('lz4') } });
    const topics: string[] = [];
    try {
      await bag.open();
      if (!bag.header?.indexPosition) throw new Error('it has no index');
      for (const { topic, type = '', messageDefinition } of bag.connections.values())
        if (listener.addTopic(topic, type, messageDefinition)) topics.push(topic);
    } catch (error) {
      throw explain(error);
    }
    if (topics.length === 0) return;

    const startS = bag.chunkInfos.reduce((least, { startTime }) => Math.min(least, startTime.sec), Infinity);
    const totalS = bag.chunkInfos.reduce((most, { endTime }) => Math.max(most, endTime.sec - startS), 0);
    // The library would start at the first chunk's time, and that chunk need not be the earliest.
    const messages = bag.messageIterator({ topics, start: { sec: 0, nsec: 0 } });
    let count = 0;
    for await (const { topic, timestamp, message } of guarded(messages, explain)) {
      listener.add(topic, timestamp, message);
      if (++count % MESSAGES_BETWEEN_PAUSES === 0) await listener.pause?.(timestamp.sec - startS, totalS);
    }
  });
}

export async function readRosBag(log: OpenLog, { stream, progress, pause }: ReadJob): Promise<boolean> {
  const messages = new RosMessages(stream);
  stream.format = 'ros-bag';
  await playBag(log, {
    addTopic: (topic, type, text) =>
      messages.addTopic(topic, type, mentionsSensor(type, text) ? parse(text) : []),
    add: (topic, logTime, message) => messages.add(topic, logTime, () => message),
    pause(doneS, totalS) {
      progress.expect(totalS);
      progress.done = doneS;
      return pause();
    },
  });
  messages.end(log.file.name);
  return true;
}
