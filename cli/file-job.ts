import { readInput } from '../src/logs/input.js';
import { RowBuffer } from '../src/logs/row-buffer.js';
import type { SampleStream } from '../src/runtime/sample-stream.js';
import { countsText } from './messages.js';
import { checkNotAnInput, writeTo } from './output.js';
import { showReadProgress } from './progress.js';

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
  // Rows on the terminal are progress enough.
  if ((flags.out ?? '-') === '-' && process.stdout.isTTY) showReadProgress(false);
  const rows = new RowBuffer();
  const stream = build(rows);
  const counts = await writeTo(flags.out, async (output) => {
    const flush = (): Promise<void> => {
      // Which files of a folder are inputs is known only once the reading has begun.
      if (stream.files.length > 0) checkNotAnInput(flags.out, stream.files.splice(0));
      output.write(rows.take());
      return output.ready();
    };
    const result = await readInput(input, stream, flush);
    await flush();
    return result;
  });
  if (counts) console.error(flags.json ? JSON.stringify(counts) : countsText(counts));
}
