import { estimateFile } from '../src/analysis/estimate-file.js';
import { InputError } from '../src/errors.js';
import { Attitude } from '../src/estimator/attitude.js';
import type { SavedState } from '../src/estimator/saved-state.js';
import { AttitudeCsv, type AttitudeCsvOptions } from '../src/files/attitude-csv.js';
import { checkColumnOptions } from '../src/files/column-options.js';
import { holdErrors, type Input } from '../src/files/file-bytes.js';
import { pulled } from '../src/files/handover.js';
import { writeLiveCsv } from '../src/files/live-csv.js';
import { checkDestination, writeTo, type Destination } from '../src/files/output.js';
import { RowBuffer } from '../src/files/row-buffer.js';
import type { LiveSource } from '../src/live/live-source.js';
import type { FileOptions } from '../src/pipeline/estimation.js';
import type { AttitudeSink } from '../src/pipeline/pipeline.js';
import type { InputCounts } from '../src/pipeline/sample-stream.js';
import type { WithUnits } from '../src/pipeline/unit-names.js';
import { Sample } from '../src/sensors/sample.js';
import { reading, writeRowsOf, type Pause, type ReadOptions } from './reading.js';

export type { AttitudeCsvOptions, ExtraOutput } from '../src/files/attitude-csv.js';

/** The options of anything that estimates attitude from a file. */
export interface ReplayOptions extends FileOptions, ReadOptions {
  /** Takes what the estimator had learnt by the end, for a later `initialState`. */
  onState?: (state: SavedState) => void;
}

const BYTES_A_WRITE = 64 * 1024;

function estimate(
  input: Input,
  { smooth, onState, ...options }: ReplayOptions,
  sink: AttitudeSink,
  pause: Pause,
): Promise<InputCounts> {
  return reading(input, options, pause, (checked, hooks) =>
    estimateFile(input, { ...checked, smooth }, sink, { ...hooks, onState }),
  );
}

/**
 * Runs the pipeline over an input at full speed, and gives `sink` one attitude for each gyro sample. If `sink` returns
 * a promise, the next call waits for it, and so does the reading. Both objects are valid until then.
 *
 * @example
 * const { samples } = await replay('walk.csv', (attitude) => console.log(attitude.rollPitchYawDeg()));
 */
export async function replay<Unit extends string = string>(
  input: Input,
  sink: AttitudeSink,
  options?: WithUnits<ReplayOptions, Unit>,
): Promise<InputCounts> {
  if (typeof sink !== 'function')
    throw new InputError('replay takes an input, a function for its attitudes, and then its options.');
  const signal = options?.signal;
  // The sink never sees the pipeline's own objects, which change while it waits.
  const [attitude, sample] = [new Attitude(), new Sample()];
  const waiting: [Attitude, Sample][] = [];
  let pending: Promise<unknown> | undefined;

  const call: AttitudeSink = (given, from) => {
    signal?.throwIfAborted();
    const result = sink(given, from) as PromiseLike<unknown> | undefined;
    pending = typeof result?.then === 'function' ? Promise.resolve(result) : undefined;
    // It is awaited only at the next pause.
    pending?.catch(() => {});
  };
  const take: AttitudeSink = (given, from) => {
    if (pending) waiting.push([given.clone(), new Sample().copyFrom(from)]);
    else call(attitude.copyFrom(given), sample.copyFrom(from));
  };
  const catchUp = async (): Promise<void> => {
    for (const [given, from] of waiting.splice(0)) {
      await pending;
      call(given, from);
    }
    await pending;
    pending = undefined;
  };
  try {
    return await estimate(input, options ?? {}, take, catchUp);
  } catch (error) {
    // What came before a fault in the input is still due.
    if (!signal?.aborted) await catchUp();
    throw error;
  }
}

/**
 * The same attitudes for a `for await`, each a new object that is safe to keep. The input is read as they are taken.
 *
 * @example
 * for await (const { timeS, quaternion } of readAttitudes('flight.ulg', { smooth: true })) plot(timeS, quaternion);
 */
export function readAttitudes<Unit extends string = string>(
  input: Input,
  options?: WithUnits<ReplayOptions, Unit>,
): AsyncGenerator<Attitude, InputCounts, undefined> {
  holdErrors(input);
  return pulled(
    async (give, pause) => estimate(input, options ?? {}, (attitude) => give(attitude.clone()), pause),
    options?.signal,
  );
}

/**
 * Writes an input's attitude CSV, as `plumbline replay` does. A file takes its name only once it is complete.
 * Gives undefined if the destination was a pipe whose reader went away.
 *
 * @example
 * await replayToCsv('walk.csv', 'attitude.csv', { frame: 'ned', outputs: ['bias'] });
 */
export async function replayToCsv<Unit extends string = string>(
  input: Input,
  destination: Destination,
  options?: WithUnits<ReplayOptions & AttitudeCsvOptions, Unit>,
): Promise<InputCounts | undefined> {
  const { outputs, predictMs, ...rest }: ReplayOptions & AttitudeCsvOptions = options ?? {};
  const columns = checkColumnOptions({ outputs, predictMs });
  return writeRowsOf(input, destination, (rows, pause) => {
    const csv = new AttitudeCsv(rows, columns);
    return estimate(input, rest, (attitude) => csv.write(attitude), pause);
  });
}

/**
 * Writes attitudes as attitude CSV. A live source is written as it runs and loses no row: if the destination cannot
 * keep up, the run is stopped and this rejects.
 *
 * @example
 * await writeAttitudeCsv(await openSource('serial:/dev/ttyUSB0', { durationS: 60 }), 'attitude.csv');
 */
export async function writeAttitudeCsv(
  attitudes: LiveSource | Iterable<Attitude> | AsyncIterable<Attitude>,
  destination: Destination,
  options: AttitudeCsvOptions = {},
): Promise<void> {
  const columns = checkColumnOptions(options);
  checkDestination(destination);
  if (typeof attitudes !== 'object' || attitudes === null)
    throw new InputError('writeAttitudeCsv takes attitudes or a live source. For a file, use replayToCsv.');
  if ('subscribe' in attitudes) return writeLiveCsv(attitudes, destination, columns);
  const rows = new RowBuffer();
  const csv = new AttitudeCsv(rows, columns);
  await writeTo(destination, async (output) => {
    csv.writeHeader();
    for await (const attitude of attitudes) {
      if (!(attitude instanceof Attitude))
        throw new InputError('writeAttitudeCsv takes Attitude objects. Use clone() to keep one whole.');
      csv.write(attitude);
      if (rows.byteLength < BYTES_A_WRITE) continue;
      output.write(rows.take());
      await output.ready();
    }
    output.write(rows.take());
  });
}
