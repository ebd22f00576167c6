import { InputError } from '../../errors.js';
import { Sample, type SampleSink } from '../../sensors/sample.js';
import { printable, suggest } from '../../wording.js';
import type { DecoderContext } from '../protocol.js';
import { IMU_MESSAGES } from './messages.js';

/** The choice is made once any stream has given this many samples. */
const DECIDING_SAMPLES = 4;
/** Another message of the same sensor takes over when it is this many ahead, or is better and has kept up so long. */
const OVERTAKING_SAMPLES = 8;
/** Another sensor has another bias, so it takes over only when the chosen one has clearly stopped. */
const REPLACING_SAMPLES = 500;
const MOST_STREAMS = 32;
/** The first three of IMU_MESSAGES describe the main sensor. */
const MAIN_KINDS = 3;

interface Stream {
  /** Its place in IMU_MESSAGES. */
  kind: number;
  instance: number;
  /** System × 256 + component. */
  sender: number;
  held: Sample[];
  /** Its samples since the last of the chosen stream. */
  lead: number;
  /** For how many samples of the chosen stream in a row it has had one too. */
  streak: number;
}

function nameOf({ kind, instance }: Pick<Stream, 'kind' | 'instance'>): string {
  return `${IMU_MESSAGES[kind].name}${instance > 0 ? `:${instance}` : ''}`;
}

/** Counts one more sample of a stream that is not the chosen one. */
function overtakes(stream: Stream, chosen: Stream): boolean {
  const sameSensor =
    stream.sender === chosen.sender &&
    stream.instance === chosen.instance &&
    Math.max(stream.kind, chosen.kind) < MAIN_KINDS;
  stream.lead++;
  if (!sameSensor) return stream.lead >= REPLACING_SAMPLES;
  return (
    stream.lead >= OVERTAKING_SAMPLES || (stream.kind < chosen.kind && stream.streak === OVERTAKING_SAMPLES)
  );
}

function parseTopic(topic: string): Pick<Stream, 'kind' | 'instance'> {
  const [, name = topic, instance = '0'] = /^(\w+):(\d+)$/.exec(topic) ?? [];
  const names = IMU_MESSAGES.map((message) => message.name);
  const kind = names.indexOf(name.toUpperCase());
  if (kind < 0)
    throw new InputError(`MAVLink has no IMU message "${printable(name)}". ${suggest(name, names)}`);
  return { kind, instance: Number(instance) };
}

/** An autopilot sends several IMU messages at once. This passes on one of them, from its first sample. */
export class ImuChoice {
  readonly #context: DecoderContext;
  readonly #sink: SampleSink;
  readonly #asked: Pick<Stream, 'kind' | 'instance'> | undefined;
  readonly #streams: Stream[] = [];
  #chosen: Stream | undefined;

  constructor(context: DecoderContext, sink: SampleSink) {
    this.#context = context;
    this.#sink = sink;
    this.#asked = context.options.topic === undefined ? undefined : parseTopic(context.options.topic);
  }

  /** The id of the message that is wanted, or −1 while any will do. */
  get messageId(): number {
    const stream = this.#chosen ?? this.#asked;
    return stream ? IMU_MESSAGES[stream.kind].id : -1;
  }

  /** Whether a sender's attitude belongs with the chosen readings. */
  follows(sender: number): boolean {
    return this.#chosen === undefined || this.#chosen.sender === sender;
  }

  offer(sample: Sample, kind: number, instance: number, sender: number): void {
    const stream = this.#find(kind, instance, sender);
    const chosen = this.#chosen;
    if (!stream) return;
    if (stream === chosen) {
      for (let i = 0; i < this.#streams.length; i++) {
        const other = this.#streams[i];
        other.streak = other.lead > 0 ? Math.min(other.streak + 1, OVERTAKING_SAMPLES) : 0;
        other.lead = 0;
      }
      this.#sink(sample);
    } else if (this.#asked) {
      if (chosen || kind !== this.#asked.kind || instance !== this.#asked.instance) return;
      this.#chosen = stream;
      this.#sink(sample);
    } else if (!chosen) {
      if (stream.held.push(new Sample().copyFrom(sample)) === DECIDING_SAMPLES) this.#decide();
    } else if (overtakes(stream, chosen)) {
      this.#chosen = stream;
      stream.lead = stream.streak = 0;
      const { notices } = this.#context;
      if (notices.isNew('imu-switched'))
        notices.inform(
          'imu-switched',
          `Reading ${nameOf(stream)} from here on, in place of ${nameOf(chosen)}.`,
        );
      this.#sink(sample);
    }
  }

  end(): void {
    if (this.#chosen || this.#streams.length === 0) return;
    if (!this.#asked) return this.#decide();
    const names = [...new Set(this.#streams.map(nameOf))].join(', ');
    throw new InputError(`There is no ${nameOf(this.#asked)} in the stream. Give --topic one of: ${names}.`);
  }

  #find(kind: number, instance: number, sender: number): Stream | undefined {
    const streams = this.#streams;
    for (let i = 0; i < streams.length; i++) {
      const stream = streams[i];
      if (stream.kind === kind && stream.instance === instance && stream.sender === sender) return stream;
    }
    if (streams.length === MOST_STREAMS) return undefined;
    streams.push({ kind, instance, sender, held: [], lead: 0, streak: 0 });
    return streams[streams.length - 1];
  }

  /** The best message among those that are about as fast as the fastest. */
  #decide(): void {
    const streams = this.#streams;
    const most = Math.max(...streams.map((stream) => stream.held.length));
    const [chosen] = streams
      .filter((stream) => 2 * stream.held.length >= most)
      .sort((a, b) => a.kind - b.kind || a.instance - b.instance || a.sender - b.sender);
    this.#chosen = chosen;
    const others = [...new Set(streams.map(nameOf))].filter((name) => name !== nameOf(chosen));
    if (others.length > 0) {
      this.#context.notices.inform(
        'imu-chosen',
        `Reading ${nameOf(chosen)}. The stream also has ${others.join(', ')}; --topic picks another.`,
      );
    }
    for (const sample of chosen.held) this.#sink(sample);
    for (const stream of streams) stream.held.length = 0;
  }
}
