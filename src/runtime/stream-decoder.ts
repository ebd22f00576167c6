import { InputError } from '../errors.js';
import type { Decoder, DecoderContext, Protocol } from '../protocols/protocol.js';
import { findProtocol } from '../protocols/registry.js';
import { Detection } from './detection.js';

/** A file that shows no known format within this many bytes is refused. A live search starts afresh. */
const MOST_PROBE_BYTES = 256 * 1024;
/** How long unknown bytes may arrive on a live link before the user is told. */
const PATIENCE_S = 2;

/** A decoder for a stream whose protocol is named or has yet to be found. */
export class StreamDecoder {
  protocol: Protocol | undefined;
  /** When the bytes now being decoded came. Set it before `push`. */
  arrivalS = 0;

  readonly #context: DecoderContext;
  readonly #live: boolean;
  #decoder: Decoder | undefined;
  #detection: Detection;

  constructor(format: string | undefined, live: boolean, context: DecoderContext) {
    this.#context = context;
    this.#live = live;
    this.#detection = new Detection(context.options);
    if (format !== undefined) this.#adopt(findProtocol(format));
  }

  push(bytes: Uint8Array, length: number): void {
    if (this.#decoder) this.#decoder.push(bytes, length);
    else this.#search(bytes.subarray(0, length));
  }

  interrupt(): void {
    this.#decoder?.interrupt();
  }

  end(): void {
    if (!this.#decoder && this.#detection.size > 0) {
      const protocol = this.#detection.end();
      if (!protocol) throw new InputError(this.#detection.describe(this.#live));
      this.#adopt(protocol);
    }
    this.#decoder?.end();
  }

  #search(bytes: Uint8Array): void {
    const detection = this.#detection;
    const { notices, damage, options } = this.#context;
    const protocol = detection.add(bytes, this.arrivalS);
    if (protocol) {
      this.#adopt(protocol);
      return;
    }
    const full = detection.size > MOST_PROBE_BYTES;
    if (full && !this.#live) throw new InputError(detection.describe(false));
    const overdue = full || this.arrivalS - detection.chunks[0].arrivalS > PATIENCE_S;
    if (overdue && notices.isNew('format-unknown')) notices.warn('format-unknown', detection.describe(true));
    if (full) {
      damage.add('bytes in no known format', 'byte', 0);
      this.#detection = new Detection(options);
      this.#detection.add(bytes, this.arrivalS);
    }
  }

  #adopt(protocol: Protocol): void {
    this.protocol = protocol;
    this.#decoder = protocol.createDecoder(this.#context);
    for (const { bytes, arrivalS } of this.#detection.chunks.splice(0)) {
      this.arrivalS = arrivalS;
      this.#decoder.push(bytes, bytes.length);
    }
  }
}
