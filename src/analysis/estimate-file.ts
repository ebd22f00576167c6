import type { SavedState } from '../estimator/saved-state.js';
import { pickSettings } from '../estimator/settings.js';
import { Smoother } from '../estimator/smoother.js';
import { readInput } from '../logs/input.js';
import { FrameConverter } from '../runtime/frame-converter.js';
import type { PipelineOptions } from '../runtime/options.js';
import { Pipeline, type AttitudeSink } from '../runtime/pipeline.js';
import { SampleStream, type InputCounts } from '../runtime/sample-stream.js';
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

const ATTITUDES_BETWEEN_PAUSES = 4096;

/** Gives `sink` one attitude for each gyro sample of a file, from the live pipeline or from the smoother. */
export async function estimateFile(
  path: string,
  { smooth, ...options }: FileOptions,
  sink: AttitudeSink,
  { onNotice, pause, onState }: FileHooks = {},
): Promise<InputCounts> {
  if (!smooth) {
    const { input, estimator } = new Pipeline(options, sink, { onNotice });
    const counts = await readInput(path, input, async () => pause?.(input));
    await pause?.(input);
    onState?.(estimator.save());
    return counts;
  }
  const smoother = new Smoother(pickSettings(options));
  const input = new SampleStream(options, (sample) => smoother.push(sample), { onNotice });
  const counts = await readInput(path, input, async () => pause?.(input));
  const converter = new FrameConverter(options.frame);
  let given = 0;
  for (const [attitude, sample] of smoother.results()) {
    sink(converter.convert(attitude), sample);
    if (given++ % ATTITUDES_BETWEEN_PAUSES === 0) await pause?.(input);
  }
  if (smoother.finalState) onState?.(smoother.finalState);
  return counts;
}
