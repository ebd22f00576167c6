import type { InputCounts, SampleStream } from '../runtime/sample-stream.js';
import { readBytes } from './file-bytes.js';

/**
 * Feeds a file to a sample stream, at full speed. `pause` is awaited between chunks, so that a slow writer
 * of the results can hold the reading back.
 */
export async function readInput(
  path: string,
  stream: SampleStream,
  pause?: () => Promise<void>,
): Promise<InputCounts> {
  for await (const chunk of readBytes(path, stream.notices)) {
    stream.push(chunk);
    await pause?.();
  }
  if (!stream.notices.isNew('file-cut')) stream.decoder.interrupt();
  stream.end();
  return stream.counts();
}
