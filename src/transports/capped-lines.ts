import { ReadlineParser } from '@serialport/parser-readline';
import { MAXIMUM_LINE_BYTES } from '../text/line-splitter.js';

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

/**
 * Lines of text from bytes, for places where allocation is harmless. The parser alone buffers without limit
 * when no line ends, so a line is cut off at the cap before it gets there.
 */
export class CappedLines {
  readonly #parser = new ReadlineParser({ delimiter: '\n' });
  #lineBytes = 0;

  /** `onLine` is called from within `push`. */
  constructor(onLine: (line: string) => void) {
    this.#parser.on('data', onLine);
  }

  push(bytes: Uint8Array): void {
    const kept = Buffer.allocUnsafe(bytes.length);
    let length = 0;
    for (const byte of bytes) {
      const ends = byte === LINE_FEED || byte === CARRIAGE_RETURN;
      this.#lineBytes = ends ? 0 : this.#lineBytes + 1;
      if (this.#lineBytes <= MAXIMUM_LINE_BYTES) kept[length++] = ends ? LINE_FEED : byte;
    }
    this.#parser.write(kept.subarray(0, length));
  }
}
