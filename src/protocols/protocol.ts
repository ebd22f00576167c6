import type { ReadContext, ReadOptions, Peer } from '../sensors/reading.js';
import type { HidLayout } from './hid/fields.js';

export { Damage, type InputLayout, type Peer } from '../sensors/reading.js';

/** What the user can tell a decoder about a stream that does not describe itself. */
export interface DecoderOptions extends ReadOptions {
  /** Where a custom HID board's report holds its readings. */
  hidLayout?: HidLayout;
}

export interface DecoderContext extends ReadContext {
  options: DecoderOptions;
}

/** Bytes to samples. Any chunking gives the same samples, damage is skipped, and a frame allocates nothing. */
export interface Decoder {
  /** Reads `bytes[0 .. length)`, which are valid only during the call. */
  push(bytes: Uint8Array, length: number): void;
  /** The input is complete: finish the open frame if it can be used. */
  end(): void;
  /** The link broke: drop the open frame. More bytes may follow after a reconnection. */
  interrupt(): void;
}

/** The start of a stream, for detection. */
export interface Probe {
  bytes: Uint8Array;
  /** Its complete lines, without their endings. */
  lines: readonly string[];
  /** No more will come, so less evidence has to do. */
  ended: boolean;
  options: DecoderOptions;
}

export interface Conversation {
  peer: Peer | undefined;
  /** How often `speak` has been asked since the link opened or the peer was last announced. */
  turn: number;
}

export interface Protocol {
  /** The value of `--format`. */
  name: string;
  description: string;
  recognises(probe: Probe): boolean;
  createDecoder(context: DecoderContext): Decoder;
  /** A frame or a few, which the loop decodes over and over so that the first real ones meet compiled code. */
  example?: Uint8Array | string;
  /** Wakes a device that says nothing until it is spoken to. Any silent device may get it, so it must be harmless. */
  greeting?: Uint8Array;
  /** What to send on a live link, asked once a second. It must change nothing that the device stores. */
  speak?(state: Conversation): Uint8Array | undefined;
}
