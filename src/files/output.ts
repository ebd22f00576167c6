import {
  accessSync,
  constants,
  createWriteStream,
  fstatSync,
  lstatSync,
  realpathSync,
  renameSync,
  statSync,
} from 'node:fs';
import { dirname } from 'node:path';
import type { Writable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { codeOf, fileError, InputError } from '../errors.js';
import { printable } from '../wording.js';

/** A path, gzipped if it ends in .gz; "-" for standard output; or a stream, which is left open. */
export type Destination = string | NodeJS.WritableStream;

/** A writer that can wait is held back once this much is queued. */
const COMFORTABLE_BYTES = 1 << 20;

/** Thrown by `ready` once nobody reads standard output any more. */
class ReaderGone extends Error {}

/** Where a file's new contents wait until they are complete. */
export function draftOf(path: string): string {
  return `${path}.partial`;
}

/** The same for every name of a regular file. "-" is standard input. */
export function identityOf(path: string): string | undefined {
  try {
    const status = path === '-' ? fstatSync(0, { bigint: true }) : statSync(path, { bigint: true });
    return status.isFile() ? `${status.dev}:${status.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** Refuses a destination that is among these inputs. `flag` is what named it. */
export function checkNotInput(destination: Destination, inputs: readonly string[], flag = '--out'): void {
  if (typeof destination !== 'string' || destination === '-') return;
  const targets = [destination, draftOf(destination)].flatMap((file) => identityOf(file) ?? []);
  if (targets.length > 0 && inputs.some((input) => targets.includes(identityOf(input) ?? '')))
    throw new InputError(
      `${flag} ${printable(destination, 4096)} would overwrite an input. Choose another name.`,
    );
}

export function checkDestination(destination: Destination): void {
  if (typeof destination === 'string' ? destination === '' : typeof destination?.write !== 'function')
    throw new InputError(
      'The destination must be a path, "-" for standard output, or a writable Node stream.',
    );
}

/** The regular file that a path means, if a draft beside it can take its place. Pipes and devices cannot be replaced. */
function replaceableFile(path: string): { target: string; mode?: number } | undefined {
  try {
    const exists = lstatSync(path, { throwIfNoEntry: false }) !== undefined;
    const target = exists ? realpathSync(path) : path;
    const status = exists ? statSync(target) : undefined;
    accessSync(dirname(target), constants.W_OK);
    const isPlain =
      !status || (status.isFile() && status.nlink === 1 && !/^\/(dev\/(std|fd)|proc)/.test(path));
    return isPlain ? { target, mode: status?.mode } : undefined;
  } catch {
    // Opening it will name the cause.
    return undefined;
  }
}

/**
 * Writes to a destination. A file is opened by the first write, so that work that fails early leaves an existing file
 * as it was.
 */
export class Output {
  /** The reader of standard output has gone, as after "| head". */
  readerGone = false;
  /** Called once when writing can no longer go on. */
  onEnd: () => void = () => {};

  readonly #destination: Destination;
  readonly #draft: { path: string; mode?: number } | undefined;
  #stream: Writable | undefined;
  #fileClosed: Promise<void> | undefined;
  #lastWrite: Promise<void> = Promise.resolve();
  #failure: InputError | undefined;

  /** With a `draft`, that file is written in the destination's place. */
  constructor(destination: Destination = '-', draft?: { path: string; mode?: number }) {
    checkDestination(destination);
    this.#destination = destination;
    this.#draft = draft;
    if (typeof destination !== 'string') destination.on('error', this.#fail);
  }

  get isOpen(): boolean {
    return this.#stream !== undefined;
  }

  get queuedBytes(): number {
    return this.#stream?.writableLength ?? 0;
  }

  write(data: Uint8Array | string): void {
    if (data.length === 0 || this.readerGone || this.#failure) return;
    const stream = (this.#stream ??= this.#open());
    this.#lastWrite = new Promise((resolve) => {
      stream.write(data, (error) => {
        if (error) this.#fail(error);
        resolve();
      });
    });
  }

  /** Resolves when more may be written, or never will be. */
  async drained(): Promise<void> {
    if (this.queuedBytes > COMFORTABLE_BYTES)
      await Promise.race([this.#lastWrite, ...(this.#fileClosed ? [this.#fileClosed] : [])]);
  }

  /** The same as `drained`, but throws if writing has ended. */
  async ready(): Promise<void> {
    await this.drained();
    if (this.#failure) throw this.#failure;
    if (this.readerGone) throw new ReaderGone();
  }

  /** Waits until everything is written, and throws if some of it was not. */
  async close(): Promise<void> {
    if (this.#fileClosed) this.#stream?.end();
    await (this.#fileClosed ?? this.#lastWrite);
    if (this.#failure) throw this.#failure;
    if (typeof this.#destination !== 'string' && !this.readerGone) this.#destination.off('error', this.#fail);
  }

  get #name(): string {
    if (typeof this.#destination !== 'string') return 'the stream';
    return this.#destination === '-' ? 'standard output' : this.#destination;
  }

  #open(): Writable {
    const path = this.#destination;
    if (typeof path !== 'string') return path as Writable;
    if (path === '-') return process.stdout;
    const file = createWriteStream(this.#draft?.path ?? path, { mode: this.#draft?.mode });
    const packer = path.endsWith('.gz') ? createGzip() : undefined;
    const done = packer ? pipeline(packer, file) : finished(file);
    this.#fileClosed = done.catch((error: unknown) => this.#fail(error));
    return packer ?? file;
  }

  readonly #fail = (error: unknown): void => {
    if (this.readerGone || this.#failure) return;
    if (codeOf(error) === 'EPIPE' || codeOf(error) === 'ECONNRESET') this.readerGone = true;
    else this.#failure = fileError('write', this.#name, error);
    this.onEnd();
  };
}

/**
 * Runs `produce` and closes the output. A file takes its name only once it is complete, so that an earlier one outlives
 * a failure. Gives undefined if the reader went away first, which is no fault.
 */
export async function writeTo<Result>(
  destination: Destination | undefined,
  produce: (output: Output) => Promise<Result>,
): Promise<Result | undefined> {
  const file =
    typeof destination === 'string' && destination !== '-' ? replaceableFile(destination) : undefined;
  const output = new Output(destination, file && { path: draftOf(file.target), mode: file.mode });
  try {
    const result = await produce(output).finally(() => output.close());
    if (file && output.isOpen) rename(draftOf(file.target), file.target);
    return result;
  } catch (error) {
    if (error instanceof ReaderGone) return undefined;
    throw error;
  }
}

function rename(draft: string, target: string): void {
  try {
    renameSync(draft, target);
  } catch (error) {
    throw fileError('write', target, error);
  }
}

export async function writeText(destination: Destination | undefined, text: string): Promise<void> {
  await writeTo(destination, async (output) => output.write(text));
}
