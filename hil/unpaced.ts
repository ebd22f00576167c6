import type { PipelineInput } from '../src/pipeline/resumption.js';
import { uncorrected } from '../src/pipeline/options.js';
import { Pipeline } from '../src/pipeline/pipeline.js';
import { feedStream, openStream } from '../src/pipeline/resumption.js';
import type { InputCounts } from '../src/pipeline/sample-stream.js';
import type { Notice } from '../src/sensors/notice.js';
import { readingsOf, type Row, type Script, type Step } from './script.js';

/** One attitude of a run, with the sample that the device made for it. */
export interface Tick {
  /** Counts from the start of the stream, whatever the device's clock does. */
  timeS: number;
  row: number;
  /** The step of the script that completed the sample. */
  step: number;
  /** It came before the first attitude could be given, as when the rate has to be measured first. */
  isStartUp: boolean;
  /** Calibrated, in body axes. */
  gyro: number[];
  /** Body to ENU. */
  quaternion: number[];
  flags: number;
  /** Only in a paced run. */
  tickUs?: number;
  wireUs?: number;
}

/** What the checks look at. */
export interface Trace {
  rows: Row[];
  ticks: Tick[];
  counts: InputCounts;
  notices: Notice[];
  /** What only a paced run has. */
  live?: { collectionsMs: number[]; reopenings: Reopening[] };
}

export interface Reopening {
  /** When the device was back, and how long the host then took to open it. */
  timeS: number;
  waitS: number;
}

/** Some decoders know that a sample is complete only when a later one starts. */
const MOST_ROWS_BEHIND = 3;
const MOST_ROWS_IN_A_PACKET = 1000;
/** Rounding on the wire can make a neighbour look a little more alike than the sample itself. */
const NEXT_ROW_ADVANTAGE = 9;

function play(
  { steps }: Script,
  feed: (input: PipelineInput) => void,
  arrivalOf?: (step: number) => number,
): void {
  const inputOf = (step: Step, index: number): PipelineInput => {
    if (step.type !== 'packet') return step.type === 'unplug' ? { type: 'interrupt' } : step;
    const arrivalS = arrivalOf?.(index) ?? (step.arrivalS ?? step.timeS) + step.heldS;
    return { type: 'bytes', bytes: step.bytes, arrivalS };
  };
  steps.forEach((step, index) => feed(inputOf(step, index)));
  feed({ type: 'end', complete: false });
}

/** Decodes a script without correcting it, and says of each sample which step completed it. */
export function locateSamples(script: Script): { step: number; readings: number[] }[] {
  const { options, resumption } = script;
  const samples: { step: number; readings: number[] }[] = [];
  // A sample keeps its arrival time while it waits in the pipeline, so that can carry the step's number. Any rate will do.
  const stream = openStream(
    { ...uncorrected(options), rateHz: options.rateHz ?? 100 },
    (sample) => samples.push({ step: sample.arrivalS, readings: readingsOf(sample) }),
    { resumption, live: true },
  );
  play(
    script,
    (input) => feedStream(stream, input),
    (step) => step,
  );
  stream.end();
  return samples;
}

function unlikeness(readings: number[], row: Row): number {
  return readings.reduce((sum, value, index) => sum + (value - (row.readings[index] ?? value)) ** 2, 0);
}

/** Finds the row of each decoded sample by its readings, as no time stamp survives every protocol and fault. */
function identifyRows(script: Script): { step: number; row: number }[] {
  const { steps, rows } = script;
  const lastRowOf = (step: Step | undefined): number => (step?.type === 'packet' ? step.lastRow : -1);
  let previous = -1;
  return locateSamples(script).map(({ step, readings }) => {
    const last = Math.max(0, lastRowOf(steps[step]));
    const first = Math.max(0, lastRowOf(steps[step - 1]) - MOST_ROWS_BEHIND, last - MOST_ROWS_IN_A_PACKET);
    let [best, least] = [last, Infinity];
    for (let row = last; row >= first; row--) {
      const distance =
        (unlikeness(readings, rows[row]) + 1e-18) / (row === previous + 1 ? NEXT_ROW_ADVANTAGE : 1);
      if (distance < least) [best, least] = [row, distance];
    }
    previous = best;
    return { step, row: best };
  });
}

/** Runs the pipeline over a script at full speed. The result is the same every time. */
export function runUnpaced(script: Script): Trace {
  const { rows, options, resumption } = script;
  const places = identifyRows(script);
  const ticks: Tick[] = [];
  const notices: Notice[] = [];
  let stepsBeforeAttitude = 0;
  const pipeline = new Pipeline(
    { ...options, frame: 'enu' },
    ({ quaternion, flags }, { gyro }) => {
      const { step, row } = places[Math.min(ticks.length, places.length - 1)];
      const timeS = Math.max(rows[row].timeS, ticks.at(-1)?.timeS ?? 0);
      const isStartUp = step < stepsBeforeAttitude;
      ticks.push({ timeS, row, step, isStartUp, gyro: [...gyro], quaternion: [...quaternion], flags });
    },
    { live: true, resumption, onNotice: (notice) => notices.push(notice) },
  );
  play(script, (input) => {
    pipeline.feed(input);
    if (ticks.length === 0) stepsBeforeAttitude++;
  });
  pipeline.input.end();
  return { rows, ticks, counts: pipeline.input.counts(), notices };
}
