import { createWriteStream, openSync, rmSync, type WriteStream } from 'node:fs';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { codeOf, existsError, fileError, InputError } from '../errors.js';
import type { LinkState, LiveSource, RunTap } from '../live/live-source.js';
import { protocolModuleOf } from '../live/loop-thread.js';
import { LiveAttitude } from '../live/output-ring.js';
import type { Notice } from '../sensors/notice.js';
import { RunEncoder } from './run-encoder.js';

/** The options of `record`. */
export interface RecordOptions {
  /** Write over a file that exists. */
  force?: boolean;
}

/** A recording that is complete. */
export interface RecordingSummary {
  /** Its path, or "the stream". */
  file: string;
  samples: number;
  bytes: number;
}

/** A recording that is being made. */
export interface Recording {
  /** Resolves when the file is complete. Rejects as soon as it cannot be written; what is there still replays. */
  readonly finished: Promise<RecordingSummary>;
  /** Ends the recording and leaves the run going. The end of the run ends it too. */
  stop(): Promise<RecordingSummary>;
}

/** The rings are emptied in small portions, so that the run's other consumers are not kept waiting. */
const GATHER_MS = 20;
/** A crash loses what was gathered since the last write. */
const WRITE_MS = 400;
const LARGEST_CHUNK_BYTES = 1 << 20;
/** An input that can wait is held back once this much waits for the disk. */
const COMFORTABLE_BYTES = 4 << 20;
const MOST_QUEUED_BYTES = 256 << 20;

function createFile(path: string, force: boolean): WriteStream {
  try {
    return createWriteStream(path, { fd: openSync(path, force ? 'w' : 'wx') });
  } catch (error) {
    throw codeOf(error) === 'EEXIST' ? existsError(path) : fileError('write', path, error);
  }
}

/** Reads the loop's rings from the main thread, so that neither it nor the disk can delay a tick. */
class Recorder implements Recording {
  readonly finished: Promise<RecordingSummary>;

  readonly #source: LiveSource;
  readonly #path: string;
  readonly #file: Writable;
  /** A stream that the caller gave is left open. */
  readonly #ownsFile: boolean;
  readonly #attitude = new LiveAttitude();
  #open: { tap: RunTap; encoder: RunEncoder } | undefined;
  #lastWrite: Promise<unknown> = Promise.resolve();
  #writtenAtMs = 0;
  #samples = 0;
  #bytes = 0;
  #failure: InputError | undefined;
  #end: () => void = () => {};

  constructor(source: LiveSource, destination: string | NodeJS.WritableStream, force: boolean) {
    if (source.status().link === 'closed')
      throw new InputError('The run is over, so there is nothing to record.');
    if (typeof destination !== 'string' && typeof destination?.write !== 'function')
      throw new InputError('A recording needs a path or a writable stream.');
    const path = typeof destination === 'string' ? destination : 'the stream';
    this.#source = source;
    this.#path = path;
    this.#ownsFile = typeof destination === 'string';
    this.#attitude.frame = source.latest.frame;
    this.#file = (this.#ownsFile ? createFile(path, force) : (destination as Writable)).on(
      'error',
      (error: Error) => this.#failToWrite(error),
    );
    this.finished = this.#record(new Promise((resolve) => (this.#end = resolve)));
  }

  stop(): Promise<RecordingSummary> {
    this.#end();
    return this.finished;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop();
  }

  async #record(ended: Promise<void>): Promise<RecordingSummary> {
    const source = this.#source;
    source.paceInputBy(() => this.#keepUp());
    source.finished.then(this.#end, this.#end);
    const tap = await source.tap();
    if (!tap) {
      if (this.#ownsFile) {
        this.#file.destroy();
        rmSync(this.#path, { force: true });
      }
      throw new InputError('The run ended before the recording began.');
    }
    const { resumption } = tap;
    const encoder = new RunEncoder({
      source: source.status().source,
      options: source.options,
      protocolModule: protocolModuleOf(source.options),
      resumption,
    });
    tap.output.seek(tap.published);
    this.#open = { tap, encoder };
    // The settings get a chunk of their own, so that no damage to the samples takes them along.
    this.#write(encoder.mcap.take());

    const onNotice = (notice: Notice): void => {
      this.#gather();
      encoder.addRemark(notice);
    };
    const onLink = (state: LinkState): void => onNotice({ code: 'link', level: 'info', message: state });
    const timer = setInterval(() => this.#gather(), GATHER_MS);
    source.on('notice', onNotice).on('link', onLink);
    await ended;
    source.off('notice', onNotice).off('link', onLink);
    clearInterval(timer);
    this.#gather();
    this.#open = undefined;

    this.#write(encoder.mcap.end());
    // The error's listener has put it into words.
    await (this.#ownsFile ? finished(this.#file.end()).catch(() => {}) : this.#lastWrite);
    if (this.#failure) throw this.#failure;
    return { file: this.#path, samples: this.#samples, bytes: this.#bytes };
  }

  async #keepUp(): Promise<void> {
    this.#gather();
    if (this.#open && this.#file.writableLength > COMFORTABLE_BYTES) await this.#lastWrite;
  }

  #gather(): void {
    if (!this.#open || this.#failure) return;
    const { tap, encoder } = this.#open;
    const position = tap.journal.position;
    const entries = tap.journal.read(tap.position, position);
    tap.position = position;
    for (const entry of entries ?? []) {
      encoder.addInput(entry);
      for (; tap.published !== entry.published; tap.published = (tap.published + 1) | 0) {
        if (!tap.output.read(this.#attitude) || tap.output.lost > 0) return this.#fallBehind();
        encoder.addAttitude(this.#attitude);
        this.#samples++;
      }
      if (encoder.mcap.pendingBytes > LARGEST_CHUNK_BYTES) this.#write(encoder.mcap.take());
    }
    if (!entries || this.#file.writableLength > MOST_QUEUED_BYTES) this.#fallBehind();
    else if (performance.now() - this.#writtenAtMs >= WRITE_MS) this.#write(encoder.mcap.take());
  }

  #write(bytes: Uint8Array): void {
    this.#writtenAtMs = performance.now();
    this.#bytes += bytes.length;
    if (bytes.length === 0) return;
    this.#lastWrite = new Promise((resolve) =>
      this.#file.write(bytes, (error) => resolve(error && this.#failToWrite(error))),
    );
  }

  #failToWrite(error: unknown): void {
    this.#fail(fileError('write', this.#path, error).message);
  }

  #fallBehind(): void {
    this.#fail(
      `The recording ${this.#path} could not keep up. Use a faster disk or a lower rate, and keep the main thread free.`,
    );
  }

  #fail(reason: string): void {
    this.#failure ??= new InputError(`${reason} What was written until then can be replayed.`);
    this.#end();
  }
}

/**
 * Records a live run to an MCAP file, which `replay` repeats bit for bit. Call it straight after opening the source to
 * have the whole run, or at any later time. Throws an InputError if the file exists or cannot be made.
 *
 * @example
 * const source = await openSource('serial:/dev/ttyUSB0', { durationS: 60 });
 * const { samples } = await record(source, 'rig.mcap').finished;
 */
export function record(
  source: LiveSource,
  destination: string | NodeJS.WritableStream,
  { force = false }: RecordOptions = {},
): Recording & { [Symbol.asyncDispose](): Promise<void> } {
  return new Recorder(source, destination instanceof URL ? fileURLToPath(destination) : destination, force);
}
