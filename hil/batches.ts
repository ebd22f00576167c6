// A run flows through the harness in batches that are pulled, so that its length costs no memory.

export type Batches<Item> = AsyncIterable<Item[]> | Iterable<Item[]>;

export async function gathered<Item>(batches: Batches<Item>): Promise<Item[]> {
  const items: Item[] = [];
  for await (const batch of batches) for (const item of batch) items.push(item);
  return items;
}

/** Reads batches an item at a time, beside another stream. It waits only where a batch has run out. */
export class Cursor<Item> {
  readonly #batches: AsyncGenerator<Item[]>;
  #items: Item[] = [];
  #at = 0;
  #isEnded = false;

  constructor(batches: Batches<Item>) {
    this.#batches = (async function* () {
      yield* batches;
    })();
  }

  /** Whether `fill` has to be awaited before the next two items can be seen. */
  get isLow(): boolean {
    return !this.#isEnded && this.#items.length - this.#at < 2;
  }

  async fill(): Promise<void> {
    while (this.isLow) {
      const { done, value } = await this.#batches.next();
      if (done) this.#isEnded = true;
      else [this.#items, this.#at] = [this.#items.slice(this.#at).concat(value), 0];
    }
  }

  peek(ahead = 0): Item | undefined {
    return this.#items[this.#at + ahead];
  }

  take(): Item | undefined {
    return this.#items[this.#at++];
  }

  async close(): Promise<void> {
    await this.#batches.return(undefined);
  }
}

/** Keeps evenly spaced items of a stream of any length: all of a short one, and `most` at most. */
export class EvenSample<Item> {
  items: Item[] = [];

  readonly #most: number;
  #seen = 0;
  #stride = 1;

  constructor(most = 20_000) {
    this.#most = most;
  }

  add(item: Item): void {
    if (this.#seen++ % this.#stride !== 0) return;
    if (this.items.length === this.#most) {
      this.items = this.items.filter((_, index) => index % 2 === 0);
      this.#stride *= 2;
    }
    this.items.push(item);
  }
}
