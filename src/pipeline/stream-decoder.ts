import { InputError } from '../errors.js';
import type { Decoder, DecoderContext, Peer, Protocol } from '../protocols/protocol.js';
import { findProtocol } from '../protocols/registry.js';
import { Detection, MOST_PROBE_BYTES } from './detection.js';

/** How long unknown bytes may arrive on a live link before the user is told. */
const PATIENCE_S = 2;
/** Or how many times the search may start afresh, as it does for each baud rate that is tried. */
const PATIENCE_RESTARTS = 9;

/** A decoder for a stream whose protocol is named or has yet to be found. */
export class StreamDecoder {
  protocol: Protocol | undefined;
  /** When the bytes now being decoded came. Set it before `push`. */
  arrivalS = 0;
  /** Whether the bytes have made sense yet, which shows that the baud rate is right. */
  understood = false;
  /** Takes what the host needs in order to speak to the device. */
  onPeer: (peer: Peer) => void = () => {};
  /** Called with a protocol that has been detected, before its first sample. */
  onDetected: (protocol: Protocol) => void = () => {};

  readonly #context: DecoderContext;
  readonly #live: boolean;
  #decoder: Decoder | undefined;
  #detection: Detection;
  #interrupted = false;
  #restarts = 0;

  constructor(format: string | Protocol | undefined, live: boolean, context: DecoderContext) {
    this.#context = {
      ...context,
      link: this,
      sink: (sample) => {
        this.understood = true;
        context.sink(sample);
      },
      onPeer: (peer) => {
        this.understood = true;
        this.onPeer(peer);
      },
    };
    this.#live = live;
    this.#detection = new Detection(context.options);
    if (format !== undefined) this.#adopt(typeof format === 'string' ? findProtocol(format) : format);
  }

  push(bytes: Uint8Array, length: number): void {
    if (this.#decoder) this.#decoder.push(bytes, length);
    else this.#search(bytes.subarray(0, length));
  }

  interrupt(): void {
    this.#decoder?.interrupt();
    this.#interrupted = true;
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
    const { notices, damage } = this.#context;
    const early = this.#interrupted ? this.#restart() : undefined;
    const detection = this.#detection;
    const protocol = detection.add(bytes, this.arrivalS) ?? early;
    if (protocol) {
      this.understood = true;
      this.onDetected(protocol);
      this.#adopt(protocol);
      return;
    }
    const full = detection.size > MOST_PROBE_BYTES;
    if (full && !this.#live) throw new InputError(detection.describe(false));
    const overdue =
      full ||
      this.#restarts >= PATIENCE_RESTARTS ||
      this.arrivalS - detection.chunks[0].arrivalS > PATIENCE_S;
    if (overdue && notices.isNew('format-unknown')) notices.warn('format-unknown', detection.describe(true));
    if (full) {
      damage.add('bytes in no known format', 'byte', 0);
      this.#interrupted = true;
    }
  }

  /** Forgets what came before a break, such as a change of baud rate. The last chunk may be from just after it. */
  #restart(): Protocol | undefined {
    const last = this.#detection.chunks.at(-1);
    this.#interrupted = false;
    this.#restarts++;
    this.#detection = new Detection(this.#context.options);
    return last && this.#detection.add(last.bytes, last.arrivalS);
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
