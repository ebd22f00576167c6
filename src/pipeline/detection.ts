import { hasText } from '../protocols/bytes.js';
import { LineSplitter } from '../text/line-splitter.js';
import { Damage, type DecoderOptions, type Protocol } from '../protocols/protocol.js';
import { PROTOCOLS } from '../protocols/registry.js';
import { describeUnknownText } from '../text/advice.js';
import { stripCodes } from '../text/wrapping.js';
import { counted } from '../wording.js';

interface HeldChunk {
  bytes: Uint8Array;
  arrivalS: number;
}

/** A file that shows no known format within this many bytes is refused. A live search starts afresh. */
export const MOST_PROBE_BYTES = 256 * 1024;
/** Up to this size the protocols are asked at every line end and every few bytes. Then less often, to stay linear. */
const EAGER_BYTES = 1024;
const GROWTH = 1.125;
/** Of gzip, zip, MCAP, a ROS bag and a ULog. */
const FILE_STARTS = ['\x1f\x8b', 'PK\x03\x04', '\x89MCAP', '#ROSBAG', 'ULog'];
const LINE_FEED = 0x0a;

function nextAskingSize(size: number): number {
  if (size >= EAGER_BYTES) return Math.ceil(size * GROWTH);
  return size < 32 ? size + 1 : size + 16 - (size % 16);
}

export function countNonText(bytes: Uint8Array, length: number = bytes.length): number {
  let count = 0;
  for (let i = 0; i < length; i++) {
    const byte = bytes[i];
    if (byte > 126 || (byte < 32 && byte !== 9 && byte !== 10 && byte !== 13 && byte !== 27)) count++;
  }
  return count;
}

/**
 * Keeps the start of a stream until a protocol recognises it, so that the search loses no sample. The protocols are
 * asked at places that the bytes alone decide, so the answer does not depend on how they were chunked.
 */
export class Detection {
  readonly chunks: HeldChunk[] = [];
  size = 0;

  readonly #options: DecoderOptions;
  readonly #lines: string[] = [];
  readonly #reader: LineSplitter = new LineSplitter(new Damage(), () => {
    this.#reader.length = stripCodes(this.#reader.line, this.#reader.length);
    this.#lines.push(this.#reader.text());
  });
  /** A plain array: decoders are compiled for those, and showing them a Buffer would slow them for good. */
  #seen = new Uint8Array(EAGER_BYTES);
  #seenSize = 0;
  #askAtSize = 1;

  constructor(options: DecoderOptions) {
    this.#options = options;
  }

  add(bytes: Uint8Array, arrivalS: number): Protocol | undefined {
    this.chunks.push({ bytes: new Uint8Array(bytes), arrivalS });
    this.size += bytes.length;
    for (let start = 0; start < bytes.length && this.#seenSize <= MOST_PROBE_BYTES;) {
      let piece = bytes.subarray(start, start + this.#askAtSize - this.#seenSize);
      const lineEnd = this.#seenSize < EAGER_BYTES ? piece.indexOf(LINE_FEED) : -1;
      if (lineEnd >= 0) piece = piece.subarray(0, lineEnd + 1);
      start += piece.length;
      this.#see(piece);
      if (lineEnd < 0 && this.#seenSize < this.#askAtSize) break;
      this.#askAtSize = Math.min(nextAskingSize(this.#seenSize), MOST_PROBE_BYTES + 1);
      const protocol = this.#ask(false);
      if (protocol) return protocol;
    }
    return undefined;
  }

  end(): Protocol | undefined {
    this.#reader.end();
    return this.#ask(true);
  }

  /** What arrived, and what to try. */
  describe(live: boolean): string {
    const bytes = this.#seen.subarray(0, this.#seenSize);
    const isText = countNonText(bytes) < 0.1 * bytes.length;
    const opening = `No known format in ${counted(bytes.length, 'byte')}.`;
    if (FILE_STARTS.some((magic) => hasText(bytes, 0, magic)))
      return `${opening} It is a packed file or a log, not a device's stream. Read it with plumbline replay.`;
    const lines = this.#lines.length > 0 ? this.#lines : [new TextDecoder().decode(bytes.subarray(0, 100))];
    if (isText) return `${opening} ${describeUnknownText(lines, this.#options)}`;
    const start = Array.from(bytes.subarray(0, 24), (byte) => byte.toString(16).padStart(2, '0')).join(' ');
    const advice = live
      ? 'A wrong baud rate looks like this: give the right one with --baud. Or name the protocol with --format.'
      : 'Check the file, or name its format with --format.';
    return `${opening} It is not text, and starts ${start}. ${advice} --help lists the formats.`;
  }

  #see(piece: Uint8Array): void {
    if (this.#seenSize + piece.length > this.#seen.length) {
      const larger = new Uint8Array(2 * (this.#seenSize + piece.length));
      larger.set(this.#seen);
      this.#seen = larger;
    }
    this.#seen.set(piece, this.#seenSize);
    this.#seenSize += piece.length;
    this.#reader.push(piece, piece.length);
  }

  #ask(ended: boolean): Protocol | undefined {
    const bytes = this.#seen.subarray(0, this.#seenSize);
    const probe = { bytes, lines: this.#lines, ended, options: this.#options };
    return PROTOCOLS.find((protocol) => protocol.recognises(probe));
  }
}
