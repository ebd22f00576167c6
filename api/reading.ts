// What every function that reads a file does alike. Only its options are exported by the package.
import { Readable } from 'node:stream';
import { prepareOptions } from '../src/config/config.js';
import { InputError } from '../src/errors.js';
import { holdErrors, type Input } from '../src/files/file-bytes.js';
import { unlessAborted } from '../src/files/handover.js';
import { checkDestination, checkNotInput, writeTo, type Destination } from '../src/files/output.js';
import { RowBuffer } from '../src/files/row-buffer.js';
import type { PipelineOptions } from '../src/pipeline/options.js';
import type { SampleStream } from '../src/pipeline/sample-stream.js';
import type { NoticeSink } from '../src/sensors/notice.js';
import { printable } from '../src/wording.js';
import { namesLiveSource } from './source-names.js';

/** The options of anything that reads a file. */
export interface ReadOptions extends PipelineOptions {
  /** Hears of what was assumed, and of data that looks wrong. */
  onNotice?: NoticeSink;
  /** Ends the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

export type Pause = (stream: SampleStream) => Promise<void>;

/** Checks the input and the options, and runs `read` until the signal aborts. */
export function reading<Result>(
  input: Input,
  { onNotice, signal, ...options }: ReadOptions,
  pause: Pause,
  read: (options: PipelineOptions, hooks: { onNotice?: NoticeSink; pause: Pause }) => Promise<Result>,
): Promise<Result> {
  holdErrors(input);
  if (typeof input === 'string' && namesLiveSource(input))
    throw new InputError(`${printable(input)} is a live source, and this reads files. Use openSource.`);
  const pauseUnlessAborted: Pause = async (stream) => {
    signal?.throwIfAborted();
    await pause(stream);
    signal?.throwIfAborted();
  };
  return unlessAborted(signal, async () =>
    read(await prepareOptions(options), { onNotice, pause: pauseUnlessAborted }),
  ).finally(() => {
    // A stream that has stalled would otherwise stay open, and keep the process alive.
    if (signal?.aborted && input instanceof Readable) input.destroy();
  });
}

/** Writes the rows that `work` makes of an input, at each of its pauses. Undefined if their reader went away first. */
export function writeRowsOf<Result>(
  input: Input,
  destination: Destination,
  work: (rows: RowBuffer, pause: Pause) => Promise<Result>,
): Promise<Result | undefined> {
  checkDestination(destination);
  const rows = new RowBuffer();
  if (typeof input === 'string') checkNotInput(destination, [input]);
  return writeTo(destination, (output) =>
    work(rows, (stream) => {
      // Which files of a folder are inputs is known only once the reading has begun.
      if (stream.files.length > 0) checkNotInput(destination, stream.files.splice(0));
      output.write(rows.take());
      return output.ready();
    }),
  );
}
