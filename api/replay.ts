import { estimateFile, type FileOptions } from '../src/analysis/estimate-file.js';
import { checkOptions } from '../src/config/config.js';
import type { AttitudeSink } from '../src/pipeline/pipeline.js';
import type { InputCounts } from '../src/pipeline/sample-stream.js';
import type { NoticeSink } from '../src/sensors/notice.js';

export interface ReplayOptions extends FileOptions {
  onNotice?: NoticeSink;
}

/** Runs the pipeline over a file at full speed, and gives `sink` one attitude for each gyro sample. */
export async function replay(
  path: string,
  sink: AttitudeSink,
  { onNotice, smooth, ...options }: ReplayOptions = {},
): Promise<InputCounts> {
  return estimateFile(path, { ...checkOptions(options), smooth }, sink, { onNotice });
}
