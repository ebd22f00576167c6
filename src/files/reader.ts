import type { SampleStream } from '../pipeline/sample-stream.js';
import type { Peeked } from './peek.js';
import type { ReadProgress } from './progress.js';

/** A file on a disk, in a zip, or on standard input. */
export interface LogFile {
  /** For messages, and for what it says about the sensor. Safe to print. */
  name: string;
  /** As stored, or 0 if it is not known. */
  size: number;
  /** Set for a regular file on a disk. */
  path?: string;
  /** Its bytes, unpacked if they are gzipped. `onStored` is told how many stored bytes each read took. */
  open(onStored?: (bytes: number) => void): AsyncGenerator<Uint8Array>;
}

/** A file whose start has been read. Text is in UTF-8 by now. */
export interface OpenLog extends Peeked {
  file: LogFile;
}

/** One run of `readInput`. */
export interface ReadJob {
  stream: SampleStream;
  progress: ReadProgress;
  /** To be awaited every few thousand samples, so that a slow writer of the results can hold the reading back. */
  pause(): Promise<void>;
  /** Reads a file that a folder or a zip holds, whatever its kind. */
  readFile(file: LogFile): Promise<void>;
}

/** Feeds a log to `job.stream` and names its family there. False, with `log.chunks` untouched, if it is of another kind. */
export type LogReader = (log: OpenLog, job: ReadJob) => Promise<boolean>;
