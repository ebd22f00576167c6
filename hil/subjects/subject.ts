import { printable } from '../../src/wording.js';
import type { Convention } from './convention.js';

/** What a program and a board share: they are sent samples, and answer each with a line. */
export interface AnsweringSubject {
  convention: Convention;
  input: 'csv' | 'binary';
  /** How long it may keep the harness waiting. */
  timeoutS: number;
}

export interface ProgramSubject extends AnsweringSubject {
  type: 'command';
  /** The program and its arguments. */
  command: string[];
  /** Where it runs. */
  folder: string;
}

export interface BoardSubject extends AnsweringSubject {
  type: 'device';
  /** serial:PATH or tcp:HOST:PORT. */
  address: string;
  baud: number;
  /** How long it may take to start once the port is open. */
  bootS: number;
}

/** What a case judges in place of Plumbline. */
export type Subject = ProgramSubject | BoardSubject | { type: 'own'; convention: Convention };

export function subjectText(subject: Subject): string {
  if (subject.type === 'own') return "the device's own attitude";
  return printable(subject.type === 'command' ? subject.command.join(' ') : subject.address, 200);
}

/** The harness's end of the way to a subject. */
export interface SubjectLink {
  /** What it prints. It ends when the subject does, or when the link is closed. */
  output: AsyncIterable<Uint8Array>;
  /** Resolves once the bytes have been taken, or lost. */
  write(bytes: Uint8Array): Promise<void>;
  /** There are no more samples. */
  endInput(): void;
  /** Once the output has ended by itself: what went wrong, as in "exited with code 3", if anything did. */
  fault(): Promise<string | undefined>;
  /** What it last said besides its output. */
  lastWords(): string[];
  /** Leaves nothing running or open. It may be called again. */
  close(): Promise<void>;
}
