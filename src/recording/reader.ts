import type { TypedMcapRecord } from '@mcap/core';
import { InputError } from '../errors.js';
import type { PipelineInput } from '../pipeline/resumption.js';
import { uncorrected } from '../pipeline/options.js';
import { feedStream, openStream } from '../pipeline/resumption.js';
import type { SampleStream } from '../pipeline/sample-stream.js';
import { Clock } from '../sensors/clock/clock.js';
import type { Sample } from '../sensors/sample.js';
import { parseJson } from '../wording.js';
import { parseInput, parseRun, TOPICS, type RecordedRun } from './format.js';
import { replaySetup } from './settings.js';

/** Takes a recording's inputs in their order. Whoever made it calls `input.end()` afterwards. */
export interface RecordingTarget {
  input: SampleStream;
  feed(input: PipelineInput): void;
}

export type RecordingPlayer = (run: RecordedRun) => RecordingTarget;

/** An open recording, with its records in their stored order. */
export interface RecordingFile {
  name: string;
  batches: AsyncIterable<Iterable<TypedMcapRecord>>;
}

interface ReadJob {
  stream: SampleStream;
  /** Awaited after each batch. */
  pause(): Promise<void>;
}

function contentOf({ data }: { data: Uint8Array }): unknown {
  return parseJson(Buffer.from(data.buffer, data.byteOffset, data.length).toString());
}

/** Decodes and times the samples as the live run did, and hands them on without its mounting and calibration. */
function relayTo(stream: SampleStream, run: RecordedRun): RecordingTarget {
  const { notices } = stream;
  const [options, setup] = replaySetup(run, stream.options);
  const relay = (sample: Sample): void => {
    if (stream.samples === 0) Object.assign(stream.layout, input.layout);
    if (sample.gap) stream.clock.interrupt();
    sample.hasTime = true;
    sample.timeWrapS = 0;
    stream.pushSample(sample);
  };
  // A stream that wants the stamps as they were sent has no clock. Samples that had none still get the live run's times.
  const clock = new Clock({ rateHz: options.rateHz, live: true }, notices, relay);
  let untimed: boolean | undefined;
  const take = (sample: Sample): void => {
    untimed ??= Number.isNaN(sample.timeS);
    if (untimed) clock.push(sample);
    else relay(sample);
  };
  const input: SampleStream = openStream(uncorrected(options), take, {
    ...setup,
    onNotice: ({ level, code, message }) => notices[level === 'info' ? 'inform' : 'warn'](code, message),
  });
  return {
    input,
    feed(recorded) {
      feedStream(input, recorded);
      if (recorded.type === 'interrupt') clock.interrupt();
      if (recorded.type === 'end') clock.end();
    },
  };
}

/** A tare means another heading in each frame. It keeps the one that it had, whatever frame the replay is in. */
function withFixedHeading(input: PipelineInput, { options }: RecordedRun): PipelineInput {
  if (input.type !== 'command' || input.command.type !== 'tare') return input;
  return {
    type: 'command',
    command: { type: 'heading', headingDeg: (options.frame ?? 'enu') === 'enu' ? 90 : 0 },
  };
}

async function play(
  { name, batches }: RecordingFile,
  job: ReadJob,
  player: RecordingPlayer,
): Promise<SampleStream> {
  const { notices } = job.stream;
  const topics = new Map<number, string>();
  let playing: { run: RecordedRun; target: RecordingTarget } | undefined;
  let expected = 0;
  let ended = false;
  for await (const records of batches) {
    for (const record of records) {
      if (record.type === 'Channel') topics.set(record.id, record.topic);
      if (record.type !== 'Message') continue;
      const topic = topics.get(record.channelId);
      if (topic === TOPICS.run && !playing) {
        const run = parseRun(contentOf(record), name);
        playing = { run, target: player(run) };
      }
      const input =
        topic === TOPICS.bytes || topic === TOPICS.events ? parseInput(contentOf(record)) : undefined;
      if (!input || !playing) continue;
      if (record.sequence !== expected) {
        notices.warn(
          'recording-damaged',
          `A part of ${name} is damaged or missing. It counts as a gap, and the replay differs from the live run after it.`,
        );
        playing.target.feed({ type: 'interrupt' });
      }
      expected = (record.sequence + 1) >>> 0;
      ended = input.type === 'end';
      playing.target.feed(withFixedHeading(input, playing.run));
    }
    await job.pause();
  }
  if (!playing)
    throw new InputError(`${name} is cut or damaged at its start, where its settings are. Record it again.`);
  if (!ended) playing.target.feed({ type: 'end', complete: false });
  return playing.target.input;
}

/** Plays a recording of a run into what `player` makes, or else gives its samples to `job.stream`. */
export async function readRecording(
  file: RecordingFile,
  job: ReadJob,
  player?: RecordingPlayer,
): Promise<void> {
  const { stream } = job;
  const played = await play(file, job, player ?? ((run) => relayTo(stream, run)));
  if (!player) played.end();
  // Damage to the file and damage on the link are counted together, in whichever stream the caller reads.
  const skipped = played.damage.skipped + stream.damage.skipped;
  const first = played.damage.first || stream.damage.first;
  Object.assign((player ? played : stream).damage, { skipped, first });
  stream.format = played.counts().format;
}
