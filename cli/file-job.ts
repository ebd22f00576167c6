import { readInput } from '../src/logs/input.js';
import { RowBuffer } from '../src/logs/row-buffer.js';
import type { SampleStream } from '../src/runtime/sample-stream.js';
import { countsText } from './messages.js';
import { checkNotAnInput, writeTo } from './output.js';

export interface FileJobFlags {
  out?: string;
  config?: string;
  /** The summary on standard error is one line of JSON. */
  json?: boolean;
}

/** Streams a file through the sample stream that `build` makes, writes the rows that it produces, and sums up. */
export async function runFileJob(
  input: string,
  flags: FileJobFlags,
  build: (rows: RowBuffer) => SampleStream,
): Promise<void> {
  checkNotAnInput(flags.out, [input, flags.config]);
  const rows = new RowBuffer();
  const stream = build(rows);
  const counts = await writeTo(flags.out, async (output) => {
    const flush = (): Promise<void> => {
      output.write(rows.take());
      return output.ready();
    };
    const result = await readInput(input, stream, flush);
    await flush();
    return result;
  });
  if (counts) console.error(flags.json ? JSON.stringify(counts) : countsText(counts));
}
