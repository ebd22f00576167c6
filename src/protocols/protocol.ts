import { printable } from '../wording.js';
import type { Notices } from '../sensors/notice.js';
import type { SampleSink } from '../sensors/sample.js';
import type { HidLayout } from './hid/layout.js';

/** What the user can tell a decoder about a stream that does not describe itself. */
export interface DecoderOptions {
  /** The meaning of each field of a line, in order. */
  columns?: string[];
  gyroUnit?: string;
  accelUnit?: string;
  magUnit?: string;
  timeUnit?: string;
  /** For samples that carry no time. */
  rateHz?: number;
  /** Which IMU to read, in a stream or log that holds several. */
  topic?: string;
  /** Where a custom HID board's report holds its readings. */
  hidLayout?: HidLayout;
}

export type Units = Pick<DecoderOptions, 'timeUnit' | 'gyroUnit' | 'accelUnit' | 'magUnit'>;

/** How an input is read, in the terms of the flags that would read it otherwise. What no flag can change is absent. */
export interface InputLayout extends Units, Pick<DecoderOptions, 'columns'> {
  /** Nothing names the columns, and only the doctor reads on. */
  guessed?: boolean;
  /** The input may hold several IMUs, among which `topic` chooses. */
  hasTopics?: boolean;
}

/** The count of what a decoder had to skip, and the story of the first case. */
export class Damage {
  /** Lines, frames, or runs of bytes between frames. */
  skipped = 0;
  first = '';

  /** `unit` says what `place` counts. Builds text only the first time. */
  add(reason: string, unit: 'line' | 'byte' | 'sample', place: number): void {
    if (this.skipped++ === 0) this.first = `${unit} ${place}: ${printable(reason)}`;
  }
}

/** What a decoder has learnt that the host needs in order to address the device. It crosses threads. */
export type Peer = Readonly<Record<string, number>>;

export interface DecoderContext {
  options: DecoderOptions;
  /** Takes each sample. It may change the sample, so a decoder sets every field it uses each time. */
  sink: SampleSink;
  notices: Notices;
  damage: Damage;
  /** Says which options this input heeds, and the values in use. */
  onLayout?(layout: InputLayout): void;
  /** The device has made itself known, or has restarted and must be asked again. */
  onPeer?(peer: Peer): void;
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
