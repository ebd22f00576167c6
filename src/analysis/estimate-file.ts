import type { SavedState } from '../estimator/saved-state.js';
import type { Input } from '../files/file-bytes.js';
import { readInput } from '../files/input.js';
import { beginEstimation, type Estimation, type FileOptions } from '../pipeline/estimation.js';
import type { PipelineOptions } from '../pipeline/options.js';
import type { AttitudeSink } from '../pipeline/pipeline.js';
import type { ResumableSetup } from '../pipeline/resumption.js';
import type { InputCounts, SampleStream } from '../pipeline/sample-stream.js';
import type { RecordingPlayer } from '../recording/reader.js';
import { replaySetup } from '../recording/settings.js';
import type { NoticeSink } from '../sensors/notice.js';

export type { FileOptions };

export interface FileHooks {
  onNotice?: NoticeSink;
  /** Awaited now and then and after the last attitude, so that a slow taker of the results can hold the work back. */
  pause?: (input: SampleStream) => Promise<void>;
  /** Takes what the estimator had learnt by the end. */
  onState?: (state: SavedState) => void;
}

const ATTITUDES_BETWEEN_PAUSES = 4096;

/** Gives `sink` one attitude for each gyro sample of a file, from the live pipeline or from the smoother. */
export async function estimateFile(
  input: Input,
  { smooth, ...options }: FileOptions,
  sink: AttitudeSink,
  { onNotice, pause, onState }: FileHooks = {},
): Promise<InputCounts> {
  const begin = (settings: PipelineOptions, setup: ResumableSetup = {}): Estimation =>
    beginEstimation({ ...settings, smooth }, sink, { ...setup, onNotice });
  let estimation = begin(options);
  const first = estimation.input;
  // A recording brings its own settings, which are known only once it is open.
  const player: RecordingPlayer = (run) => (estimation = begin(...replaySetup(run, options)));
  const counts = await readInput(input, first, async () => pause?.(first), player);
  const due = estimation.finish()[Symbol.iterator]();
  for (let given = 0; !due.next().done; given++)
    if (given % ATTITUDES_BETWEEN_PAUSES === 0) await pause?.(first);
  await pause?.(first);
  const state = estimation.save();
  if (state) onState?.(state);
  return counts;
}
