import { closeSync, constants, openSync, readSync } from 'node:fs';
import { isatty } from 'node:tty';
import { codeOf } from '../errors.js';
import { monotonicS } from './monotonic.js';
import { HUNG_UP, TIMED_OUT, type ByteSource } from './transport.js';

/** An empty read that returns sooner than this did not wait for the port's timeout. */
const INSTANT_S = 0.01;
const MOST_INSTANT_READS = 3;

/** Reads a Unix serial port by blocking calls, through a second descriptor beside the one serialport holds. */
export class SerialSource implements ByteSource {
  arrivalS = 0;

  readonly #descriptor: number;
  #instantReads = 0;

  constructor(path: string) {
    this.#descriptor = openSync(path, constants.O_RDONLY | constants.O_NOCTTY);
  }

  read(buffer: Uint8Array): number {
    let length: number;
    try {
      length = readSync(this.#descriptor, buffer, 0, buffer.length, null);
    } catch (error) {
      return codeOf(error) === 'EINTR' ? TIMED_OUT : HUNG_UP;
    }
    const previousS = this.arrivalS;
    this.arrivalS = monotonicS();
    this.#instantReads = length === 0 && this.arrivalS - previousS < INSTANT_S ? this.#instantReads + 1 : 0;
    if (length > 0) return length;
    return this.#instantReads < MOST_INSTANT_READS && isatty(this.#descriptor) ? TIMED_OUT : HUNG_UP;
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}
