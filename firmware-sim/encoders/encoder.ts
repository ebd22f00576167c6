import type { DecoderOptions } from '../../src/protocols/protocol.js';
import type { Sample } from '../../src/sensors/sample.js';

export interface EncoderOptions {
  /** Send the true attitude too, where the format has a place for it. */
  truth: boolean;
  /** Open with a header line, where the format has one. */
  header: boolean;
  /** Send no readings until the host has asked for them, where the real device waits for that. */
  handshake: boolean;
  /** One of the format's variants. */
  variant: string;
}

/** A device's side of a protocol. It shares no constant with the decoder, so that a test is not circular. */
export interface Encoder {
  encode(sample: Sample): Uint8Array;
  /** Takes what the host sends. An answer goes out with the next sample. */
  receive?(bytes: Uint8Array): void;
  /** The span of its clock, if that wraps. */
  wrapS?: number;
}

export interface SimulatedFormat {
  create(options: EncoderOptions): Encoder;
  /** The forms that it comes in. The first is the default. */
  variants?: readonly string[];
  /** The default rate, where the usual one does not suit the format. */
  rateHz?: number;
  /** It reaches the host as HID reports, not through a serial port. */
  hid?: boolean;
  /** What a host must be told in order to read it. */
  needs?: DecoderOptions;
}
