import type { Sample } from '../../src/sensors/sample.js';

export interface EncoderOptions {
  /** Send the true attitude too, where the format has a place for it. */
  truth: boolean;
  /** Open with a header line, where the format has one. */
  header: boolean;
}

/** A device's side of a protocol. It shares no constant with the decoder, so that a test is not circular. */
export interface Encoder {
  encode(sample: Sample): Uint8Array;
}
