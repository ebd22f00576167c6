// What the checks look at.
import type { RunOptions } from '../src/pipeline/options.js';
import type { InputCounts } from '../src/pipeline/sample-stream.js';
import type { Notice } from '../src/sensors/notice.js';
import type { Batches } from './batches.js';
import type { Convention } from './subjects/convention.js';

/** One sample that came through the link, with the attitude that it was given. All quaternions are body to ENU. */
export interface Tick {
  /** Counts from the start of the stream, whatever the device's clock does. */
  timeS: number;
  /** The sample's time on the device's clock, and its step from the one before. */
  stampS: number;
  stepS: number;
  /** The script's row that it came from, the step that completed it, and when that step is delivered. */
  row: number;
  step: number;
  dueS: number;
  /** It came before the first attitude could be given, as when the rate has to be measured first. */
  isStartUp: boolean;
  /** Calibrated, in body axes. */
  gyro: number[];
  /** The attitude that is judged. It is absent if the sample was not answered. */
  quaternion?: number[];
  /** Plumbline's, whoever the subject is. */
  flags: number;
  /** With another subject: Plumbline's attitude, and the subject's four numbers as it gave them. */
  plumbline?: number[];
  answer?: number[];
  reference?: number[];
  /** The attitude that came over the link with the sample. */
  sent?: number[];
  tickUs?: number;
  wireUs?: number;
}

export interface Reopening {
  /** When the device was back, and how long the host then took to open it. */
  timeS: number;
  waitS: number;
}

/** What is known of a run as a whole. It is complete once all the ticks have been read. */
export interface Facts {
  options: RunOptions;
  counts?: InputCounts;
  notices: Notice[];
  /** The samples that the source itself shows to be missing, and when the first was. */
  lacking: number;
  firstLackingS?: number;
  /** When the source ends. */
  endS: number;
  /** Whether it ran in real time. */
  isPaced: boolean;
  /** What only a paced run of Plumbline's own loop has. */
  live?: { collectionsMs: number[]; reopenings: Reopening[] };
  /** How a subject's answers were read. */
  convention?: Convention;
}

export interface Trace {
  /** They can be read once. */
  ticks: Batches<Tick>;
  facts: Facts;
}
