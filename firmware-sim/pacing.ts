import { setTimeout as delay, setImmediate as nextTurn } from 'node:timers/promises';
import { monotonicS } from '../src/transports/monotonic.js';
import type { Packet } from './device.js';

/** A start bit, eight data bits and a stop bit. */
export const BITS_PER_BYTE = 10;
/** After a stall, the backlog goes out in pieces no larger than this. */
const MOST_PACKETS_AT_ONCE = 256;

export interface PacingOptions {
  /** Without it, the wire takes no time. */
  baud?: number;
  /** The packets' time at which to start. */
  fromS?: number;
  signal?: AbortSignal;
}

/** Yields each packet's bytes in real time, when the last of them would have left the wire. */
export async function* paced(
  packets: Iterable<Packet>,
  { baud = Infinity, fromS = 0, signal }: PacingOptions = {},
): AsyncGenerator<Uint8Array> {
  const startS = monotonicS() - fromS;
  let wireFreeS = 0;
  let due: Uint8Array[] = [];
  for (const { timeS, bytes } of packets) {
    wireFreeS = Math.max(wireFreeS, timeS) + (bytes.length * BITS_PER_BYTE) / baud;
    const early = (): number => startS + wireFreeS - monotonicS();
    if (early() > 0 || due.length >= MOST_PACKETS_AT_ONCE) {
      if (due.length > 0) yield Buffer.concat(due);
      due = [];
      await nextTurn();
      // Timers may fire a little early, and an abort only cuts the wait short.
      while (early() > 0 && !signal?.aborted) await delay(Math.min(100, Math.ceil(early() * 1000)));
    }
    if (signal?.aborted) return;
    due.push(bytes);
  }
  if (due.length > 0) yield Buffer.concat(due);
}
