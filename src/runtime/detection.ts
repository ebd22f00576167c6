import type { DecoderOptions, Protocol } from '../protocols/protocol.js';
import { PROTOCOLS } from '../protocols/registry.js';
import { counted, printable } from '../text.js';
import { CappedLines } from '../transports/capped-lines.js';

interface HeldChunk {
  bytes: Uint8Array;
  arrivalS: number;
}

/** Past this size, the protocols are asked again only after the probe has grown by a share, to stay linear. */
const ALWAYS_ASK_BYTES = 1024;
const GROWTH = 1.125;

/** Keeps the start of a stream until a protocol recognises it, so that the search loses no sample. */
export class Detection {
  readonly chunks: HeldChunk[] = [];
  size = 0;

  readonly #options: DecoderOptions;
  readonly #lines: string[] = [];
  readonly #reader = new CappedLines((line) => this.#lines.push(line));
  #askedAtSize = 0;

  constructor(options: DecoderOptions) {
    this.#options = options;
  }

  add(bytes: Uint8Array, arrivalS: number): Protocol | undefined {
    this.chunks.push({ bytes: Uint8Array.from(bytes), arrivalS });
    this.size += bytes.length;
    this.#reader.push(bytes);
    return this.size > ALWAYS_ASK_BYTES && this.size < GROWTH * this.#askedAtSize
      ? undefined
      : this.#ask(false);
  }

  end(): Protocol | undefined {
    this.#reader.push(Uint8Array.of(0x0a));
    return this.#ask(true);
  }

  /** What arrived, and what to try. */
  describe(live: boolean): string {
    const bytes = this.#joined();
    const formats = PROTOCOLS.map((protocol) => protocol.name).join(', ');
    const isText =
      bytes.filter((byte) => byte > 126 || (byte < 32 && ![9, 10, 13].includes(byte))).length <
      0.1 * bytes.length;
    const opening = `No known format in ${counted(bytes.length, 'byte')} (known: ${formats}).`;
    if (isText) {
      const line =
        this.#lines[Math.min(2, this.#lines.length - 1)] ?? Buffer.from(bytes.subarray(0, 100)).toString();
      return `${opening} It is text, such as "${printable(line)}". Name the fields of a line with --columns, as in --columns time_s,ax,ay,az,gx,gy,gz.`;
    }
    const start = Array.from(bytes.subarray(0, 24), (byte) => byte.toString(16).padStart(2, '0')).join(' ');
    const advice = live
      ? 'A wrong --baud looks like this; try another, or name the protocol with --format.'
      : 'Check the file, or name its format with --format.';
    return `${opening} It is not text, and starts ${start}. ${advice}`;
  }

  #joined(): Uint8Array {
    // Decoders are compiled for plain byte arrays. Showing them a Buffer as well would slow them for good.
    return new Uint8Array(Buffer.concat(this.chunks.map((chunk) => chunk.bytes)));
  }

  #ask(ended: boolean): Protocol | undefined {
    this.#askedAtSize = this.size;
    const probe = { bytes: this.#joined(), lines: this.#lines, ended, options: this.#options };
    return PROTOCOLS.find((protocol) => protocol.recognises(probe));
  }
}
