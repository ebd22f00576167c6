import type { Damage } from '../protocols/protocol.js';

export const MAXIMUM_LINE_BYTES = 4096;

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

/** Cuts a byte stream into lines at LF, CR LF or CR, in fixed memory. Empty lines are passed over. */
export class LineSplitter {
  /** The current line is `line[0 .. length)`, during the callback. */
  readonly line = new Uint8Array(MAXIMUM_LINE_BYTES + 1);
  length = 0;
  /** Of the current line, from 1. */
  lineNumber = 1;

  readonly #onLine: () => void;
  readonly #damage: Damage;
  #afterCarriageReturn = false;

  constructor(damage: Damage, onLine: () => void) {
    this.#damage = damage;
    this.#onLine = onLine;
  }

  push(bytes: Uint8Array, count: number): void {
    const line = this.line;
    let length = this.length;
    for (let i = 0; i < count; i++) {
      const byte = bytes[i];
      if (byte > CARRIAGE_RETURN || (byte !== LINE_FEED && byte !== CARRIAGE_RETURN)) {
        if (length <= MAXIMUM_LINE_BYTES) line[length++] = byte;
        continue;
      }
      const completesPair = byte === LINE_FEED && length === 0 && this.#afterCarriageReturn;
      this.#afterCarriageReturn = byte === CARRIAGE_RETURN;
      if (completesPair) continue;
      this.length = length;
      this.#finishLine();
      length = 0;
    }
    this.length = length;
  }

  /** Hands over a last line that has no ending. */
  end(): void {
    if (this.length > 0) this.#finishLine();
  }

  /** Drops a line that was cut off. */
  discard(): void {
    if (this.length > 0) this.#damage.add('the line was cut off', 'line', this.lineNumber++);
    this.length = 0;
  }

  /** The current line as a string. This allocates: it is for headers and messages. */
  text(): string {
    return new TextDecoder().decode(this.line.subarray(0, this.length));
  }

  #finishLine(): void {
    if (this.length > MAXIMUM_LINE_BYTES)
      this.#damage.add('the line is over 4096 bytes long', 'line', this.lineNumber);
    else if (this.length > 0) {
      // A terminator lets number scanning run without a bounds check of its own.
      this.line[this.length] = LINE_FEED;
      this.#onLine();
    }
    this.length = 0;
    this.lineNumber++;
  }
}
