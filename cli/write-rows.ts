import { RowBuffer } from '../src/files/row-buffer.js';
import { writeTo } from './output.js';

const CHUNK_BYTES = 1 << 19;

/** Writes a CSV of `count` rows, whose fields `fill` gives. False if the reader went away first. */
export async function writeRows(
  path: string | undefined,
  header: readonly string[],
  count: number,
  fill: (rows: RowBuffer, row: number) => void,
): Promise<boolean> {
  const rows = new RowBuffer();
  rows.header(header);
  const written = await writeTo(path, async (output) => {
    for (let row = 0; row < count; row++) {
      fill(rows, row);
      rows.endRow();
      if (rows.byteLength < CHUNK_BYTES) continue;
      output.write(rows.take());
      await output.ready();
    }
    output.write(rows.take());
    return true;
  });
  return written ?? false;
}
