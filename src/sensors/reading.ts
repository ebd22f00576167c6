// What every reader of samples is given, and what it tells of how it reads.
import { printable } from '../wording.js';
import type { Notices } from './notice.js';
import type { SampleSink } from './sample.js';
import type { Units } from './units.js';

/** What the user can tell a reader about an input that does not describe itself. */
export interface ReadOptions extends Units {
  /** The meaning of each field of a line in order, or the fields to pick by name, as in "gx=xav". */
  columns?: string[];
  /** For samples that carry no time. */
  rateHz?: number;
  /** Which IMU to read, in a stream or log that holds several. */
  topic?: string;
  /** See `parseMounting`. One for the accelerometer alone also settles its sign. */
  mount?: string[];
}

/** How an input is read, in the terms of the flags that would read it otherwise. What no flag can change is absent. */
export interface InputLayout extends Units, Pick<ReadOptions, 'columns'> {
  /** Nothing names the columns, and only the doctor reads on. */
  guessed?: boolean;
  /** The input may hold several IMUs, among which `topic` chooses. */
  hasTopics?: boolean;
  /** The units that neither the input nor the user states. The readings may still correct them. */
  assumed?: (keyof Units)[];
  /** The gyro gives raw counts, and nothing has shown their size. */
  gyroScaleUnknown?: boolean;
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

export interface ReadContext {
  options: ReadOptions;
  /** Takes each sample. It may change the sample, so a decoder sets every field it uses each time. */
  sink: SampleSink;
  notices: Notices;
  damage: Damage;
  /** When the bytes now being read came. A reader that has held lines back sets it to theirs while it reads them. */
  link?: { arrivalS: number };
  /** Says which options this input heeds, and the values in use. */
  onLayout?(layout: InputLayout): void;
  /** The device has made itself known, or has restarted and must be asked again. */
  onPeer?(peer: Peer): void;
}
