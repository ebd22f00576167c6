import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { existsError, InputError, messageOf } from '../src/errors.js';
import type { DashboardRecorder } from '../src/feeds/dashboard/live.js';
import type { RecorderState } from '../src/feeds/dashboard/messages.js';
import type { record, Recording, RecordingSummary } from '../src/recording/recorder.js';
import type { LiveSource } from '../src/live/live-source.js';
import { counted, printable } from '../src/wording.js';
import { warnOfIdleFlag } from './messages.js';
import { printOverStatus } from './status-line.js';

export interface RecordFlags {
  record?: string;
  force?: boolean;
  dashboard?: boolean;
  json?: boolean;
}

export function addRecordFlags(command: Command): Command {
  return command
    .option('--record <file>', 'record the run as MCAP, which replay repeats bit for bit')
    .option('--force', 'let --record write over a file that exists');
}

export function checkRecordFlags({ record: path, force }: RecordFlags): void {
  if (path === undefined && force) warnOfIdleFlag('--force', 'without --record');
  if (path === '-' || path?.endsWith('.gz'))
    throw new InputError('--record needs a plain file, such as rig.mcap. It can be gzipped afterwards.');
}

/** As in plumbline-20260131-142501.mcap, by the local time. */
function freshName(): string {
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString();
  const stem = `plumbline-${local.slice(0, 19).replace(/[-:]/g, '').replace('T', '-')}`;
  let name = `${stem}.mcap`;
  for (let copy = 2; existsSync(name); copy++) name = `${stem}-${copy}.mcap`;
  return name;
}

/** The recordings of one run, one at a time: that of --record, and those of the dashboard's button. */
export class RunRecorder implements DashboardRecorder {
  readonly saved: RecordingSummary[] = [];

  readonly #flags: RecordFlags;
  #record: typeof record | undefined;
  #source: LiveSource | undefined;
  #current: Recording | undefined;
  #file: string | undefined;
  #settled: Promise<void> = Promise.resolve();
  #failure: unknown;

  /** Refuses a file that exists before the device is touched. MCAP is loaded only for a run that may record. */
  static async prepare(flags: RecordFlags): Promise<RunRecorder> {
    const recorder = new RunRecorder(flags);
    if (flags.record === undefined && !flags.dashboard) return recorder;
    const { record } = await import('../src/recording/recorder.js');
    if (flags.record !== undefined && !flags.force && existsSync(flags.record))
      throw existsError(flags.record);
    recorder.#record = record;
    return recorder;
  }

  private constructor(flags: RecordFlags) {
    this.#flags = flags;
  }

  attach(source: LiveSource): void {
    const { record: path, force } = this.#flags;
    this.#source = source;
    // A run that was started in order to record has no point without it.
    if (path !== undefined) this.#begin(path, force, source.requestStop);
  }

  start(): void {
    this.#begin(freshName(), false, (message) =>
      this.#source?.emit('notice', { code: 'recording-failed', level: 'warning', message }),
    );
  }

  async stop(): Promise<void> {
    await Promise.all([this.#current?.stop(), this.#settled]);
  }

  state(): RecorderState {
    return { recording: this.#current !== undefined, file: this.#file };
  }

  /** Waits for the last file, once the run is over. Throws if any recording failed. */
  async close(): Promise<void> {
    await this.#settled;
    if (this.#failure) throw this.#failure;
  }

  #begin(path: string, force: boolean | undefined, onFailure: (message: string) => void): void {
    if (!this.#record || !this.#source) throw new InputError('This run cannot record.');
    this.#current = this.#record(this.#source, path, { force });
    this.#file = path;
    this.#settled = this.#current.finished
      .then((summary) => this.#report(summary))
      .catch((error: unknown) => {
        this.#failure ??= error;
        onFailure(messageOf(error));
      })
      .finally(() => (this.#current = undefined));
  }

  #report(summary: RecordingSummary): void {
    const { file, samples, bytes } = summary;
    this.saved.push(summary);
    if (!this.#flags.json)
      printOverStatus(
        `note: Recorded ${counted(samples, 'sample')} to ${printable(file, 4096)} (${(bytes / 1e6).toFixed(1)} MB).`,
      );
  }
}
