import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { quaternionFromRotationVector, rotationVectorFromQuaternion } from '../math/axis-angle.js';
import {
  conjugateQuaternion,
  createQuaternion,
  multiplyQuaternions,
  type Quaternion,
} from '../math/quaternion.js';
import { createVector, scaleVector } from '../math/vector.js';
import { SampleStore } from '../sensors/sample-store.js';
import { Sample } from '../sensors/sample.js';
import { yawOf } from './alignment.js';
import type { Attitude } from './attitude.js';
import { ChainRecorder, smoothChain, type ChainEnd } from './backward-pass.js';
import { Flag } from './flags.js';
import { Interval } from './interval.js';
import { Readout, type AidRecord } from './readout.js';
import { exportState, type SavedState } from './saved-state.js';
import { checkSettings, tuningFor, type EstimatorSettings } from './settings.js';
import { LAYOUT, State } from './state.js';
import { Strapdown } from './strapdown.js';
import { Summary } from './summary.js';
import { Tracker } from './tracker.js';
import type { Tuning } from './tuning.js';

const { HEADING } = LAYOUT;

/** A knot after the backward pass. */
interface SmoothedKnot {
  sampleIndex: number;
  state: State;
  summary: Summary;
  aids: AidRecord;
}

/** The samples from one alignment up to the next, and the knots among them. */
interface Chain {
  first: number;
  last: number;
  knots: SmoothedKnot[];
}

/** The samples `first` to `last`, which lie after the knot `from` and up to the knot `to`. One of the two may be missing. */
interface Span {
  first: number;
  last: number;
  from?: SmoothedKnot;
  to?: SmoothedKnot;
}

function spansOf({ first, last, knots }: Chain): Span[] {
  return [...knots, undefined]
    .map((to, index) => {
      const from: SmoothedKnot | undefined = knots[index - 1];
      return { first: from ? from.sampleIndex + 1 : first, last: to?.sampleIndex ?? last, from, to };
    })
    .filter((span) => span.first <= span.last);
}

/** Attitude from the past and the future of each sample. Time and memory are linear in the number of samples. */
export class Smoother {
  /** What the forward pass had learnt by the last sample, once the results have been asked for. */
  finalState: SavedState | undefined;

  readonly #settings: EstimatorSettings;
  readonly #tuning: Tuning;
  readonly #samples = new SampleStore();

  constructor(settings: EstimatorSettings = {}, /** @internal */ tuning?: Tuning) {
    checkSettings(settings);
    this.#settings = { ...settings };
    this.#tuning = tuning ?? tuningFor(settings);
  }

  /** Keeps a sample that has been through the clock. */
  push(sample: Sample): void {
    this.#samples.add(sample);
  }

  /** Calls `sink` once for each sample, in order. Both objects are reused. */
  finish(sink: (attitude: Attitude, sample: Sample) => void): void {
    for (const [attitude, sample] of this.results()) sink(attitude, sample);
  }

  /** The same as `finish`, for a caller that has to pause. */
  *results(): Generator<[Attitude, Sample]> {
    const flags = new Uint8Array(this.#samples.length);
    const chains = this.#runFilter(flags);
    const state = new State();
    const strapdown = new Strapdown(state, new Interval(), this.#settings.gyroSampling === 'mean');
    const readout = new Readout(this.#settings, this.#tuning);
    const summary = new Summary(this.#tuning);
    const sample = new Sample();
    for (const span of chains.flatMap(spansOf)) {
      const { first, last, from = span.to, to = span.from } = span;
      if (!from || !to) continue;
      state.values.set(to.state.values);
      const attitudes = this.#bridge(span, state, strapdown);
      if (first === 0) this.#anchor(readout, to.summary, attitudes[0], chains);
      readout.describe(to.summary, to.aids);
      summary.magnetic = to.summary.magnetic;
      for (let index = first; index <= last; index++) {
        const share = (index - first + 1) / (last - first + 1);
        summary.headingRad =
          from.summary.headingRad + share * (to.summary.headingRad - from.summary.headingRad);
        readout.turnTo(summary, false);
        strapdown.correct(this.#samples.read(sample, index));
        yield [
          readout.write(attitudes[index - first], strapdown, sample, flags[index] & ~Flag.aligning),
          sample,
        ];
      }
    }
  }

  /** The forward pass, which notes each sample's flags. Each chain is smoothed as soon as an alignment ends it. */
  #runFilter(flags: Uint8Array): Chain[] {
    const { initialState } = this.#settings;
    const tracker = new Tracker(this.#settings, this.#tuning);
    const recorder = new ChainRecorder();
    const chains: Chain[] = [];
    const endChain = (last: number): void => {
      const first = (chains.at(-1)?.last ?? -1) + 1;
      if (last < first) return;
      // Samples that end while they are still being aligned have nothing better than that alignment.
      const end = recorder.takeChain(tracker.bank.leader);
      const { summary, leader } = tracker.bank;
      const state = new State().copyFrom(tracker.state);
      const alone = {
        sampleIndex: last,
        state,
        summary: new Summary(this.#tuning).copyFrom(summary),
        aids: leader,
      };
      chains.push({ first, last, knots: end ? this.#runBackward(end) : [alone] });
    };
    if (initialState) tracker.restore(initialState, true);
    let taken = -1;
    tracker.observer = recorder;
    tracker.onRealign = () => endChain(taken);
    const sample = new Sample();
    for (let index = 0; index < flags.length; index++) {
      tracker.tick(this.#samples.read(sample, (recorder.sampleIndex = index)));
      flags[(taken = index)] = tracker.flags;
      if (tracker.stepIsDue) tracker.correct();
    }
    this.finalState = exportState(tracker.bank, tracker.state.levelFromBody, initialState?.anchorRad ?? null);
    endChain(taken);
    return chains;
  }

  #runBackward(end: ChainEnd): SmoothedKnot[] {
    const knots: SmoothedKnot[] = [];
    let carried: { turnRad: number; variance: number } | undefined;
    let headingBreaks = false;
    smoothChain(end, ({ sampleIndex, state, hasField, aids, link }, covariance) => {
      const summary = new Summary(this.#tuning).update(state, covariance, {
        hasField,
        biasMeasured: end.biasMeasured,
      });
      // When the magnetometer starts late, the north that it finds holds for the time before it too.
      if (headingBreaks) {
        const { headingRad, headingVariance } = knots[knots.length - 1].summary;
        carried = { turnRad: headingRad - state.values[HEADING], variance: headingVariance };
      }
      if (carried) {
        summary.headingRad += carried.turnRad;
        summary.headingVariance += carried.variance;
        summary.magnetic = true;
      }
      headingBreaks = link?.headingBreaks ?? false;
      knots.push({ sampleIndex, state, summary, aids });
    });
    return knots.reverse();
  }

  /** The gyro gives a span's attitudes their shape, and what that misses the later knot by is spread evenly. */
  #bridge({ first, last, from, to }: Span, state: State, strapdown: Strapdown): Quaternion[] {
    const sample = new Sample();
    const end = state.levelFromBody;
    if (from) end.set(from.state.levelFromBody);
    strapdown.forgetHistory();
    // The two samples before the span give the rate its slope and its curvature.
    const leadIn = from ? Math.max(0, first - 2) : first;
    const track = new Float64Array(4 * (last - first + 1));
    for (let index = leadIn; index <= last; index++) {
      if (this.#samples.read(sample, index).gap) strapdown.forgetHistory();
      strapdown.correct(sample);
      if (index > leadIn && sample.stepS > 0) strapdown.integrate(sample);
      if (index >= first) track.set(end, 4 * (index - first));
      else if (from) end.set(from.state.levelFromBody);
    }
    const turn = createQuaternion();
    const miss = createVector();
    const part = createVector();
    if (to)
      rotationVectorFromQuaternion(
        miss,
        multiplyQuaternions(turn, to.state.levelFromBody, conjugateQuaternion(turn, end)),
      );
    return Array.from({ length: last - first + 1 }, (_, row) => {
      const attitude = track.subarray(4 * row, 4 * row + 4);
      scaleVector(part, miss, from ? (row + 1) / (last - first + 1) : 1);
      return multiplyQuaternions(attitude, quaternionFromRotationVector(turn, part), attitude);
    });
  }

  /** The first yaw is the given heading, or a saved tare's, or without a magnetometer 0. */
  #anchor(readout: Readout, summary: Summary, first: Quaternion, chains: readonly Chain[]): void {
    const { initialState, headingDeg } = this.#settings;
    const hasNorth = chains.some(({ knots }) => knots.some((knot) => knot.summary.magnetic));
    if (headingDeg === undefined && (initialState || hasNorth)) {
      readout.restart(first, summary, initialState?.anchorRad ?? null);
      return;
    }
    const anchorRad = (90 - (headingDeg ?? 90)) * RADIANS_PER_DEGREE - summary.headingRad - yawOf(first);
    readout.restart(first, summary, anchorRad);
    if (headingDeg !== undefined && this.finalState) this.finalState.anchorRad = anchorRad;
  }
}
