import { existsSync } from 'node:fs';
import { InputError, messageOf } from '../errors.js';
import type { LiveSource } from '../live/live-source.js';
import { record, type Recording, type RecordingSummary, type RecordOptions } from './recorder.js';

/** As in plumbline-20260131-142501.mcap, by the local time. */
function freshName(): string {
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString();
  const stem = `plumbline-${local.slice(0, 19).replace(/[-:]/g, '').replace('T', '-')}`;
  let name = `${stem}.mcap`;
  for (let copy = 2; existsSync(name); copy++) name = `${stem}-${copy}.mcap`;
  return name;
}

/** The recordings of one run, one at a time. The dashboard's record button drives this. */
export class Recordings {
  /** Those that are complete. */
  readonly saved: RecordingSummary[] = [];

  readonly #source: LiveSource;
  readonly #onSaved: (summary: RecordingSummary) => void;
  #current: Recording | undefined;
  #file: string | undefined;
  #settled: Promise<unknown> = Promise.resolve();
  #failure: unknown;

  constructor(source: LiveSource, onSaved: (summary: RecordingSummary) => void = () => {}) {
    this.#source = source;
    this.#onSaved = onSaved;
  }

  /**
   * Begins one. Without a path it is named by the time, in the working folder, and a failure is a notice of the run.
   * With a path, a failure stops the run, which has no point without its recording.
   */
  start(path?: string, options?: RecordOptions): void {
    if (this.#current) throw new InputError('A recording is being made already. Stop that one first.');
    const file = path ?? freshName();
    this.#current = record(this.#source, file, options);
    this.#file = file;
    this.#settled = this.#current.finished
      .then((summary) => {
        this.saved.push(summary);
        this.#onSaved(summary);
      })
      .catch((error: unknown) => {
        this.#failure ??= error;
        if (path !== undefined) this.#source.requestStop();
        else
          this.#source.emit('notice', {
            code: 'recording-failed',
            level: 'warning',
            message: messageOf(error),
          });
      })
      .finally(() => (this.#current = undefined));
  }

  /** Ends the present one, and leaves the run going. */
  async stop(): Promise<void> {
    await Promise.all([this.#current?.stop(), this.#settled]);
  }

  /** Whether one is being made, and the file of the latest. */
  state(): { recording: boolean; file?: string } {
    return { recording: this.#current !== undefined, file: this.#file };
  }

  /** Ends the present one too, and throws if any of them failed. */
  async close(): Promise<void> {
    await this.stop().catch(() => {});
    await this.#settled;
    if (this.#failure) throw this.#failure;
  }
}
