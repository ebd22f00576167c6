import { statSync } from 'node:fs';
import { InputError } from '../src/errors.js';
import { AttitudeCsv, type AttitudeCsvOptions } from '../src/files/attitude-csv.js';
import { RowBuffer } from '../src/files/row-buffer.js';
import type { LiveSource } from '../src/live/live-source.js';
import { Output } from '../src/files/output.js';

/** How much may wait in memory for a slow disk or reader: about ten minutes at 1 kHz. */
const MOST_QUEUED_BYTES = 64 << 20;

/**
 * Writes a live run's attitude CSV, losing nothing. If that becomes impossible it stops the run. The function
 * that it returns finishes the file, and throws if the file is not complete.
 */
export function writeLiveCsv(
  source: LiveSource,
  path: string,
  options: AttitudeCsvOptions,
): () => Promise<void> {
  const output = new Output(path);
  const rows = new RowBuffer();
  const csv = new AttitudeCsv(rows, options);
  const stop = source.requestStop;
  let expected = 0;
  let fellBehind = false;

  // An earlier file stays as it is until there is a first row, so that a device that never speaks costs nothing.
  if (path === '-' || !statSync(path, { throwIfNoEntry: false })?.size) {
    csv.writeHeader();
    output.write(rows.take());
  }
  output.onEnd = stop;
  source.paceInputBy(() => output.drained());
  source.subscribe((attitude) => {
    fellBehind ||= attitude.sequence !== expected || output.queuedBytes > MOST_QUEUED_BYTES;
    if (fellBehind) return;
    expected++;
    csv.write(attitude);
  });
  source.on('batch', () => {
    output.write(rows.take());
    if (fellBehind) stop();
  });

  return async () => {
    await output.close();
    if (fellBehind && !output.readerGone) {
      throw new InputError(
        `--out could not keep up, and ends after ${expected} rows. Write to a faster disk or reader, or lower the sample rate.`,
      );
    }
  };
}
