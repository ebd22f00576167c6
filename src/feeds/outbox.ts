import { setTimeout as delay } from 'node:timers/promises';

/** The way to one consumer. */
export interface Outlet<Message> {
  /** True while earlier messages still wait to leave. When that ends, its owner calls the outbox's `flush`. */
  isBusy(): boolean;
  write(messages: Message[]): void;
}

export interface OutboxOptions {
  capacity?: number;
  /** The most messages in one write. */
  batch?: number;
}

/** Four seconds at 1 kHz, in a megabyte or two. */
const DEFAULT_CAPACITY = 4096;
const DEFAULT_BATCH = 64;
const CLOSING_GRACE_MS = 1000;
const CLOSING_CHECK_MS = 5;

/** A bounded queue for one consumer. When it is full the oldest message goes, and is counted. */
export class Outbox<Message> {
  dropped = 0;

  readonly #outlet: Outlet<Message>;
  readonly #capacity: number;
  readonly #batch: number;
  readonly #queue: Message[] = [];

  constructor(
    outlet: Outlet<Message>,
    { capacity = DEFAULT_CAPACITY, batch = DEFAULT_BATCH }: OutboxOptions = {},
  ) {
    this.#outlet = outlet;
    this.#capacity = capacity;
    this.#batch = batch;
  }

  get waiting(): number {
    return this.#queue.length;
  }

  push(message: Message): void {
    if (this.#queue.length === this.#capacity) {
      this.#queue.shift();
      this.dropped++;
    }
    // A long burst leaves as it comes, so that it does not overflow on a consumer that keeps up.
    if (this.#queue.push(message) >= this.#batch) this.flush();
  }

  flush(): void {
    while (this.#queue.length > 0 && !this.#outlet.isBusy())
      this.#outlet.write(this.#queue.splice(0, this.#batch));
  }

  /** Gives the consumer a moment to take what is left, and drops the rest. */
  async finish(graceMs = CLOSING_GRACE_MS): Promise<void> {
    const deadlineMs = performance.now() + graceMs;
    this.flush();
    while ((this.waiting > 0 || this.#outlet.isBusy()) && performance.now() < deadlineMs)
      await delay(CLOSING_CHECK_MS);
    this.discard();
  }

  discard(): void {
    this.dropped += this.#queue.splice(0).length;
  }
}
