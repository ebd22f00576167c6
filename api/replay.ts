import { readInput } from '../src/logs/input.js';
import { checkOptions } from '../src/runtime/config.js';
import type { PipelineOptions } from '../src/runtime/options.js';
import { Pipeline, type AttitudeSink } from '../src/runtime/pipeline.js';
import type { InputCounts } from '../src/runtime/sample-stream.js';
import type { NoticeSink } from '../src/sensors/notice.js';

export interface ReplayOptions extends PipelineOptions {
  onNotice?: NoticeSink;
}

/** Runs the pipeline over a file at full speed, and gives `sink` one attitude for each gyro sample. */
export async function replay(
  path: string,
  sink: AttitudeSink,
  { onNotice, ...options }: ReplayOptions = {},
): Promise<InputCounts> {
  return readInput(path, new Pipeline(checkOptions(options), sink, { onNotice }).input);
}
