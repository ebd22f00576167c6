import { createRequire } from 'node:module';
import {
  boardScene,
  bodyTransform,
  nanoseconds,
  schemaOf,
  worldTransform,
} from '../feeds/foxglove-messages.js';
import { feedMessage } from '../feeds/message.js';
import { inputMessage, runMessage, TOPICS, type RecordedRun } from './format.js';
import { RECORDING_LIBRARY } from './mark.js';
import type { JournalEntry } from '../live/journal.js';
import { LiveAttitude } from '../live/output-ring.js';
import { monotonicS } from '../transports/monotonic.js';
import { McapEncoder } from './mcap-encoder.js';

/** The transforms are only for the eye. */
const TRANSFORM_STEP_S = 1 / 60;
/** What never changes is repeated, for a viewer that seeks. */
const SCENE_STEP_S = 1;

const BYTES_SCHEMA = {
  type: 'object',
  properties: { arrival_s: { type: 'number' }, data: { type: 'string', contentEncoding: 'base64' } },
};

type ChannelName = 'run' | 'bytes' | 'events' | 'log' | 'attitude' | 'transform' | 'board';

/** Turns a live run into the messages of a recording. Their log times are the wall clock's. */
export class RunEncoder {
  readonly mcap: McapEncoder;

  readonly #channels: Record<ChannelName, number>;
  readonly #wallOffsetS = Date.now() / 1000 - monotonicS();
  #inputs = 0;
  #transformS = -Infinity;
  #sceneS = -Infinity;

  constructor(run: RecordedRun) {
    const { version } = createRequire(import.meta.url)('plumbline/package.json') as { version: string };
    const mcap = (this.mcap = new McapEncoder(`${RECORDING_LIBRARY} ${version}`));
    const add = (topic: string, name: string, example: object): number =>
      mcap.addChannel(topic, name, schemaOf(example));
    const blank = new LiveAttitude();
    const event = { type: '', command: { type: '', headingDeg: 0 }, complete: true };
    this.#channels = {
      run: add(TOPICS.run, 'plumbline.Run', { version: 0, release: '', source: '', options: {} }),
      bytes: mcap.addChannel(TOPICS.bytes, 'plumbline.Bytes', BYTES_SCHEMA),
      events: add(TOPICS.events, 'plumbline.Event', event),
      log: add('/log', 'plumbline.Notice', { code: '', level: '', message: '' }),
      attitude: add('/attitude', 'plumbline.Attitude', feedMessage(blank)),
      transform: add('/tf', 'foxglove.FrameTransform', bodyTransform(blank)),
      board: add('/board', 'foxglove.SceneUpdate', boardScene(0)),
    };
    this.#add('run', monotonicS(), runMessage(run, version));
  }

  addInput({ input, timeS }: JournalEntry): void {
    this.#add(input.type === 'bytes' ? 'bytes' : 'events', timeS, inputMessage(input), this.#inputs++);
  }

  /** Changes the attitude's time. */
  addAttitude(attitude: LiveAttitude): void {
    const { publishedS, frame } = attitude;
    this.#add('attitude', publishedS, feedMessage(attitude));
    if (publishedS - this.#transformS < TRANSFORM_STEP_S) return;
    this.#transformS = publishedS;
    // A viewer looks transforms up by the time at which it is playing.
    attitude.timeS = publishedS + this.#wallOffsetS;
    this.#add('transform', publishedS, bodyTransform(attitude));
    if (publishedS - this.#sceneS < SCENE_STEP_S) return;
    this.#sceneS = publishedS;
    this.#add('board', publishedS, boardScene(attitude.timeS));
    if (frame !== 'enu') this.#add('transform', publishedS, worldTransform(attitude.timeS, frame));
  }

  /** A notice or a change of the link. A replay does not need it. */
  addRemark(remark: { code: string; level: string; message: string }): void {
    this.#add('log', monotonicS(), remark);
  }

  #add(channel: ChannelName, timeS: number, message: object, sequence?: number): void {
    this.mcap.addMessage(this.#channels[channel], nanoseconds(timeS + this.#wallOffsetS), message, sequence);
  }
}
