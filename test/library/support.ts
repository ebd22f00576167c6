import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';

/** Level, and turning about the vertical at 0.5 rad/s, at 100 Hz. */
export function turnCsv(rows: number) {
  const lines = Array.from({ length: rows }, (_, row) => `${row / 100},0,0,0.5,0,0,9.81\n`);
  return Buffer.from(`time_s,gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z\n${lines.join('')}`);
}

export async function all<Item>(items: AsyncIterable<Item>) {
  const found: Item[] = [];
  for await (const item of items) found.push(item);
  return found;
}

/** What `write` writes to a stream. */
export async function written(write: (stream: PassThrough) => Promise<unknown>) {
  const stream = new PassThrough();
  const [content] = await Promise.all([text(stream), write(stream).finally(() => stream.end())]);
  return content;
}

/** A stream of these bytes that counts how many have been asked for, and knows when it is let go. */
export function watched(bytes: Uint8Array, { stalls = false } = {}) {
  const state = { taken: 0, closed: false };
  async function* chunks() {
    try {
      while (state.taken < bytes.length) yield bytes.subarray(state.taken, (state.taken += 16_384));
      if (stalls) await new Promise(() => {});
    } finally {
      state.closed = true;
    }
  }
  return { state, stream: chunks() };
}
