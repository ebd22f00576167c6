import type { Damage, Decoder } from './protocol.js';

export const NEEDS_MORE = 0;
export const NOT_A_FRAME = -1;

/**
 * Finds frames in a byte stream, in fixed memory. After anything that is not a good frame it moves on by one
 * byte, so a real frame that began inside a false or damaged one is still found.
 */
export abstract class Framer implements Decoder {
  protected readonly bytes: Uint8Array;
  protected readonly view: DataView;
  /** No more bytes will follow those that are available. */
  protected ending = false;
  /** A good frame ended just where this one starts. */
  protected inStep = false;

  readonly #damage: Damage;
  #length = 0;
  #offset = 0;
  #skipping = false;

  constructor(damage: Damage, longestFrame: number) {
    this.#damage = damage;
    this.bytes = new Uint8Array(longestFrame + 4096);
    this.view = new DataView(this.bytes.buffer);
  }

  /** Decodes the frame at `bytes[start]` and returns its length, or NEEDS_MORE, or NOT_A_FRAME. */
  protected abstract readFrame(start: number, available: number): number;

  push(chunk: Uint8Array, count: number): void {
    const bytes = this.bytes;
    for (let taken = 0; taken < count;) {
      let length = this.#length;
      while (taken < count && length < bytes.length) bytes[length++] = chunk[taken++];
      this.#length = length;
      this.#drain(false);
    }
  }

  end(): void {
    this.#drain(true);
  }

  interrupt(): void {
    this.#drain(true);
  }

  /** Counts the frame at `bytes[start]` as skipped. */
  protected skipFrame(reason: string, start: number): void {
    this.#damage.add(reason, 'byte', this.#offset + start);
  }

  #drain(final: boolean): void {
    const length = this.#length;
    let start = 0;
    this.ending = final;
    while (start < length) {
      const size = this.readFrame(start, length - start);
      if (size === NEEDS_MORE && !final) break;
      if (size <= 0 && !this.#skipping) this.skipFrame('a bad checksum, or bytes that are no frame', start);
      this.#skipping = size <= 0;
      this.inStep = size > 0;
      start += Math.max(size, 1);
    }
    if (final) this.inStep = false;
    this.bytes.copyWithin(0, start, length);
    this.#length = length - start;
    // Only the first damage is located, so the offset may stop before it outgrows a small integer.
    if (this.#damage.skipped === 0 && this.#offset < 2 ** 30) this.#offset += start;
  }
}
