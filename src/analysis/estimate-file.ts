import type { SavedState } from '../estimator/saved-state.js';
import { pickSettings } from '../estimator/settings.js';
import { Smoother } from '../estimator/smoother.js';
import { readInput } from '../files/input.js';
import type { RecordingPlayer, RecordingTarget } from '../recording/reader.js';
import { replaySetup } from '../recording/settings.js';
import { FrameConverter } from '../pipeline/frame-converter.js';
import type { PipelineOptions } from '../pipeline/options.js';
import { Pipeline, type AttitudeSink } from '../pipeline/pipeline.js';
import { feedStream, openStream, type ResumableSetup } from '../pipeline/resumption.js';
import type { InputCounts, SampleStream } from '../pipeline/sample-stream.js';
import type { NoticeSink } from '../sensors/notice.js';

export interface FileOptions extends PipelineOptions {
  /** Use the future of each sample too. The whole input is then held in memory. */
  smooth?: boolean;
}

export interface FileHooks {
  onNotice?: NoticeSink;
  /** Awaited now and then, so that a slow writer of the results can hold the work back. */
  pause?: (input: SampleStream) => Promise<void>;
  /** Takes what the estimator had learnt by the end. */
  onState?: (state: SavedState) => void;
}

interface Estimation extends RecordingTarget {
  /** Gives out the attitudes that are still due, once the input has ended. */
  finish(): Promise<SavedState | undefined>;
}

const ATTITUDES_BETWEEN_PAUSES = 4096;

/** Gives `sink` one attitude for each gyro sample of a file, from the live pipeline or from the smoother. */
export async function estimateFile(
  path: string,
  { smooth, ...options }: FileOptions,
  sink: AttitudeSink,
  { onNotice, pause, onState }: FileHooks = {},
): Promise<InputCounts> {
  const begin = (settings: PipelineOptions, setup: ResumableSetup = {}): Estimation =>
    (smooth ? beginSmoothing : beginFiltering)(settings, sink, { ...setup, onNotice }, pause);
  let estimation = begin(options);
  const first = estimation.input;
  // A recording brings its own settings, which are known only once it is open.
  const player: RecordingPlayer = (run) => (estimation = begin(...replaySetup(run, options)));
  const counts = await readInput(path, first, async () => pause?.(first), player);
  const state = await estimation.finish();
  if (state) onState?.(state);
  return counts;
}

function beginFiltering(
  options: PipelineOptions,
  sink: AttitudeSink,
  setup: ResumableSetup,
  pause: FileHooks['pause'],
): Estimation {
  const pipeline = new Pipeline(options, sink, setup);
  return {
    input: pipeline.input,
    feed: (input) => pipeline.feed(input),
    async finish() {
      await pause?.(pipeline.input);
      return pipeline.estimator.save();
    },
  };
}

function beginSmoothing(
  options: PipelineOptions,
  sink: AttitudeSink,
  setup: ResumableSetup,
  pause: FileHooks['pause'],
): Estimation {
  const state = setup.resumption?.state;
  const smoother = new Smoother(pickSettings(state ? { ...options, initialState: state } : options));
  const stream = openStream(options, (sample) => smoother.push(sample), setup);
  return {
    input: stream,
    feed(input) {
      if (input.type === 'command')
        stream.notices.inform('commands-left-out', 'The smoother leaves out the recorded tares and resets.');
      feedStream(stream, input);
    },
    async finish() {
      const converter = new FrameConverter(options.frame);
      let given = 0;
      for (const [attitude, sample] of smoother.results()) {
        sink(converter.convert(attitude), sample);
        if (given++ % ATTITUDES_BETWEEN_PAUSES === 0) await pause?.(stream);
      }
      return smoother.finalState;
    },
  };
}
