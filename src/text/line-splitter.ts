import { InputError } from '../errors.js';
import type { Damage } from '../sensors/reading.js';
import {
  CARRIAGE_RETURN,
  CLOSE_BRACE,
  COMMA,
  decodeText,
  LINE_FEED,
  OPEN_BRACE,
  SPACE,
} from './characters.js';

/** On a link. */
export const MAXIMUM_LINE_BYTES = 4096;
/** In a file. */
export const LONGEST_LINE_BYTES = 65_536;
/** A longer line within a file is skipped, such as the zeros that pad a logger's card, but not for ever. */
const LONGEST_SKIPPED_BYTES = 64 * 2 ** 20;

export interface LineSetup {
  /** Allows longer lines, and refuses one that never ends. */
  isFile?: boolean;
  keepsEmptyLines?: boolean;
  /** Ends a line between two JSON objects too, so that a whole list on one line reads as a line for each. */
  splitsObjects?: boolean;
}

/** Cuts a byte stream into lines at LF, CR LF or CR, in fixed memory. */
export class LineSplitter {
  /** The current line is `line[0 .. length)`, during the callback. A line feed follows it. */
  readonly line: Uint8Array;
  length = 0;
  /** Of the current line, from 1. */
  lineNumber = 1;
  /** The current line is the last and has no ending, so it may have been cut. */
  unfinished = false;

  readonly #onLine: () => void;
  readonly #damage: Pick<Damage, 'add'>;
  readonly #setup: LineSetup;
  readonly #limit: number;
  readonly #tooLong: string;
  #afterCarriageReturn = false;
  #droppedBytes = 0;

  constructor(damage: Pick<Damage, 'add'>, onLine: () => void, setup: LineSetup = {}) {
    this.#damage = damage;
    this.#onLine = onLine;
    this.#setup = { isFile: false, keepsEmptyLines: false, splitsObjects: false, ...setup };
    this.#limit = setup.isFile ? LONGEST_LINE_BYTES : MAXIMUM_LINE_BYTES;
    this.#tooLong = `the line is over ${this.#limit} bytes long`;
    this.line = new Uint8Array(this.#limit + 1);
  }

  push(bytes: Uint8Array, count: number): void {
    const line = this.line;
    const limit = this.#limit;
    const breaker = this.#setup.splitsObjects ? OPEN_BRACE : -1;
    let length = this.length;
    for (let i = 0; i < count; i++) {
      const byte = bytes[i];
      if (byte > CARRIAGE_RETURN || (byte !== LINE_FEED && byte !== CARRIAGE_RETURN)) {
        if (byte === breaker && this.#followsObject(length)) {
          this.#finishLine(length);
          length = 0;
        }
        if (length <= limit) line[length++] = byte;
        continue;
      }
      const completesPair = byte === LINE_FEED && length === 0 && this.#afterCarriageReturn;
      this.#afterCarriageReturn = byte === CARRIAGE_RETURN;
      if (completesPair) continue;
      this.#finishLine(length);
      length = 0;
    }
    this.length = length;
    if (length > limit && this.#setup.isFile && (this.#droppedBytes += count) > LONGEST_SKIPPED_BYTES)
      throw new InputError(
        `Line ${this.lineNumber} does not end, and the limit is ${limit} bytes. Cut the file before that line.`,
      );
  }

  /** Hands over a last line that has no ending. */
  end(): void {
    this.unfinished = true;
    if (this.length > 0) this.#finishLine(this.length);
    this.unfinished = false;
  }

  /** Drops a line that was cut off. */
  discard(): void {
    if (this.length > 0) this.#damage.add('the line was cut off', 'line', this.lineNumber++);
    this.length = 0;
  }

  /** The current line as a string. This allocates: it is for headers and messages. */
  text(): string {
    return decodeText(this.line.subarray(0, this.length));
  }

  #followsObject(length: number): boolean {
    const last = this.line[length - 1] === SPACE ? length - 2 : length - 1;
    return this.line[last] === COMMA && this.line[last - 1] === CLOSE_BRACE;
  }

  #finishLine(length: number): void {
    this.length = length;
    if (length > this.#limit) this.#damage.add(this.#tooLong, 'line', this.lineNumber);
    else if (length > 0 || this.#setup.keepsEmptyLines) {
      // A terminator lets number scanning run without a bounds check of its own.
      this.line[length] = LINE_FEED;
      this.#onLine();
    }
    this.length = this.#droppedBytes = 0;
    this.lineNumber++;
  }
}
