import { InputError } from '../errors.js';
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { copyVector, type Numbers, type Vector3 } from '../math/vector.js';
import { isUsableReading, Sample } from '../sensors/sample.js';
import { printable } from '../wording.js';
import type { Attitude } from './attitude.js';
import { Readout } from './readout.js';
import { checkSavedState, exportState, type SavedState } from './saved-state.js';
import { checkSettings, tuningFor, type EstimatorSettings } from './settings.js';
import { Tracker } from './tracker.js';
import type { TravelKind } from './travel/models.js';
import type { Tuning } from './tuning.js';

/** One gyro sample, with whatever else was measured since the last. */
export interface Reading {
  /** The time since the previous reading. Over 2 s counts as a gap, and is not integrated. */
  stepS: number;
  /** rad/s */
  gyro: Numbers;
  /** m/s², +9.81 on the axis that points up. */
  accel?: Numbers | null;
  /** Any unit. */
  mag?: Numbers | null;
}

const LONGEST_STEP_S = 2;
const MISTYPED_SENSOR = /^(acc|accl|accel(eration|erometer)?|gyr(o|oscope)?|mag(n|neto|netometer)?)$/i;

function intended(sensor: string): string {
  return { a: 'accel', g: 'gyro' }[sensor[0].toLowerCase()] ?? 'mag';
}

/** Copies a sensor's values, and says whether there are any to use. */
function takeVector(out: Vector3, values: Numbers | null | undefined, sensor: string): boolean {
  if (values === undefined || values === null) return false;
  if (typeof values !== 'object' || !(2 in values))
    throw new InputError(`A reading's ${sensor} must be an array of three numbers, as in [x, y, z].`);
  return isUsableReading(copyVector(out, values));
}

/**
 * Attitude from a gyro, an accelerometer and, if there is one, a magnetometer.
 *
 * @example
 * const estimator = new Estimator();
 * const attitude = estimator.update({ stepS: 0.01, gyro: [0, 0, 0], accel: [0, 0, 9.81] });
 * console.log(attitude.rollPitchYawDeg());
 */
export class Estimator {
  /** The latest estimate, body to ENU. Every update rewrites this object. */
  readonly attitude: Attitude;

  readonly #tracker: Tracker;
  readonly #readout: Readout;
  readonly #sample = new Sample();
  readonly #headingDeg: number | undefined;
  #keysChecked = false;
  /** Whether `attitude` has yet to show the last Kalman step. */
  #stateIsNew = false;

  constructor(settings?: EstimatorSettings);
  /** @internal For the tuning script. */
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- this one is left out of the published types
  constructor(settings: EstimatorSettings, tuning: Tuning);
  constructor(settings: EstimatorSettings = {}, changedTuning?: Tuning) {
    checkSettings(settings);
    const tuning = changedTuning ?? tuningFor(settings);
    this.#tracker = new Tracker(settings, tuning);
    this.#readout = new Readout({ ...settings }, tuning);
    this.attitude = this.#readout.attitude;
    this.#headingDeg = settings.headingDeg;
    if (settings.initialState) this.restore(settings.initialState);
    if (this.#headingDeg !== undefined) this.setHeading(this.#headingDeg);
  }

  /** The last kind of travelling body that the motion has shown this to be, if any. */
  get recognized(): TravelKind | undefined {
    return this.#tracker.bank.recognized;
  }

  /** Takes one reading. An accelerometer or magnetometer value that is null or not finite is left out. */
  update(reading: Reading): Attitude {
    const sample = this.#sample;
    const { stepS, gyro, accel, mag } = reading;
    if (!this.#keysChecked) this.#checkKeys(reading);
    if (!(stepS >= 0 && stepS < Infinity && gyro && takeVector(sample.gyro, gyro, 'gyro'))) {
      throw new InputError('A reading needs a stepS of 0 or more, and three finite gyro rates.');
    }
    sample.hasAccel = takeVector(sample.accel, accel, 'accel');
    sample.hasMag = takeVector(sample.mag, mag, 'mag');
    sample.timeS += stepS;
    sample.gap = stepS > LONGEST_STEP_S;
    sample.stepS = sample.gap ? 0 : stepS;
    return this.tick(sample);
  }

  /** The same as `update`, for a sample that has been through the clock. */
  tick(sample: Sample): Attitude {
    const tracker = this.#tracker;
    if (tracker.stepIsDue) this.correct();
    if (tracker.tick(sample)) this.#takeUpState();
    if (this.#stateIsNew) this.#publishState();
    return this.#readout.write(tracker.state.levelFromBody, tracker.strapdown, sample, tracker.flags);
  }

  /**
   * Runs the Kalman step now, if one is due. Call it once the attitude is out, to keep that work off the next update,
   * which would otherwise begin with it. The results are the same either way, and `attitude` stays as it is.
   */
  correct(): void {
    if (!this.#tracker.stepIsDue) return;
    this.#tracker.correct();
    this.#takeUpState();
  }

  /** Makes the present yaw read `yawDeg`, anticlockwise from east. Tilt stays as it is. */
  tare(yawDeg = 0): void {
    if (!Number.isFinite(yawDeg)) throw new InputError('A yaw or heading must be a number of degrees.');
    this.correct();
    this.#readout.anchor(yawDeg * RADIANS_PER_DEGREE, this.#tracker.bank.summary);
  }

  /** Says that the body's x axis now points along this compass heading, clockwise from north. */
  setHeading(headingDeg: number): void {
    this.tare(90 - headingDeg);
  }

  /** Forgets everything, the learnt bias and any tare too. */
  reset(): void {
    const tracker = this.#tracker;
    tracker.reset();
    this.#readout.restart(tracker.state.levelFromBody, tracker.bank.summary, null);
    if (this.#headingDeg !== undefined) this.setHeading(this.#headingDeg);
  }

  /** All that has been learnt, as plain data for `restore` or the `initialState` setting. */
  save(): SavedState {
    const { bank, state } = this.#tracker;
    this.correct();
    return exportState(bank, state.levelFromBody, this.#readout.anchored ? this.#readout.anchorRad : null);
  }

  /**
   * Takes up a saved state, with its tare. The attitude is then found afresh, as the sensor may have been moved meanwhile.
   * With `realign: false` it carries on from the saved attitude, for samples that follow on without a break.
   */
  restore(saved: SavedState, { realign = true } = {}): void {
    const tracker = this.#tracker;
    tracker.restore(checkSavedState(saved), realign);
    this.#readout.restart(tracker.state.levelFromBody, tracker.bank.summary, saved.anchorRad);
    this.#publishState();
  }

  /** A mistyped sensor would pass for an absent one. Only the first reading is looked at, as this allocates. */
  #checkKeys(reading: Reading): void {
    const slip = Object.keys(reading).find((key) => MISTYPED_SENSOR.test(key) && !(intended(key) in reading));
    if (slip)
      throw new InputError(`A reading has no "${printable(slip)}". Did you mean "${intended(slip)}"?`);
    this.#keysChecked = true;
  }

  #takeUpState(): void {
    const { bank, foundNorth } = this.#tracker;
    this.#readout.turnTo(bank.summary, foundNorth);
    this.#stateIsNew = true;
  }

  #publishState(): void {
    const { summary, leader } = this.#tracker.bank;
    this.#readout.describe(summary, leader);
    this.#stateIsNew = false;
  }
}
