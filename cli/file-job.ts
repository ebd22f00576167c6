import { RowBuffer } from '../src/files/row-buffer.js';
import type { InputCounts, SampleStream } from '../src/pipeline/sample-stream.js';
import { checkNotInputs } from './file-checks.js';
import { countsText, printSummary } from './messages.js';
import { writeTo } from './output.js';
import { showReadProgress } from './progress.js';

export interface FileJobFlags {
  out?: string;
  json?: boolean;
}

/** Reads an input into rows, and awaits `flush` now and then. */
export type FileWork = (
  rows: RowBuffer,
  flush: (input: SampleStream) => Promise<void>,
) => Promise<InputCounts>;

/** Writes the rows that `work` produces from a file, and sums up. False if the reader went away first. */
export async function runFileJob(flags: FileJobFlags, work: FileWork): Promise<boolean> {
  // Rows on the terminal are progress enough.
  if ((flags.out ?? '-') === '-' && process.stdout.isTTY) showReadProgress(false);
  const rows = new RowBuffer();
  const counts = await writeTo(flags.out, async (output) => {
    const result = await work(rows, (stream) => {
      // Which files of a folder are inputs is known only once the reading has begun.
      if (stream.files.length > 0) checkNotInputs(flags, stream.files.splice(0));
      output.write(rows.take());
      return output.ready();
    });
    output.write(rows.take());
    return result;
  });
  if (counts) printSummary(counts, countsText(counts), flags);
  return counts !== undefined;
}
