import { createWriteStream, statSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { codeOf, fileError, InputError } from '../src/errors.js';

/** A writer that can wait is held back once this much is queued. */
const COMFORTABLE_BYTES = 1 << 20;

/** Thrown by `ready` once nobody reads standard output any more. */
class ReaderGone extends Error {}

/** Refuses to write over a file that is being read. */
export function checkNotAnInput(path: string | undefined, inputs: readonly (string | undefined)[]): void {
  const identify = (file: string | undefined): string | undefined => {
    try {
      const status = statSync(file ?? '', { bigint: true });
      return status.isFile() ? `${status.dev}:${status.ino}` : undefined;
    } catch {
      return undefined;
    }
  };
  const target = identify(path);
  if (target && inputs.some((input) => identify(input) === target)) {
    throw new InputError(`--out ${path} would overwrite an input. Choose another name.`);
  }
}

/**
 * Where a command's data goes: standard output for "-", else a file, gzipped if its name ends in .gz. The file is
 * opened by the first write, so that a command that fails early leaves an existing file as it was.
 */
export class Output {
  /** The reader of standard output has gone, as after "| head". */
  readerGone = false;
  /** Called once when writing can no longer go on. */
  onEnd: () => void = () => {};

  readonly #path: string;
  #stream: Writable | undefined;
  #fileClosed: Promise<void> | undefined;
  #lastWrite: Promise<void> = Promise.resolve();
  #failure: InputError | undefined;

  constructor(path = '-') {
    this.#path = path;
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
  }

  #open(): Writable {
    if (this.#path === '-') return process.stdout;
    const file = createWriteStream(this.#path);
    const packer = this.#path.endsWith('.gz') ? createGzip() : undefined;
    const done = packer ? pipeline(packer, file) : finished(file);
    this.#fileClosed = done.catch((error: unknown) => this.#fail(error));
    return packer ?? file;
  }

  #fail(error: unknown): void {
    if (this.readerGone || this.#failure) return;
    if (codeOf(error) === 'EPIPE' || codeOf(error) === 'ECONNRESET') this.readerGone = true;
    else this.#failure = fileError('write', this.#path === '-' ? 'standard output' : this.#path, error);
    this.onEnd();
  }
}

/** Runs `produce` and closes the output. Gives undefined if the reader went away first, which is no fault. */
export async function writeTo<Result>(
  path: string | undefined,
  produce: (output: Output) => Promise<Result>,
): Promise<Result | undefined> {
  const output = new Output(path);
  try {
    return await produce(output);
  } catch (error) {
    if (error instanceof ReaderGone) return undefined;
    throw error;
  } finally {
    await output.close();
  }
}
