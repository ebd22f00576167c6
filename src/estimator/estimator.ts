import { InputError } from '../errors.js';
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { createQuaternion, multiplyQuaternions, normalizeQuaternion } from '../math/quaternion.js';
import { copyVector, dot, type Numbers } from '../math/vector.js';
import { isUsableReading, Sample } from '../sensors/sample.js';
import { MagneticAid } from './aids/magnetic.js';
import { MotionAid } from './aids/motion.js';
import { RestAid } from './aids/rest.js';
import { levelFromForce, yawOf } from './alignment.js';
import { Attitude } from './attitude.js';
import { ErrorFilter } from './error-filter.js';
import { Flag } from './flags.js';
import { Interval } from './interval.js';
import { Prediction } from './prediction.js';
import { checkSettings, type EstimatorSettings } from './settings.js';
import {
  ACCEL_BIAS,
  diagonal,
  DISTURBANCE,
  EARTH_FIELD,
  GYRO_BIAS,
  GYRO_SCALE,
  HARD_IRON,
  HEADING,
  INERTIAL_SIZE,
  MAG_DELAY,
  State,
  STATE_SIZE,
  TILT,
  VELOCITY,
} from './state.js';
import { Strapdown } from './strapdown.js';
import { DEFAULT_TUNING, type Tuning } from './tuning.js';

/** One gyro sample, with whatever else was measured since the last. */
export interface Reading {
  /** The time since the previous reading. */
  stepS: number;
  /** rad/s */
  gyro: Numbers;
  /** m/s², +9.81 on the axis that points up. */
  accel?: Numbers;
  /** Any unit. */
  mag?: Numbers;
}

const ALIGNING_S = 1;

/** Attitude from a gyro, an accelerometer and, if there is one, a magnetometer. */
export class Estimator {
  /** The latest estimate, body to ENU. Every update rewrites this object. */
  readonly attitude = new Attitude();

  readonly #settings: EstimatorSettings;
  readonly #tuning: Tuning = DEFAULT_TUNING;
  readonly #state = new State();
  readonly #interval = new Interval();
  readonly #strapdown: Strapdown;
  readonly #prediction = new Prediction(this.#state, this.#interval, this.#tuning);
  readonly #filter = new ErrorFilter(this.#state);
  readonly #motion = new MotionAid();
  readonly #rest = new RestAid();
  readonly #magnetic = new MagneticAid();
  readonly #variances = new Float64Array(STATE_SIZE);
  readonly #worldFromLevel = createQuaternion();
  readonly #sample = new Sample();
  #levelled = false;
  #alignedS = 0;
  #sinceFieldS = Infinity;
  #yawOffsetRad = 0;

  constructor(settings: EstimatorSettings = {}) {
    checkSettings(settings);
    this.#settings = { ...settings };
    this.#strapdown = new Strapdown(this.#state, this.#interval, settings.gyroSampling === 'mean');
    const tuning = this.#tuning;
    this.#variances
      .fill(0.04, TILT)
      .fill(0.25, VELOCITY)
      .fill(tuning.accelBiasSigma ** 2, ACCEL_BIAS)
      .fill(tuning.gyroScaleSigma ** 2, GYRO_SCALE)
      .fill(tuning.gyroBiasSigma ** 2, GYRO_BIAS)
      .fill(0.25, HEADING)
      .fill(0.04, EARTH_FIELD)
      .fill(tuning.hardIronSigma ** 2, HARD_IRON)
      .fill(tuning.magDelaySigmaS ** 2, MAG_DELAY)
      .fill(tuning.disturbanceSigma ** 2, DISTURBANCE);
    this.reset();
  }

  /** Forgets everything, the learnt bias too. */
  reset(): void {
    this.#state.values.fill(0);
    this.#state.levelFromBody.set([1, 0, 0, 0]);
    this.#state.reopen(0, STATE_SIZE, this.#variances);
    this.#state.covariance[diagonal(HEADING)] = 0;
    this.#yawOffsetRad = 0;
    this.#realign();
  }

  /** Makes the present yaw read `yawDeg`, anticlockwise from east. */
  tare(yawDeg = 0): void {
    this.#yawOffsetRad += yawDeg * RADIANS_PER_DEGREE - yawOf(this.attitude.quaternion);
    this.#refresh();
  }

  update(reading: Reading): Attitude {
    const sample = this.#sample;
    sample.stepS = reading.stepS;
    sample.timeS += reading.stepS;
    sample.hasAccel = reading.accel !== undefined;
    sample.hasMag = reading.mag !== undefined;
    copyVector(sample.gyro, reading.gyro);
    if (reading.accel) copyVector(sample.accel, reading.accel);
    if (reading.mag) copyVector(sample.mag, reading.mag);
    if (!(sample.stepS >= 0 && isUsableReading(sample.gyro)))
      throw new InputError('A reading needs stepS and three finite gyro rates.');
    return this.tick(sample);
  }

  /** The same as `update`, for a sample that has been through the clock. */
  tick(sample: Sample): Attitude {
    const strapdown = this.#strapdown;
    const aided = this.#settings.filter !== 'gyro';
    if (sample.gap) this.#realign();
    strapdown.correct(sample);
    if (!this.#levelled) {
      this.#level(sample);
    } else if (sample.stepS > 0) {
      strapdown.integrate(sample);
      strapdown.accumulate(sample);
      if (sample.hasMag && aided && this.#settings.useMagnetometer !== false)
        strapdown.accumulateField(sample.mag);
      if (this.#interval.durationS >= this.#tuning.intervalS) this.#kalmanStep(aided);
    }
    this.#publish(sample);
    return this.attitude;
  }

  #realign(): void {
    this.#levelled = false;
    this.#alignedS = 0;
    this.#sinceFieldS = Infinity;
    this.#magnetic.fieldLength = 0;
    this.#state.size = INERTIAL_SIZE;
    this.#state.values.fill(0, 0, ACCEL_BIAS);
    this.#state.reopen(0, ACCEL_BIAS, this.#variances);
    this.#interval.clear();
    this.#strapdown.forgetHistory();
  }

  #level(sample: Sample): void {
    if (!sample.hasAccel || dot(sample.accel, sample.accel) === 0) return;
    this.#state.values[HEADING] += yawOf(this.#state.levelFromBody);
    levelFromForce(this.#state.levelFromBody, sample.accel);
    this.#levelled = true;
    this.#refresh();
  }

  #kalmanStep(aided: boolean): void {
    const state = this.#state,
      interval = this.#interval,
      filter = this.#filter,
      tuning = this.#tuning;
    this.#alignedS += interval.durationS;
    this.#sinceFieldS += interval.durationS;
    this.#prediction.apply();
    if (interval.fieldCount > 0 && dot(interval.field, interval.field) > 0) {
      if (this.#magnetic.fieldLength === 0) this.#magnetic.start(state, interval, this.#variances);
      this.#magnetic.apply(filter, state, interval, tuning);
      this.#sinceFieldS = 0;
    }
    if (aided) {
      this.#motion.apply(filter, state, interval, tuning);
      this.#rest.apply(filter, interval, tuning);
      filter.fold();
    }
    interval.clear();
    this.#refresh();
  }

  #refresh(): void {
    const { values, covariance } = this.#state;
    const halfHeading = (values[HEADING] + this.#yawOffsetRad) / 2;
    this.#worldFromLevel[0] = Math.cos(halfHeading);
    this.#worldFromLevel[3] = Math.sin(halfHeading);
    this.attitude.tiltSigmaRad = Math.sqrt(covariance[diagonal(TILT)] + covariance[diagonal(TILT + 1)]);
    this.attitude.headingSigmaRad = Math.sqrt(covariance[diagonal(HEADING)]);
    for (let axis = 0; axis < 3; axis++) this.attitude.gyroBias[axis] = values[GYRO_BIAS + axis];
  }

  #publish(sample: Sample): void {
    const attitude = this.attitude;
    attitude.timeS = sample.timeS;
    multiplyQuaternions(attitude.quaternion, this.#worldFromLevel, this.#state.levelFromBody);
    normalizeQuaternion(attitude.quaternion, attitude.quaternion);
    copyVector(attitude.rate, this.#strapdown.rate);
    copyVector(attitude.specificForce, this.#strapdown.specificForce);
    attitude.flags =
      (this.#alignedS < ALIGNING_S ? Flag.aligning : 0) |
      (this.#rest.atRest ? Flag.atRest : 0) |
      (this.#magnetic.disturbed ? Flag.magneticDisturbance : 0) |
      (this.#sinceFieldS > 1 ? Flag.headingUnaided : 0) |
      (sample.gyroClipped || sample.accelClipped ? Flag.clipped : 0) |
      (sample.gap ? Flag.gap : 0);
  }
}
