import { createVector, setVector } from '../math/vector.js';
import type { Sample } from '../sensors/sample.js';
import { STANDARD_GRAVITY } from '../sensors/units.js';
import { Alignment } from './alignment.js';
import { Bank } from './bank.js';
import { FieldGate } from './field-gate.js';
import { Flag } from './flags.js';
import type { SharedInput, StepObserver } from './hypothesis.js';
import { Interval } from './interval.js';
import { importState, type SavedState } from './saved-state.js';
import type { EstimatorSettings } from './settings.js';
import { LAYOUT, State } from './state.js';
import { Stillness } from './stillness.js';
import { Strapdown } from './strapdown.js';
import type { Tuning } from './tuning.js';

const { TILT, VELOCITY, GYRO_BIAS, HEADING, EARTH_FIELD } = LAYOUT;

/** The aligning flag stays up this long after the Kalman filter takes over. */
const SETTLING_S = 0.5;
/** Kalman steps come this often at first, while the errors are large, and slow down by this share of the time. */
const FIRST_INTERVAL_S = 0.05;
const INTERVAL_GROWTH = 0.05;
/** Without a reading for this long, the heading is unaided. */
const FIELD_TIMEOUT_S = 1;
/** Of one axis, in rad²: a tilt from a few force readings, and one from none. */
const ROUGH_TILT_VARIANCE = 0.3 ** 2;
const UNKNOWN_TILT_VARIANCE = Math.PI ** 2 / 2;
/** How far the body may have turned unseen in a gap, rad. */
const GAP_TURN = 1;
/** Clipping that may have hidden more than this leaves errors too large to be linear, and counts as a gap. */
const LARGEST_UNSEEN_RAD = 0.4;
/** From one power-up to the next: the change of gyro bias in rad/s, and of the earth's field in its lengths. */
const RESTART_BIAS = 0.002;
const RESTART_FIELD = 0.1;
/** The force is averaged over this time to see whether it points up. */
const GRAVITY_MEMORY_S = 2;
/** It may fail to for a second after an alignment, which is easily wrong. Later it may for longer than a loop takes to fly. */
const FIRST_ASTRAY_S = 1;
const LONGEST_ASTRAY_S = 10;

/** Follows the attitude in the level frame: alignment first, then strapdown ticks with a Kalman step now and then. */
export class Tracker implements SharedInput {
  /** What the strapdown runs on: the bank's mean after each step. */
  readonly state = new State();
  readonly interval = new Interval();
  readonly stillness: Stillness;
  readonly strapdown: Strapdown;
  readonly bank: Bank;
  observer: StepObserver | undefined;
  /** Called when the attitude is about to be given up and found afresh. */
  onRealign: (() => void) | undefined;
  /** The flags that change only with the state. */
  flags: number = Flag.aligning | Flag.headingUnaided;
  /** False while the first attitude is still being averaged. */
  aligned = false;
  /** Whether an interval is complete, and `correct` must run before the next tick. */
  stepIsDue = false;
  /** Whether the last change of state set the heading from the field for the first time. */
  foundNorth = false;

  readonly #tuning: Tuning;
  readonly #aided: boolean;
  readonly #usesField: boolean;
  readonly #alignment: Alignment;
  readonly #fieldGate = new FieldGate();
  /** A magnetometer's first reading after the alignment, which waits for the step. */
  readonly #lateField = createVector();
  #hasLateField = false;
  readonly #meanForce = createVector();
  #astrayS = 0;
  #earthKnown = false;
  /** Whether a field has set the heading since the start. A saved state brings the earth's field, but not that. */
  #northKnown = false;
  #trackedS = 0;
  #intervalS = 0;
  #sinceFieldS = 0;

  constructor(settings: EstimatorSettings, tuning: Tuning) {
    this.#tuning = tuning;
    this.#aided = settings.filter !== 'gyro';
    this.#usesField = this.#aided && settings.useMagnetometer !== false;
    this.#alignment = new Alignment(this.state, tuning);
    this.stillness = new Stillness(this.interval, this.state, tuning);
    this.strapdown = new Strapdown(this.state, this.interval, settings.gyroSampling === 'mean');
    this.bank = new Bank(this, tuning, this.#aided ? (settings.preset ?? 'auto') : 'handheld');
    this.reset();
  }

  reset(): void {
    this.bank.reset();
    this.bank.general.reset();
    this.#earthKnown = this.#northKnown = false;
    this.#realign();
  }

  restore(saved: SavedState, realign: boolean): void {
    const { general } = this.bank;
    this.reset();
    importState(general, saved);
    this.#earthKnown = saved.fieldLength > 0;
    if (realign) {
      general.filter.noise.fill(RESTART_BIAS ** 2, GYRO_BIAS, GYRO_BIAS + 3);
      general.filter.noise.fill(RESTART_FIELD ** 2, EARTH_FIELD, EARTH_FIELD + 2);
      this.#realign();
      return;
    }
    general.useField(this.#earthKnown && this.#usesField);
    this.#northKnown = this.#earthKnown;
    general.restartAids();
    this.bank.begin(saved.travelKind ? 'restored' : 'motion', saved.travelKind);
    this.bank.mix();
    this.interval.open(this.state.levelFromBody);
    this.aligned = true;
    this.#trackedS = this.#tuning.intervalS / INTERVAL_GROWTH;
    this.#sinceFieldS = general.hasField ? 0 : FIELD_TIMEOUT_S;
    this.#updateFlags();
  }

  /** The cheap half: moves the attitude on by one sample. Returns whether anything else has changed. */
  tick(sample: Sample): boolean {
    const { strapdown, interval } = this;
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
    this.#hasLateField = hasField && !this.bank.general.hasField;
    if (this.#hasLateField) this.#lateField.set(sample.mag);
    this.stepIsDue = this.#hasLateField || interval.durationS + 0.5 * sample.stepS >= this.#intervalS;
    return false;
  }

  /** The dear half: a Kalman step over the interval that has just ended. */
  correct(): void {
    const { bank, interval } = this;
    this.stepIsDue = this.foundNorth = false;
    interval.close();
    this.#trackedS += interval.durationS;
    this.#intervalS = Math.min(this.#tuning.intervalS, FIRST_INTERVAL_S + INTERVAL_GROWTH * this.#trackedS);
    this.#sinceFieldS = interval.fieldS > 0 ? 0 : this.#sinceFieldS + interval.durationS;
    if (this.#aided) {
      this.stillness.observe();
      bank.step();
    } else bank.general.predict();
    if (!bank.leader.isSound()) this.#startOver();
    else if (this.#aided && this.#isLost()) this.#bridgeGap();
    else {
      bank.mix();
      if (this.#hasLateField) this.#takeUpLateField();
      interval.open(this.state.levelFromBody);
      this.#updateFlags();
    }
  }

  /** Readings far beyond any sensor's can break the arithmetic. Nothing learnt from them is worth keeping. */
  #startOver(): void {
    this.onRealign?.();
    this.reset();
    this.#bridgeGap();
  }

  #bridgeGap(): void {
    this.onRealign?.();
    this.bank.collapse();
    // The yaw is the best that there is, so the turn since the last step is kept.
    this.bank.general.state.levelFromBody.set(this.state.levelFromBody);
    this.bank.general.filter.noise[HEADING] += GAP_TURN ** 2;
    this.#realign();
  }

  /** Finds the attitude afresh, and keeps what was learnt about the sensors. */
  #realign(): void {
    const { general } = this.bank;
    this.aligned = this.stepIsDue = this.foundNorth = false;
    this.#trackedS = this.#astrayS = 0;
    this.#intervalS = FIRST_INTERVAL_S;
    this.#sinceFieldS = FIELD_TIMEOUT_S;
    setVector(this.#meanForce, 0, 0, STANDARD_GRAVITY);
    this.#alignment.restart();
    this.#fieldGate.restart();
    this.stillness.restart();
    this.strapdown.forgetHistory();
    general.useField(false);
    general.reopen(TILT, 2);
    general.forgetVelocity();
    general.restartAids();
    this.bank.mix();
    this.#updateFlags();
  }

  #align(sample: Sample, hasField: boolean): void {
    const alignment = this.#alignment;
    const { general } = this.bank;
    // Without an accelerometer the attitude is relative to the first one, and still follows the gyro.
    if (sample.stepS > 0 && alignment.started) this.strapdown.integrate(sample);
    alignment.addForce(sample, this.strapdown.specificForce);
    const pointsNorth = hasField && alignment.forceCount > 0;
    this.foundNorth = pointsNorth && !this.#northKnown;
    if (pointsNorth) {
      alignment.addField(sample.mag, !this.#earthKnown);
      general.reopen(HEADING, 1);
      this.#sinceFieldS = 0;
    }
    general.state.copyFrom(this.state);
    this.#updateFlags();
    this.aligned = alignment.forceCount > 0 && (!this.#aided || alignment.isComplete());
    if (this.aligned) this.#handOver();
    this.bank.mix();
    if (!this.aligned)
      this.bank.summary.tiltVariance =
        2 * (alignment.forceCount > 0 ? ROUGH_TILT_VARIANCE : UNKNOWN_TILT_VARIANCE);
  }

  /** Tells the Kalman filter how far to trust the alignment. */
  #handOver(): void {
    const { general } = this.bank;
    const { unrest, fieldCount } = this.#alignment;
    general.filter.forget(TILT, 4);
    for (let axis = 0; axis < 2; axis++) {
      // A body may be accelerating by 0.7 m/s² and moving at 0.5 m/s with no sign of it, and by more if it is shaken.
      general.filter.noise[TILT + axis] = Math.min(0.1, (0.5 + unrest) / STANDARD_GRAVITY ** 2);
      general.filter.noise[VELOCITY + axis] = 0.3 + 0.05 * unrest;
    }
    general.filter.addNoise();
    if (fieldCount > 0 && this.state.fieldLength > 0) {
      general.takeUpField(this.state, this.#earthKnown);
      this.#earthKnown = this.#northKnown = true;
    }
    this.interval.open(this.state.levelFromBody);
    this.observer?.began(general);
    this.bank.begin('alignment');
  }

  #takeUpLateField(): void {
    const { bank } = this;
    this.#alignment.addField(this.#lateField, !this.#earthKnown);
    this.foundNorth = !this.#northKnown;
    this.#sinceFieldS = 0;
    if (this.state.fieldLength === 0) return;
    for (let index = 0; index < bank.mixture.count; index++)
      bank.mixture.running[index].takeUpField(this.state, this.#earthKnown);
    this.#earthKnown = this.#northKnown = true;
    bank.mix();
  }

  /**
   * A body can be pushed hard in any direction, but it cannot fall for long while it feels its own weight. If the mean
   * force is that of gravity and far from up, the attitude is wrong beyond repair.
   */
  #isLost(): boolean {
    const { forceS } = this.interval;
    const { acceleration } = this.bank.leader.prediction;
    const mean = this.#meanForce,
      share = forceS / (GRAVITY_MEMORY_S + forceS);
    for (let axis = 0; axis < 3; axis++)
      mean[axis] += share * (acceleration[axis] + (axis === 2 ? STANDARD_GRAVITY : 0) - mean[axis]);
    const horizontal = Math.sqrt(mean[0] ** 2 + mean[1] ** 2);
    // The margin keeps free fall, where the force has no direction, from counting.
    const astray = horizontal - mean[2] > 0.1 * STANDARD_GRAVITY && mean[2] < 0.7 * STANDARD_GRAVITY;
    this.#astrayS = astray ? this.#astrayS + forceS : 0;
    return this.#astrayS > Math.min(LONGEST_ASTRAY_S, FIRST_ASTRAY_S + (this.#trackedS - this.#astrayS) / 5);
  }

  #updateFlags(): void {
    const { rest, magnetic } = this.bank.leader;
    const unaided = this.#sinceFieldS >= FIELD_TIMEOUT_S;
    this.flags =
      (this.#trackedS < SETTLING_S ? Flag.aligning : 0) |
      (rest.atRest && this.stillness.lasting ? Flag.atRest : 0) |
      (unaided ? Flag.headingUnaided : magnetic.trust.disturbed ? Flag.magneticDisturbance : 0);
  }
}
