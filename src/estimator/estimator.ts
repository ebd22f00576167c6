import { InputError } from '../errors.js';
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { copyVector, type Numbers } from '../math/vector.js';
import { isUsableReading, Sample } from '../sensors/sample.js';
import { printable } from '../wording.js';
import type { Attitude } from './attitude.js';
import { Readout } from './readout.js';
import { checkSavedState, exportState, type SavedState } from './saved-state.js';
import { checkSettings, type EstimatorSettings } from './settings.js';
import { Summary } from './summary.js';
import { Tracker } from './tracker.js';
import { tuningFor, type Tuning } from './tuning.js';

/** One gyro sample, with whatever else was measured since the last. */
export interface Reading {
  /** The time since the previous reading. Over 2 s counts as a gap, and is not integrated. */
  stepS: number;
  /** rad/s */
  gyro: Numbers;
  /** m/s², +9.81 on the axis that points up. */
  accel?: Numbers;
  /** Any unit. */
  mag?: Numbers;
}

const LONGEST_STEP_S = 2;
const MISTYPED_SENSOR = /^(acc|accl|accel(eration|erometer)?|gyr(o|oscope)?|mag(n|neto|netometer)?)$/i;

function intended(sensor: string): string {
  return { a: 'accel', g: 'gyro' }[sensor[0].toLowerCase()] ?? 'mag';
}

/** Attitude from a gyro, an accelerometer and, if there is one, a magnetometer. */
export class Estimator {
  /** The latest estimate, body to ENU. Every update rewrites this object. */
  readonly attitude: Attitude;

  readonly #tracker: Tracker;
  readonly #summary: Summary;
  readonly #readout: Readout;
  readonly #sample = new Sample();
  #keysChecked = false;

  constructor(settings?: EstimatorSettings);
  /** @internal For the tuning script. */
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- this one is left out of the published types
  constructor(settings: EstimatorSettings, tuning: Tuning);
  constructor(settings: EstimatorSettings = {}, changedTuning?: Tuning) {
    checkSettings(settings);
    const tuning = changedTuning ?? tuningFor(settings);
    this.#tracker = new Tracker(settings, tuning);
    this.#summary = new Summary(tuning);
    this.#readout = new Readout({ ...settings }, tuning);
    this.attitude = this.#readout.attitude;
    if (settings.initialState) this.restore(settings.initialState);
  }

  /** Takes one reading. An accelerometer or magnetometer value that is not finite is left out. */
  update(reading: Reading): Attitude {
    const sample = this.#sample;
    const { stepS, gyro, accel, mag } = reading;
    if (!this.#keysChecked) this.#checkKeys(reading);
    if (!(stepS >= 0 && stepS < Infinity && gyro && isUsableReading(copyVector(sample.gyro, gyro)))) {
      throw new InputError('A reading needs a stepS of 0 or more, and three finite gyro rates.');
    }
    sample.hasAccel = accel !== undefined && isUsableReading(copyVector(sample.accel, accel));
    sample.hasMag = mag !== undefined && isUsableReading(copyVector(sample.mag, mag));
    sample.timeS += stepS;
    sample.gap = stepS > LONGEST_STEP_S;
    sample.stepS = sample.gap ? 0 : stepS;
    return this.tick(sample);
  }

  /** The same as `update`, for a sample that has been through the clock. */
  tick(sample: Sample): Attitude {
    const tracker = this.#tracker;
    if (tracker.tick(sample)) this.#refresh();
    return this.#readout.write(tracker.state.levelFromBody, tracker.strapdown, sample, tracker.flags);
  }

  /** Makes the present yaw read `yawDeg`, anticlockwise from east. Tilt stays as it is. */
  tare(yawDeg = 0): void {
    if (!Number.isFinite(yawDeg)) throw new InputError('A yaw or heading must be a number of degrees.');
    this.#readout.anchor(yawDeg * RADIANS_PER_DEGREE, this.#summary);
  }

  /** Says that the body's x axis now points along this compass heading, clockwise from north. */
  setHeading(headingDeg: number): void {
    this.tare(90 - headingDeg);
  }

  /** Forgets everything, the learnt bias and any tare too. */
  reset(): void {
    this.#tracker.reset();
    this.#readout.reset();
    this.#summary.update(this.#tracker.state);
  }

  save(): SavedState {
    return exportState(this.#tracker.state, this.#readout.anchored ? this.#readout.anchorRad : null);
  }

  /**
   * Takes up a saved state. The attitude is then found afresh, as the sensor may have been moved meanwhile.
   * With `realign: false` it carries on from the saved attitude, for samples that follow on without a break.
   */
  restore(saved: SavedState, { realign = true } = {}): void {
    this.#tracker.restore(checkSavedState(saved), realign);
    if (saved.anchorRad !== null) {
      this.#readout.anchored = true;
      this.#readout.anchorRad = saved.anchorRad;
    }
    this.#readout.refresh(this.#summary.update(this.#tracker.state));
  }

  /** A mistyped sensor would pass for an absent one. Only the first reading is looked at, as this allocates. */
  #checkKeys(reading: Reading): void {
    const slip = Object.keys(reading).find((key) => MISTYPED_SENSOR.test(key) && !(intended(key) in reading));
    if (slip)
      throw new InputError(`A reading has no "${printable(slip)}". Did you mean "${intended(slip)}"?`);
    this.#keysChecked = true;
  }

  #refresh(): void {
    const summary = this.#summary.update(this.#tracker.state);
    if (this.#tracker.foundNorth) this.#readout.holdYaw(summary);
    this.#readout.refresh(summary);
  }
}
