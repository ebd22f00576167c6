import { InputError } from '../src/errors.js';
import { readBytes } from '../src/files/file-bytes.js';
import { readInput } from '../src/files/input.js';
import { replaySetup } from '../src/recording/settings.js';
import type { RecordingPlayer } from '../src/recording/reader.js';
import { SENSOR_COLUMNS } from '../src/text/columns.js';
import { PROTOCOLS } from '../src/protocols/registry.js';
import { uncorrected, type RunOptions } from '../src/pipeline/options.js';
import { feedStream, openStream } from '../src/pipeline/resumption.js';
import { SampleStream } from '../src/pipeline/sample-stream.js';
import { Notices, type NoticeSink } from '../src/sensors/notice.js';
import type { Sample } from '../src/sensors/sample.js';
import { rowOf, type PacketStep, type Row, type Script, type Step } from './script.js';
import { locateSamples } from './unpaced.js';

/** What a table needed in order to be read. Its samples are then sent as plain sample CSV. */
const AS_SAMPLE_CSV = {
  format: 'csv',
  columns: undefined,
  timeUnit: undefined,
  gyroUnit: undefined,
  accelUnit: undefined,
  magUnit: undefined,
  topic: undefined,
};
/** A jump of a log's clock is played as a pause of at most this long. */
const LONGEST_PAUSE_S = 2;

/** Gathers rows, on a time axis that only runs forward. */
class RowList {
  readonly rows: Row[] = [];
  readonly #last = { timeS: 0, arrivalS: 0 };

  add(sample: Sample): void {
    const last = this.#last;
    const pauseS =
      sample.arrivalS - last.arrivalS || Math.min(Math.abs(sample.timeS - last.timeS), LONGEST_PAUSE_S);
    const before = this.rows.at(-1);
    this.rows.push(rowOf(sample, before ? before.timeS + (sample.gap ? pauseS : sample.stepS) : 0));
    Object.assign(last, { timeS: sample.timeS, arrivalS: sample.arrivalS });
  }
}

function csvLine({ timeS, gyro, accel, hasAccel, mag, hasMag }: Sample): string {
  return `${timeS},${gyro.join()},${hasAccel ? accel.join() : ',,'},${hasMag ? mag.join() : ',,'}\n`;
}

function packetOf(bytes: Uint8Array, rows: Row[], row: number): PacketStep {
  return { type: 'packet', bytes, timeS: rows[row].timeS, heldS: 0, lastRow: row };
}

/** A capture of a device's own bytes, cut after each sample. Undefined if the file is not simply those bytes. */
async function capturedSteps(path: string, options: RunOptions, rows: Row[]): Promise<Step[] | undefined> {
  const ends: number[] = [];
  const parts: Uint8Array[] = [];
  const stream = new SampleStream(options, ({ arrivalS }) => ends.push(arrivalS));
  try {
    let offset = 0;
    for await (const part of readBytes(path, new Notices())) {
      parts.push(part);
      for (let at = 0; at < part.length; at++) stream.push(part.subarray(at, at + 1), 1, ++offset);
    }
    stream.end();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
  if (ends.length !== rows.length) return undefined;
  const bytes = new Uint8Array(Buffer.concat(parts));
  const lasts = ends.flatMap((end, row) => (end === ends[row + 1] ? [] : row));
  return lasts.map((row, index) =>
    packetOf(bytes.subarray(ends[lasts[index - 1]] ?? 0, ends[row]), rows, row),
  );
}

/** Makes the steps of a recording into `script`, as they came. */
function recordingPlayer(script: Script, list: RowList): RecordingPlayer {
  return (run) => {
    const [options, setup] = replaySetup(run, script.options);
    const { steps } = Object.assign(script, { options, resumption: setup.resumption });
    const stream = openStream(uncorrected(options), (sample) => list.add(sample), setup);
    let originS: number | undefined;
    return {
      input: stream,
      feed(input) {
        feedStream(stream, input);
        const before = steps.at(-1);
        const timeS = before?.timeS ?? 0;
        if (input.type === 'command') steps.push({ ...input, timeS });
        if (input.type === 'interrupt') steps.push({ type: 'unplug', timeS, forS: 0 });
        if (input.type !== 'bytes') return;
        const { bytes, arrivalS } = input;
        originS ??= arrivalS;
        if (before?.type === 'unplug') before.forS = arrivalS - originS - timeS;
        steps.push({ type: 'packet', bytes, timeS: arrivalS - originS, heldS: 0, arrivalS, lastRow: -1 });
      },
    };
  };
}

function markLastRows(script: Script): void {
  const samples = locateSamples(script);
  let next = 0;
  for (const [index, step] of script.steps.entries()) {
    while (next < script.rows.length && samples[next]?.step <= index) next++;
    if (step.type === 'packet') step.lastRow = next - 1;
  }
}

/** A recording is played chunk by chunk, a capture sample by sample, and any other log as sample CSV. */
export async function fileScript(path: string, options: RunOptions, onNotice?: NoticeSink): Promise<Script> {
  const list = new RowList();
  const { rows } = list;
  const script: Script = { steps: [], rows, options };
  const lines: string[] = [];
  const take = (sample: Sample): void => {
    list.add(sample);
    lines.push(csvLine(sample));
  };
  const stream = new SampleStream(uncorrected(options), take, { onNotice });
  const { format } = await readInput(path, stream, undefined, recordingPlayer(script, list));
  if (script.steps.length > 0) {
    markLastRows(script);
    return script;
  }
  const isCapture = format !== 'csv' && PROTOCOLS.some(({ name }) => name === format);
  const captured = isCapture ? await capturedSteps(path, options, rows) : undefined;
  if (captured) return { steps: captured, rows, options };
  const encoder = new TextEncoder();
  lines[0] = `${SENSOR_COLUMNS.join()}\n${lines[0]}`;
  const steps = lines.map((line, row) => packetOf(encoder.encode(line), rows, row));
  return { steps, rows, options: { ...options, ...AS_SAMPLE_CSV } };
}
