import type { Sample } from '../sensors/sample.js';
import { Alignment } from './alignment.js';
import { FieldGate } from './field-gate.js';
import { Flag } from './flags.js';
import { Interval } from './interval.js';
import { KalmanStep } from './kalman-step.js';
import { importState, type SavedState } from './saved-state.js';
import type { EstimatorSettings } from './settings.js';
import { diagonal, LAYOUT, State } from './state.js';
import { Strapdown } from './strapdown.js';
import type { Tuning } from './tuning.js';

const { TILT, GYRO_BIAS, HEADING, EARTH_FIELD, INERTIAL_SIZE, STATE_SIZE } = LAYOUT;

/** The aligning flag stays up this long after the Kalman filter takes over. */
const SETTLING_S = 0.5;
/** Kalman steps come this often at first, while the errors are large, and slow down by this share of the time. */
const FIRST_INTERVAL_S = 0.05;
const INTERVAL_GROWTH = 0.05;
/** Without a reading for this long, the heading is unaided. */
const FIELD_TIMEOUT_S = 1;
const ROUGH_TILT_VARIANCE = 0.3 ** 2;
const UNKNOWN_TILT_VARIANCE = Math.PI ** 2 / 2;
/** How far the body may have turned unseen in a gap, rad. */
const GAP_TURN = 1;
/** Clipping that may have hidden more than this leaves errors too large to be linear, and counts as a gap. */
const LARGEST_UNSEEN_RAD = 0.4;
/** From one power-up to the next: the change of gyro bias in rad/s, and of the earth's field in its lengths. */
const RESTART_BIAS = 0.002;
const RESTART_FIELD = 0.1;

/** Follows the attitude in the level frame: alignment first, then strapdown ticks with a Kalman step now and then. */
export class Tracker {
  readonly state: State;
  readonly strapdown: Strapdown;
  readonly step: KalmanStep;
  /** The flags that change only with the state. */
  flags: number = Flag.aligning | Flag.headingUnaided;
  /** False while the first attitude is still being averaged. */
  aligned = false;
  /** Goes up with every new alignment. */
  alignments = 0;
  /** Whether the last change of state set the heading from a field that was new to it. */
  foundNorth = false;

  readonly #tuning: Tuning;
  readonly #aided: boolean;
  readonly #usesField: boolean;
  readonly #interval = new Interval();
  readonly #alignment: Alignment;
  readonly #fieldGate = new FieldGate();
  #earthKnown = false;
  #trackedS = 0;
  #intervalS = 0;
  #sinceFieldS = 0;

  constructor(settings: EstimatorSettings, tuning: Tuning) {
    this.#tuning = tuning;
    this.#aided = settings.filter !== 'gyro';
    this.#usesField = this.#aided && settings.useMagnetometer !== false;
    this.state = new State(tuning);
    this.#alignment = new Alignment(this.state, tuning);
    this.strapdown = new Strapdown(this.state, this.#interval, settings.gyroSampling === 'mean');
    this.step = new KalmanStep(this.state, this.#interval, tuning);
    this.reset();
  }

  reset(): void {
    this.state.reset();
    this.#earthKnown = false;
    this.#realign();
  }

  restore(saved: SavedState, realign: boolean): void {
    const state = this.state;
    this.reset();
    importState(state, saved);
    this.#earthKnown = saved.fieldLength > 0;
    if (this.#earthKnown && this.#usesField && !realign) state.size = STATE_SIZE;
    else state.setFieldAside();
    if (realign) {
      for (let axis = 0; axis < 3; axis++) state.covariance[diagonal(GYRO_BIAS + axis)] += RESTART_BIAS ** 2;
      for (let axis = 0; axis < 2; axis++)
        state.covariance[diagonal(EARTH_FIELD + axis)] += RESTART_FIELD ** 2;
      this.#realign();
    } else {
      this.aligned = true;
      this.#trackedS = this.#tuning.intervalS / INTERVAL_GROWTH;
      this.#sinceFieldS = state.size === STATE_SIZE ? 0 : FIELD_TIMEOUT_S;
    }
    this.#updateFlags();
  }

  /** Returns whether anything but the quaternion has changed. */
  tick(sample: Sample): boolean {
    const strapdown = this.strapdown;
    if (sample.gap || (strapdown.unseenRad > LARGEST_UNSEEN_RAD && !sample.gyroClipped)) this.#bridgeGap();
    strapdown.correct(sample);
    const hasField = this.#usesField && this.#fieldGate.admits(sample, strapdown.rate);
    if (!this.aligned) {
      this.#align(sample, hasField);
      return true;
    }
    if (sample.stepS === 0) return false;
    strapdown.integrate(sample);
    strapdown.accumulate(sample, hasField);
    const firstField = hasField && this.state.size === INERTIAL_SIZE;
    if (!firstField && this.#interval.durationS + 0.5 * sample.stepS < this.#intervalS) return false;
    this.#endInterval(sample, firstField);
    return true;
  }

  /** Readings far beyond any sensor's can break the arithmetic. Nothing learnt from them is worth keeping. */
  #startOver(): void {
    this.reset();
    this.#bridgeGap();
  }

  #bridgeGap(): void {
    this.state.covariance[diagonal(HEADING)] += GAP_TURN ** 2;
    this.#realign();
  }

  /** Finds the attitude afresh, and keeps what was learnt about the sensors. */
  #realign(): void {
    this.aligned = false;
    this.alignments++;
    this.#trackedS = 0;
    this.#intervalS = FIRST_INTERVAL_S;
    this.#sinceFieldS = FIELD_TIMEOUT_S;
    this.#alignment.restart();
    this.#fieldGate.restart();
    this.#interval.clear();
    this.strapdown.forgetHistory();
    this.step.restart();
    this.state.setFieldAside();
    this.state.reopen(TILT, 2);
    this.state.forgetMotion();
    this.#updateFlags();
  }

  #align(sample: Sample, hasField: boolean): void {
    const alignment = this.#alignment;
    // Without an accelerometer the attitude is relative to the first one, and still follows the gyro.
    if (sample.stepS > 0 && alignment.started) this.strapdown.integrate(sample);
    alignment.addForce(sample, this.strapdown.specificForce);
    // Until gravity has been seen, up could be any way.
    const tiltVariance = alignment.forceCount > 0 ? ROUGH_TILT_VARIANCE : UNKNOWN_TILT_VARIANCE;
    for (let axis = 0; axis < 2; axis++) this.state.covariance[diagonal(TILT + axis)] = tiltVariance;
    this.foundNorth = false;
    if (hasField && alignment.forceCount > 0) this.#pointNorth(sample);
    this.#updateFlags();
    if (alignment.forceCount === 0 || (this.#aided && !alignment.isComplete())) return;
    this.aligned = true;
    this.#interval.clear();
    alignment.handOver();
    if (alignment.fieldCount > 0) this.#takeUpField();
  }

  #pointNorth(sample: Sample): void {
    this.#alignment.addField(sample.mag, !this.#earthKnown);
    this.state.reopen(HEADING, 1);
    this.foundNorth = !this.#earthKnown;
    this.#sinceFieldS = 0;
  }

  #takeUpField(): void {
    if (this.state.fieldLength === 0) return;
    this.state.size = STATE_SIZE;
    if (!this.#earthKnown) this.state.reopen(EARTH_FIELD, STATE_SIZE - EARTH_FIELD);
    this.#earthKnown = true;
  }

  #endInterval(sample: Sample, firstField: boolean): void {
    const interval = this.#interval;
    interval.close();
    this.#trackedS += interval.durationS;
    this.#intervalS = Math.min(this.#tuning.intervalS, FIRST_INTERVAL_S + INTERVAL_GROWTH * this.#trackedS);
    this.#sinceFieldS = interval.fieldS > 0 ? 0 : this.#sinceFieldS + interval.durationS;
    if (this.#aided) this.step.run();
    else this.step.prediction.apply();
    interval.clear();
    this.foundNorth = false;
    if (firstField) {
      this.#pointNorth(sample);
      this.#takeUpField();
    }
    if (!this.state.isSound()) this.#startOver();
    else if (this.step.motion.lost) this.#bridgeGap();
    this.#updateFlags();
  }

  #updateFlags(): void {
    const unaided = this.#sinceFieldS >= FIELD_TIMEOUT_S;
    this.flags =
      (this.#trackedS < SETTLING_S ? Flag.aligning : 0) |
      (this.step.rest.atRest ? Flag.atRest : 0) |
      (unaided ? Flag.headingUnaided : this.step.magnetic.disturbed ? Flag.magneticDisturbance : 0);
  }
}
