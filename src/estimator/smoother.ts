import { quaternionFromRotationVector } from '../math/axis-angle.js';
import {
  createQuaternion,
  multiplyQuaternions,
  normalizeQuaternion,
  type Quaternion,
} from '../math/quaternion.js';
import { createVector } from '../math/vector.js';
import { SampleStore } from '../sensors/sample-store.js';
import { Sample } from '../sensors/sample.js';
import { yawOf } from './alignment.js';
import type { Attitude } from './attitude.js';
import { BackwardPass } from './backward-pass.js';
import { Flag } from './flags.js';
import { Interval } from './interval.js';
import { Readout } from './readout.js';
import { exportState, type SavedState } from './saved-state.js';
import { checkSettings, type EstimatorSettings } from './settings.js';
import { LAYOUT, State } from './state.js';
import { Strapdown } from './strapdown.js';
import { Summary } from './summary.js';
import { Tracker } from './tracker.js';
import { tuningFor, type Tuning } from './tuning.js';

const { TILT, HEADING } = LAYOUT;

/** A knot after the backward pass. */
interface SmoothedKnot {
  sampleIndex: number;
  /** Whether the next knot belongs to the same chain. */
  continues: boolean;
  values: Float64Array;
  summary: Summary;
  /** What the forward attitude lacks just before the knot's own correction, and just after. */
  tiltBefore: number[];
  tiltAfter: number[];
}

/** The forward filter's attitude and flags for every sample. */
interface ForwardTrack {
  attitudes: Float64Array;
  flags: Uint8Array;
  /** 1 where the filter was aligning, and its attitude is only a running mean. */
  aligning: Uint8Array;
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
    const pass = new BackwardPass();
    const track = this.#runForward(pass);
    const knots = this.#runBackward(pass);
    const state = new State(this.#tuning);
    const strapdown = new Strapdown(state, new Interval(), false);
    this.#correctTilts(track, knots);
    this.#integrateBackOverAlignments(track, knots, state, strapdown);

    const readout = new Readout(this.#settings, this.#tuning);
    const summary = new Summary(this.#tuning).update(state);
    const sample = new Sample();
    for (let index = 0, next = 0; index < this.#samples.length; index++) {
      while (next < knots.length && knots[next].sampleIndex <= index) next++;
      // An aligning sample belongs to the chain ahead of it, and any other to the knot behind it.
      const from = knots.at(track.aligning[index] && next < knots.length ? next : next - 1);
      if (from)
        this.#blend(
          summary,
          state,
          from,
          from.continues && !track.aligning[index] ? knots[next] : from,
          index,
        );
      const attitude = attitudeAt(track, index);
      if (index === 0) this.#anchor(readout, summary, attitude, knots);
      readout.refresh(summary);
      strapdown.correct(this.#samples.read(sample, index));
      yield [
        readout.write(
          attitude,
          strapdown,
          sample,
          from ? track.flags[index] & ~Flag.aligning : track.flags[index],
        ),
        sample,
      ];
    }
  }

  #runForward(pass: BackwardPass): ForwardTrack {
    const count = this.#samples.length;
    const track = {
      attitudes: new Float64Array(4 * count),
      flags: new Uint8Array(count),
      aligning: new Uint8Array(count),
    };
    const tracker = new Tracker(this.#settings, this.#tuning);
    if (this.#settings.initialState) tracker.restore(this.#settings.initialState, true);
    tracker.step.observer = pass;
    const sample = new Sample();
    for (let index = 0; index < count; index++) {
      this.#samples.read(sample, (pass.sampleIndex = index));
      const alignments = tracker.alignments;
      const wasTracking = tracker.aligned;
      tracker.tick(sample);
      // A step that ends in a realignment has left its knot, and its sample still belongs to the old chain.
      const wasAligned =
        wasTracking && (tracker.alignments === alignments || pass.knots.at(-1)?.sampleIndex === index);
      if (tracker.aligned && !wasAligned) pass.mark(tracker.state);
      track.attitudes.set(tracker.state.levelFromBody, 4 * index);
      track.flags[index] = tracker.flags;
      track.aligning[index] = tracker.aligned || wasAligned ? 0 : 1;
    }
    this.finalState = exportState(tracker.state, this.#settings.initialState?.anchorRad ?? null);
    // An input that ends while it is still aligning has nothing better than that alignment.
    if (!tracker.aligned && count > 0) {
      pass.mark(tracker.state);
      track.aligning[count - 1] = 0;
    }
    return track;
  }

  #runBackward(pass: BackwardPass): SmoothedKnot[] {
    const state = new State(this.#tuning);
    const knots = new Array<SmoothedKnot>(pass.knots.length);
    let carried: { turnRad: number; variance: number } | undefined;
    pass.sweep(state, (index, error) => {
      const { sampleIndex, correction, gain, headingBreaks } = pass.knots[index];
      const summary = new Summary(this.#tuning).update(state);
      // When the magnetometer starts late, the north that it finds holds for the time before it too.
      if (!gain) carried = undefined;
      else if (headingBreaks)
        carried = {
          turnRad: knots[index + 1].summary.headingRad - state.values[HEADING],
          variance: knots[index + 1].summary.headingVariance,
        };
      if (carried) {
        summary.headingRad += carried.turnRad;
        summary.headingVariance += carried.variance;
        summary.magnetic = true;
      }
      const tiltAfter = [error[TILT], error[TILT + 1]];
      const tiltBefore = tiltAfter.map((angle, axis) => angle + correction[TILT + axis]);
      knots[index] = {
        sampleIndex,
        continues: gain !== undefined,
        values: state.values.slice(),
        summary,
        tiltBefore,
        tiltAfter,
      };
    });
    return knots;
  }

  /** Between two knots the forward attitude's error changes evenly. */
  #correctTilts(track: ForwardTrack, knots: readonly SmoothedKnot[]): void {
    const angles = createVector();
    const turn = createQuaternion();
    for (const [position, from] of knots.entries()) {
      if (!from.continues) continue;
      const to = knots[position + 1];
      for (let index = from.sampleIndex; index < to.sampleIndex; index++) {
        const share = (index - from.sampleIndex) / (to.sampleIndex - from.sampleIndex);
        for (let axis = 0; axis < 2; axis++)
          angles[axis] = from.tiltAfter[axis] + share * (to.tiltBefore[axis] - from.tiltAfter[axis]);
        const attitude = attitudeAt(track, index);
        multiplyQuaternions(attitude, quaternionFromRotationVector(turn, angles), attitude);
      }
    }
  }

  /** The gyro carries each chain's first attitude back over the alignment that led up to it. */
  #integrateBackOverAlignments(
    track: ForwardTrack,
    knots: readonly SmoothedKnot[],
    state: State,
    strapdown: Strapdown,
  ): void {
    const sample = new Sample();
    const angles = createVector();
    const turn = createQuaternion();
    for (const { sampleIndex, values } of knots) {
      state.values.set(values);
      for (let index = sampleIndex; index > 0 && track.aligning[index - 1]; index--) {
        strapdown.correct(this.#samples.read(sample, index));
        const { stepS } = sample;
        angles.set(strapdown.rate);
        strapdown.correct(this.#samples.read(sample, index - 1));
        for (let axis = 0; axis < 3; axis++)
          angles[axis] = -0.5 * stepS * (angles[axis] + strapdown.rate[axis]);
        const earlier = attitudeAt(track, index - 1);
        normalizeQuaternion(
          earlier,
          multiplyQuaternions(earlier, attitudeAt(track, index), quaternionFromRotationVector(turn, angles)),
        );
      }
    }
  }

  #blend(out: Summary, state: State, from: SmoothedKnot, to: SmoothedKnot, index: number): void {
    const share = to === from ? 0 : (index - from.sampleIndex) / (to.sampleIndex - from.sampleIndex);
    out.headingRad = from.summary.headingRad + share * (to.summary.headingRad - from.summary.headingRad);
    out.headingVariance = from.summary.headingVariance;
    out.tiltVariance = from.summary.tiltVariance;
    out.magnetic = from.summary.magnetic;
    out.gyroBias.set(from.summary.gyroBias);
    state.values.set(from.values);
  }

  /** The first yaw is the given heading, or a saved tare's, or without a magnetometer 0. */
  #anchor(readout: Readout, summary: Summary, first: Quaternion, knots: readonly SmoothedKnot[]): void {
    const { initialState } = this.#settings;
    if (typeof initialState?.anchorRad === 'number') {
      readout.anchored = true;
      readout.anchorRad = initialState.anchorRad;
    } else if (readout.anchored || !(initialState || knots.some((knot) => knot.summary.magnetic))) {
      readout.anchored = true;
      readout.anchorRad -= summary.headingRad + yawOf(first);
    }
  }
}

function attitudeAt(track: ForwardTrack, index: number): Quaternion {
  return track.attitudes.subarray(4 * index, 4 * index + 4);
}
