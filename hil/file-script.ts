import { InputError } from '../src/errors.js';
import { readBytes } from '../src/files/file-bytes.js';
import { pulled } from '../src/files/handover.js';
import { readInput } from '../src/files/input.js';
import { uncorrected, type RunOptions } from '../src/pipeline/options.js';
import { feedStream, openStream } from '../src/pipeline/resumption.js';
import { SampleStream } from '../src/pipeline/sample-stream.js';
import { PROTOCOLS } from '../src/protocols/registry.js';
import type { RecordingPlayer } from '../src/recording/reader.js';
import { replaySetup } from '../src/recording/settings.js';
import { Notices, type NoticeSink } from '../src/sensors/notice.js';
import type { Sample, SampleSink } from '../src/sensors/sample.js';
import { CSV_HEADER, csvLine } from './sample-bytes.js';
import { rowOf, type Row, type Script, type ScriptItem, type Step } from './script.js';

/** What a table needed in order to be read. Its samples are then sent as plain sample CSV. */
const AS_SAMPLE_CSV = {
  format: 'csv',
  protocol: undefined,
  columns: undefined,
  timeUnit: undefined,
  gyroUnit: undefined,
  accelUnit: undefined,
  magUnit: undefined,
  topic: undefined,
};
/** A jump of a log's clock is played as a pause of at most this long. */
const LONGEST_PAUSE_S = 2;
/** Arrivals that were stamped alike are told apart by this much. */
const LEAST_ARRIVAL_STEP_S = 1e-8;

/** Makes rows, on a time axis that only runs forward. */
class RowMaker {
  count = 0;
  timeS = 0;

  #stampS = 0;
  #arrivalS = 0;

  rowOf(sample: Sample, arrivalS = 0): Row {
    const waitedS = arrivalS - this.#arrivalS;
    const pauseS =
      waitedS > 1e-6 ? waitedS : Math.min(Math.abs(sample.timeS - this.#stampS), LONGEST_PAUSE_S);
    if (this.count++ > 0) this.timeS += sample.gap ? pauseS : sample.stepS;
    this.#stampS = sample.timeS;
    this.#arrivalS = arrivalS;
    return rowOf(sample, this.timeS);
  }
}

/** Tells a log as sample CSV, a line at a time. */
function tableTeller(items: ScriptItem[], options: RunOptions): SampleSink {
  const rows = new RowMaker();
  return (sample) => {
    const isFirst = rows.count === 0;
    if (isFirst) items.push({ type: 'setup', options: { ...options, ...AS_SAMPLE_CSV } });
    const bytes = Buffer.from((isFirst ? CSV_HEADER : '') + csvLine(sample));
    items.push(rows.rowOf(sample), {
      type: 'packet',
      bytes,
      timeS: rows.timeS,
      heldS: 0,
      lastRow: rows.count - 1,
    });
  };
}

/** Tells a recording in its own chunks. Each waits until a later row shows which rows it completed. */
class RecordingTeller {
  readonly #items: ScriptItem[];
  readonly #options: RunOptions;
  readonly #rows = new RowMaker();
  readonly #waiting: { step: Step; markS: number }[] = [];

  constructor(items: ScriptItem[], options: RunOptions) {
    this.#items = items;
    this.#options = options;
  }

  readonly player: RecordingPlayer = (run) => {
    const [options, setup] = replaySetup(run, this.#options);
    this.#items.push({ type: 'setup', options, resumption: setup.resumption });
    const take: SampleSink = (sample) => {
      this.release(sample.arrivalS);
      this.#items.push(this.#rows.rowOf(sample, sample.arrivalS));
    };
    const stream = openStream(uncorrected(options), take, setup);
    let originS: number | undefined;
    let before: Step | undefined;
    let markS = -Infinity;
    const add = (step: Step): void => void this.#waiting.push({ step: (before = step), markS });
    return {
      input: stream,
      feed(input) {
        const timeS = before?.timeS ?? 0;
        if (input.type === 'command') add({ ...input, timeS });
        if (input.type === 'interrupt') add({ type: 'unplug', timeS, forS: 0 });
        if (input.type !== 'bytes') return feedStream(stream, input);
        const { bytes, arrivalS } = input;
        originS ??= arrivalS;
        markS = Math.max(arrivalS, markS + LEAST_ARRIVAL_STEP_S);
        if (before?.type === 'unplug') before.forS = arrivalS - originS - timeS;
        add({ type: 'packet', bytes, timeS: arrivalS - originS, heldS: 0, arrivalS, lastRow: -1 });
        feedStream(stream, { ...input, arrivalS: markS });
      },
    };
  };

  /** Lets go of the steps that arrived before this time. */
  release(beforeS = Infinity): void {
    const kept = this.#waiting.findIndex(({ markS }) => markS >= beforeS);
    for (const { step } of this.#waiting.splice(0, kept < 0 ? Infinity : kept)) {
      if (step.type === 'packet') step.lastRow = this.#rows.count - 1;
      this.#items.push(step);
    }
  }
}

/** How many samples the file's bytes give as they are, which is none if they are zipped, say. */
async function countCaptured(path: string, options: RunOptions): Promise<number> {
  const stream = new SampleStream(options, () => {});
  try {
    for await (const part of readBytes(path, new Notices())) stream.push(part);
    stream.end();
  } catch (error) {
    if (error instanceof InputError) return 0;
    throw error;
  }
  return stream.samples;
}

/** Tells a capture of a device's own bytes, cut after each sample. */
async function* tellCapture(path: string, options: RunOptions): AsyncGenerator<ScriptItem[]> {
  const items: ScriptItem[] = [{ type: 'setup', options }];
  const rows = new RowMaker();
  let unsent = Buffer.alloc(0);
  let [sentBytes, lastEnd, offset] = [0, 0, 0];
  const cut = (): void => {
    const bytes = unsent.subarray(0, lastEnd - sentBytes);
    if (bytes.length > 0)
      items.push({ type: 'packet', bytes, timeS: rows.timeS, heldS: 0, lastRow: rows.count - 1 });
    [unsent, sentBytes] = [unsent.subarray(bytes.length), lastEnd];
  };
  // The arrival time carries the offset of the byte that completed the sample.
  const stream = new SampleStream(uncorrected(options), (sample) => {
    if (sample.arrivalS !== lastEnd) cut();
    lastEnd = sample.arrivalS;
    items.push(rows.rowOf(sample));
  });
  for await (const part of readBytes(path, new Notices())) {
    unsent = Buffer.concat([unsent, part]);
    for (let at = 0; at < part.length; at++) stream.push(part.subarray(at, at + 1), 1, ++offset);
    yield items.splice(0);
  }
  stream.end();
  cut();
  yield items;
}

/** A recording is told chunk by chunk, a capture sample by sample, and any other log as sample CSV. */
export function fileScript(path: string, options: RunOptions, onNotice?: NoticeSink): Script {
  /** Tells nothing of what may be a capture, and counts its samples instead. */
  const read = (onCaptured?: () => void): AsyncGenerator<ScriptItem[]> =>
    pulled(async (give: (items: ScriptItem[]) => void, pause) => {
      const items: ScriptItem[] = [];
      const handOver = (): Promise<void> => {
        give(items.splice(0));
        return pause();
      };
      let take: SampleSink | undefined;
      const choose = (): SampleSink => {
        const { format } = stream.counts();
        const isProtocol =
          format !== 'csv' && (options.protocol || PROTOCOLS.some(({ name }) => name === format));
        return isProtocol && onCaptured ? onCaptured : tableTeller(items, options);
      };
      const stream = new SampleStream(uncorrected(options), (sample) => (take ??= choose())(sample), {
        onNotice,
      });
      const recording = new RecordingTeller(items, options);
      await readInput(path, stream, handOver, recording.player);
      recording.release();
      await handOver();
    });
  return async function* () {
    let captured = 0;
    yield* read(() => captured++);
    if (captured > 0)
      yield* captured === (await countCaptured(path, options)) ? tellCapture(path, options) : read();
  };
}
