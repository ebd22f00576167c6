import { statSync } from 'node:fs';
import { InputError } from '../errors.js';
import type { LiveSource } from '../live/live-source.js';
import { AttitudeCsv, type AttitudeCsvOptions } from './attitude-csv.js';
import { Output, type Destination } from './output.js';
import { RowBuffer } from './row-buffer.js';

/** How much may wait in memory for a slow disk or reader: about ten minutes at 1 kHz. */
const MOST_QUEUED_BYTES = 64 << 20;

/** Writes a live run's attitude CSV until the run ends, losing nothing. If that becomes impossible it stops the run. */
export async function writeLiveCsv(
  source: LiveSource,
  destination: Destination,
  options: AttitudeCsvOptions,
): Promise<void> {
  const output = new Output(destination);
  const rows = new RowBuffer();
  const csv = new AttitudeCsv(rows, options);
  const stop = source.requestStop;
  let written = 0;
  let expected: number | undefined;
  let fellBehind = false;
  const { dropped } = source.status();

  // An earlier file stays as it is until there is a first row, so that a device that never speaks costs nothing.
  if (
    typeof destination !== 'string' ||
    destination === '-' ||
    !statSync(destination, { throwIfNoEntry: false })?.size
  ) {
    csv.writeHeader();
    output.write(rows.take());
  }
  output.onEnd = stop;
  source.paceInputBy(() => output.drained());
  source.subscribe((attitude) => {
    fellBehind ||=
      attitude.sequence !== (expected ?? attitude.sequence) ||
      (written === 0 && source.status().dropped > dropped) ||
      output.queuedBytes > MOST_QUEUED_BYTES;
    if (fellBehind) return;
    expected = attitude.sequence + 1;
    written++;
    csv.write(attitude);
  });
  source.on('batch', () => {
    output.write(rows.take());
    if (fellBehind) stop();
  });

  await source.finished.finally(async () => {
    await output.close();
    if (fellBehind && !output.readerGone) {
      throw new InputError(
        `--out could not keep up, and ends after ${written} rows. Write to a faster disk or reader, or lower the sample rate.`,
      );
    }
  });
}
