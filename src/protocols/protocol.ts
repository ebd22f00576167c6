import { printable } from '../text.js';
import type { Notices } from '../sensors/notice.js';
import type { SampleSink } from '../sensors/sample.js';

/** What the user can tell a decoder about a stream that does not describe itself. */
export interface DecoderOptions {
  /** The meaning of each field of a line, in order. */
  columns?: string[];
  gyroUnit?: string;
  accelUnit?: string;
  magUnit?: string;
  timeUnit?: string;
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

export interface DecoderContext {
  options: DecoderOptions;
  /** Takes each sample. It may change the sample, so a decoder sets every field it uses each time. */
  sink: SampleSink;
  notices: Notices;
  damage: Damage;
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

export interface Protocol {
  /** The value of `--format`. */
  name: string;
  description: string;
  recognises(probe: Probe): boolean;
  createDecoder(context: DecoderContext): Decoder;
}
