import { uncorrected } from '../src/pipeline/options.js';
import { Pipeline } from '../src/pipeline/pipeline.js';
import { feedStream, openStream, type PipelineInput } from '../src/pipeline/resumption.js';
import type { SampleStream } from '../src/pipeline/sample-stream.js';
import type { Sample } from '../src/sensors/sample.js';
import { quaternionOf, readingsOf, type Row, type Script, type Setup, type Step } from './script.js';
import type { Facts, Tick, Trace } from './trace.js';

/** Some decoders know that a sample is complete only when a later one starts. */
const MOST_ROWS_BEHIND = 3;
const MOST_ROWS_IN_A_PACKET = 1000;
/** Rounding on the wire can make a neighbour look a little more alike than the sample itself. */
const NEXT_ROW_ADVANTAGE = 9;
/** More rows and steps than detection and the clock ever hold back together. */
const REMEMBERED = 1 << 15;
/** A row is remembered as its time, its readings and its reference. NaN stands for what it lacks. */
const [TIME, READINGS, REFERENCE, ROW_SIZE] = [0, 1, 7, 11];

type Place = Pick<Tick, 'timeS' | 'row' | 'step' | 'dueS' | 'reference'>;

/** Finds the row of each decoded sample by its readings, as no time stamp survives every protocol and fault. */
class RowFinder {
  /** Of the samples that have been decoded, until they are taken. */
  readonly places: Place[] = [];
  steps = 0;

  readonly #stream: SampleStream;
  readonly #rows = new Float64Array(REMEMBERED * ROW_SIZE);
  readonly #lastRows = new Float64Array(REMEMBERED);
  readonly #duesS = new Float64Array(REMEMBERED);
  #rowCount = 0;
  #previous = -1;
  #firstStep: number | undefined;

  constructor({ options, resumption }: Setup) {
    // A sample keeps its arrival time while it waits in the pipeline, so that can carry the step's number. Any rate will do.
    this.#stream = openStream(
      { ...uncorrected(options), rateHz: options.rateHz ?? 100 },
      (sample) => this.#locate(sample.arrivalS, readingsOf(sample)),
      { resumption, live: true },
    );
  }

  addRow({ timeS, readings, reference }: Row): void {
    const at = (this.#rowCount++ % REMEMBERED) * ROW_SIZE;
    this.#rows[at + TIME] = timeS;
    for (let i = 0; i < 6; i++) this.#rows[at + READINGS + i] = readings[i] ?? NaN;
    for (let i = 0; i < 4; i++) this.#rows[at + REFERENCE + i] = reference?.[i] ?? NaN;
  }

  addStep(step: Step): void {
    const index = this.steps++;
    this.#lastRows[index % REMEMBERED] = step.type === 'packet' ? step.lastRow : -1;
    this.#duesS[index % REMEMBERED] = step.timeS + (step.type === 'packet' ? step.heldS : 0);
    feedStream(this.#stream, inputOf(step, index));
  }

  end(): void {
    feedStream(this.#stream, { type: 'end', complete: false });
    this.#stream.end();
  }

  #locate(step: number, readings: number[]): void {
    const rows = this.#rows;
    const last = Math.max(0, this.#lastRows[step % REMEMBERED]);
    // A reader of text may hold its first lines back, and then give them all at once.
    const before = step > (this.#firstStep ??= step) ? this.#lastRows[(step - 1) % REMEMBERED] : -1;
    const first = Math.max(0, before - MOST_ROWS_BEHIND, last - MOST_ROWS_IN_A_PACKET);
    let best = last;
    let least = Infinity;
    for (let row = last; row >= first; row--) {
      const at = (row % REMEMBERED) * ROW_SIZE + READINGS;
      let distance = 1e-18;
      for (let i = 0; i < readings.length; i++) distance += (readings[i] - rows[at + i]) ** 2 || 0;
      if (row === this.#previous + 1) distance /= NEXT_ROW_ADVANTAGE;
      if (distance >= least) continue;
      best = row;
      least = distance;
    }
    this.#previous = best;
    const at = (best % REMEMBERED) * ROW_SIZE;
    const q = at + REFERENCE;
    const reference = Number.isNaN(rows[q]) ? undefined : [rows[q], rows[q + 1], rows[q + 2], rows[q + 3]];
    this.places.push({
      timeS: rows[at + TIME],
      row: best,
      step,
      dueS: this.#duesS[step % REMEMBERED],
      reference,
    });
  }
}

function inputOf(step: Step, arrivalS?: number): PipelineInput {
  if (step.type !== 'packet') return step.type === 'unplug' ? { type: 'interrupt' } : step;
  return {
    type: 'bytes',
    bytes: step.bytes,
    arrivalS: arrivalS ?? (step.arrivalS ?? step.timeS) + step.heldS,
  };
}

/** Takes each sample as the estimator got it, in the order of the ticks. The object is reused. */
export type SampleWatcher = (sample: Sample, facts: Facts) => void;

/** The pipeline, with each of its attitudes traced back to the row that it came from. */
class UnpacedRun {
  readonly #facts: Facts;
  readonly #finder: RowFinder;
  readonly #pipeline: Pipeline;
  readonly #unplaced: Tick[] = [];
  #stepsBeforeAttitude = Infinity;
  #last: Place | undefined;
  #timeS = 0;

  constructor(setup: Setup, facts: Facts, watcher?: SampleWatcher) {
    const { options, resumption } = setup;
    this.#facts = Object.assign(facts, { options });
    this.#finder = new RowFinder(setup);
    this.#pipeline = new Pipeline(
      { ...options, frame: 'enu' },
      ({ quaternion, flags }, sample) => {
        this.#stepsBeforeAttitude = Math.min(this.#stepsBeforeAttitude, this.#finder.steps - 1);
        this.#unplaced.push(unplacedTick(sample, quaternion, flags));
        watcher?.(sample, facts);
      },
      { live: true, resumption, onNotice: (notice) => facts.notices.push(notice) },
    );
  }

  addRow(row: Row): void {
    this.#finder.addRow(row);
    this.#facts.endS = row.timeS;
    this.#facts.lacking += row.missing;
    if (row.missing > 0) this.#facts.firstLackingS ??= row.timeS;
  }

  addStep(step: Step): void {
    this.#finder.addStep(step);
    this.#pipeline.feed(inputOf(step));
  }

  /** The ticks whose rows are known by now. */
  take(count: number = Math.min(this.#unplaced.length, this.#finder.places.length)): Tick[] {
    const places = this.#finder.places.splice(0, count);
    const ticks = this.#unplaced.splice(0, count);
    ticks.forEach((tick, index) => {
      const { timeS, row, step, dueS, reference } = (this.#last = places[index] ?? this.#last);
      tick.timeS = this.#timeS = Math.max(timeS, this.#timeS);
      tick.row = row;
      tick.step = step;
      tick.dueS = dueS;
      tick.reference = reference;
      tick.isStartUp = step < this.#stepsBeforeAttitude;
    });
    return ticks;
  }

  end(): Tick[] {
    this.#finder.end();
    this.#pipeline.feed({ type: 'end', complete: false });
    this.#pipeline.input.end();
    this.#facts.counts = this.#pipeline.input.counts();
    return this.take(this.#unplaced.length);
  }
}

/** Every field is there from the start, which keeps millions of these fast. */
function unplacedTick(sample: Sample, quaternion: Float64Array, flags: number): Tick {
  const { timeS: stampS, stepS, gyro, hasReference, reference } = sample;
  return {
    timeS: NaN,
    stampS,
    stepS,
    row: -1,
    step: -1,
    dueS: NaN,
    isStartUp: false,
    gyro: [gyro[0], gyro[1], gyro[2]],
    quaternion: quaternionOf(quaternion),
    flags,
    plumbline: undefined,
    answer: undefined,
    reference: undefined,
    sent: hasReference ? quaternionOf(reference) : undefined,
    tickUs: undefined,
    wireUs: undefined,
  };
}

/** Runs the pipeline over a script as fast as its ticks are read. The result is the same every time. */
export function runUnpaced(
  script: Script,
  watcher?: SampleWatcher,
): Trace & { ticks: AsyncGenerator<Tick[]> } {
  const facts: Facts = { options: {}, notices: [], lacking: 0, endS: 0, isPaced: false };
  async function* ticks(): AsyncGenerator<Tick[]> {
    let run: UnpacedRun | undefined;
    for await (const items of script()) {
      for (const item of items) {
        if (item.type === 'setup') run = new UnpacedRun(item, facts, watcher);
        else if (item.type === 'row') run?.addRow(item);
        else run?.addStep(item);
      }
      if (run) yield run.take();
    }
    if (run) yield run.end();
  }
  return { ticks: ticks(), facts };
}
