import { monotonicS } from '../transports/monotonic.js';
import { HUNG_UP, TIMED_OUT, type ByteSource } from '../transports/transport.js';

/** The most bytes in one chunk, and so in one read of the loop. */
export const CHUNK_BYTES = 4096;

const SLOTS = 256;
/** Bounds how far a file that is poured in can run ahead of the consumers. */
const MOST_QUEUED_BYTES = 16 * CHUNK_BYTES;
const WRITTEN = 0,
  READ = 1,
  QUEUED_BYTES = 2;
const WAIT_MS = 100;

/** Chunks of bytes with their arrival times, from the main thread to the loop. One writer, one reader. */
export class ByteRing implements ByteSource {
  readonly memory: SharedArrayBuffer;
  arrivalS = 0;

  readonly #counters: Int32Array;
  readonly #lengths: Int32Array;
  readonly #arrivals: Float64Array;
  readonly #bytes: Uint8Array;

  /** The second thread passes the first one's `memory`. */
  constructor(memory = new SharedArrayBuffer(16 + SLOTS * (12 + CHUNK_BYTES))) {
    this.memory = memory;
    this.#counters = new Int32Array(memory, 0, 4);
    this.#arrivals = new Float64Array(memory, 16, SLOTS);
    this.#lengths = new Int32Array(memory, 16 + 8 * SLOTS, SLOTS);
    this.#bytes = new Uint8Array(memory, 16 + 12 * SLOTS);
  }

  /** Queues the bytes, waiting for room while `keepWaiting` says so. Nothing is dropped before then. */
  async write(bytes: Uint8Array, keepWaiting: () => boolean): Promise<void> {
    const arrivalS = monotonicS();
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
      if (!(await this.#room(keepWaiting))) return;
      const chunk = bytes.subarray(start, start + CHUNK_BYTES);
      const slot = this.#counters[WRITTEN] & (SLOTS - 1);
      this.#bytes.set(chunk, slot * CHUNK_BYTES);
      this.#arrivals[slot] = arrivalS;
      Atomics.add(this.#counters, QUEUED_BYTES, chunk.length);
      this.#commit(chunk.length);
    }
  }

  /** The reader gets HUNG_UP once it has read everything before this. */
  async hangUp(keepWaiting: () => boolean): Promise<void> {
    if (await this.#room(keepWaiting)) this.#commit(HUNG_UP);
  }

  read(buffer: Uint8Array): number {
    const counters = this.#counters;
    const read = counters[READ];
    Atomics.wait(counters, WRITTEN, read, WAIT_MS);
    if (Atomics.load(counters, WRITTEN) === read) return TIMED_OUT;
    const slot = read & (SLOTS - 1);
    const length = this.#lengths[slot];
    for (let i = 0, from = slot * CHUNK_BYTES; i < length; i++) buffer[i] = this.#bytes[from + i];
    this.arrivalS = this.#arrivals[slot];
    Atomics.sub(counters, QUEUED_BYTES, Math.max(length, 0));
    Atomics.add(counters, READ, 1);
    Atomics.notify(counters, READ);
    return length;
  }

  /** The ring outlives its links, and has nothing to release. */
  close(): void {}

  #commit(length: number): void {
    this.#lengths[this.#counters[WRITTEN] & (SLOTS - 1)] = length;
    Atomics.add(this.#counters, WRITTEN, 1);
    Atomics.notify(this.#counters, WRITTEN);
  }

  async #room(keepWaiting: () => boolean): Promise<boolean> {
    for (;;) {
      const read = Atomics.load(this.#counters, READ);
      const queued = (this.#counters[WRITTEN] - read) | 0;
      if (queued < SLOTS && Atomics.load(this.#counters, QUEUED_BYTES) < MOST_QUEUED_BYTES) return true;
      if (!keepWaiting()) return false;
      await Atomics.waitAsync(this.#counters, READ, read, WAIT_MS).value;
    }
  }
}
