import { quaternionFromRotationVector } from '../math/axis-angle.js';
import {
  conjugateQuaternion,
  createQuaternion,
  multiplyQuaternions,
  rotateVector,
} from '../math/quaternion.js';
import { createVector } from '../math/vector.js';
import type { AidContext } from './aids/aid.js';
import { MagneticAid } from './aids/magnetic.js';
import { RestAid } from './aids/rest.js';
import { TravelAid } from './aids/travel.js';
import { VelocityAid } from './aids/velocity.js';
import { VerticalBiasHold } from './aids/vertical-bias.js';
import { AID_COUNT } from './attitude.js';
import { DriftWatch } from './aids/drift-watch.js';
import { diagonal, ErrorFilter, type Measurement } from './error-filter.js';
import type { Interval } from './interval.js';
import { Prediction, VELOCITIES } from './prediction.js';
import { LAYOUT, State } from './state.js';
import type { Stillness } from './stillness.js';
import type { TravelModel } from './travel/models.js';
import type { Tuning } from './tuning.js';

const { TILT, VELOCITY, ACCEL_BIAS, GYRO_MATRIX, GYRO_BIAS, HEADING } = LAYOUT;
const { EARTH_FIELD, HARD_IRON, MAG_DELAY, DISTURBANCE } = LAYOUT;
const { INERTIAL_SIZE, MAGNETIC_SIZE, STATE_SIZE } = LAYOUT;

/** For the smoother, which has to see the covariance on both sides of the measurements. */
export interface StepObserver {
  /** An alignment has ended. */
  began(hypothesis: Hypothesis): void;
  predicted(hypothesis: Hypothesis): void;
  corrected(hypothesis: Hypothesis): void;
  /** `child` takes over the past of `parent`. */
  branched(child: Hypothesis, parent: Hypothesis): void;
}

/** What all hypotheses of a bank have in common. */
export interface SharedInput {
  /** The state with which the strapdown runs. */
  readonly state: State;
  readonly interval: Interval;
  readonly stillness: Stillness;
  observer: StepObserver | undefined;
}

/** The standard deviation of each state before any measurement. */
function priorSigmas(tuning: Tuning): Float64Array {
  // A tilt from one force reading, a hand's speed, any heading, and a dip from one field reading.
  const sigmas = new Float64Array(STATE_SIZE)
    .fill(0.3, TILT)
    .fill(1, VELOCITY)
    .fill(tuning.accelBiasSigma, ACCEL_BIAS)
    .fill(tuning.gyroCrossSigma, GYRO_MATRIX)
    .fill(tuning.gyroBiasSigma, GYRO_BIAS)
    .fill(1, HEADING)
    .fill(0.3, EARTH_FIELD)
    .fill(tuning.hardIronSigma, HARD_IRON)
    .fill(tuning.magDelaySigmaS, MAG_DELAY)
    .fill(0, DISTURBANCE);
  for (let axis = 0; axis < 3; axis++) sigmas[GYRO_MATRIX + 4 * axis] = tuning.gyroScaleSigma;
  return sigmas;
}

/** One error-state Kalman filter, under one assumption about how the body moves. */
export class Hypothesis implements AidContext {
  readonly state = new State();
  readonly filter = new ErrorFilter();
  readonly interval: Interval;
  readonly stillness: Stillness;
  readonly prediction: Prediction;
  readonly tuning: Tuning;
  readonly velocity: VelocityAid;
  /** Where there is one, it stands in for `velocity`. */
  readonly travel: TravelAid | undefined;
  readonly rest: RestAid;
  readonly magnetic: MagneticAid;
  /** Whether the magnetic states are in use. */
  hasField = false;
  /** For each aid, in the last step: the sums of squared innovations and of their variances, and a bit for its use. */
  readonly innovationSquares = new Float64Array(AID_COUNT);
  readonly innovationVariances = new Float64Array(AID_COUNT);
  aidsUsed = 0;

  readonly #shared: SharedInput;
  readonly #drift: DriftWatch;
  readonly #priorSigmas: Float64Array;
  readonly #hold: VerticalBiasHold;
  readonly #vector = createVector();
  readonly #turn = createQuaternion();

  constructor(shared: SharedInput, tuning: Tuning, model?: TravelModel) {
    this.#shared = shared;
    this.interval = shared.interval;
    this.stillness = shared.stillness;
    this.tuning = tuning;
    this.#priorSigmas = priorSigmas(tuning);
    this.prediction = new Prediction(this.state, this.interval, tuning);
    this.prediction.travels = model !== undefined;
    this.velocity = new VelocityAid(this);
    this.travel = model && new TravelAid(this, model);
    this.rest = new RestAid(this);
    this.magnetic = new MagneticAid(this, this.rest);
    this.#drift = new DriftWatch(this);
    this.#hold = new VerticalBiasHold(this);
  }

  get biasMeasured(): boolean {
    return this.rest.slowTurn.measured;
  }

  /** Forgets everything. */
  reset(): void {
    this.state.reset();
    this.reopen(0, STATE_SIZE);
    // Until there is a magnetometer, the starting yaw defines the heading.
    this.filter.forget(HEADING, 1);
    this.rest.slowTurn.measured = false;
    this.useField(false);
    this.restartAids();
  }

  restartAids(): void {
    this.velocity.restart();
    this.rest.restart();
    this.magnetic.trust.restart();
    this.#drift.restart();
    this.#hold.restart();
    this.aidsUsed = 0;
    this.innovationSquares.fill(0);
    this.innovationVariances.fill(0);
  }

  /** Starts from all that another hypothesis has learnt. */
  branchFrom(parent: Hypothesis): void {
    this.#shared.observer?.branched(this, parent);
    this.state.copyFrom(parent.state);
    this.filter.copyFrom(parent.filter);
    this.useField(parent.hasField);
    this.restartAids();
    this.rest.copyFrom(parent.rest);
    this.magnetic.trust.copyFrom(parent.magnetic.trust);
    this.prediction.sustainedAcceleration.set(parent.prediction.sustainedAcceleration);
    // The general model takes the present velocity for its zero.
    if (parent.travel) this.forgetVelocity();
  }

  /** Takes the magnetic states into use, or sets them aside as they are. */
  useField(hasField: boolean): void {
    if (!hasField) this.filter.isolate(EARTH_FIELD, MAGNETIC_SIZE - EARTH_FIELD);
    this.hasField = hasField;
    this.filter.size = this.travel ? STATE_SIZE : hasField ? MAGNETIC_SIZE : INERTIAL_SIZE;
  }

  /** Takes north, and unless that is known also the earth's field, from a state that has been aligned to the field. */
  takeUpField(aligned: State, earthKnown: boolean): void {
    const { values, levelFromBody } = this.state;
    const apart = conjugateQuaternion(this.#turn, levelFromBody);
    multiplyQuaternions(apart, aligned.levelFromBody, apart);
    values[HEADING] = aligned.values[HEADING] + 2 * Math.atan2(apart[3], apart[0]);
    this.reopen(HEADING, 1);
    this.useField(true);
    if (earthKnown) return;
    this.state.fieldLength = aligned.fieldLength;
    for (let axis = 0; axis < 2; axis++) values[EARTH_FIELD + axis] = aligned.values[EARTH_FIELD + axis];
    this.reopen(EARTH_FIELD, MAGNETIC_SIZE - EARTH_FIELD);
  }

  reopen(first: number, count: number): void {
    this.filter.forget(first, count);
    for (let index = first; index < first + count; index++)
      this.filter.noise[index] = this.#priorSigmas[index] ** 2;
    this.filter.addNoise();
  }

  forgetVelocity(): void {
    this.state.values[VELOCITY] = this.state.values[VELOCITY + 1] = 0;
    this.prediction.sustainedAcceleration.fill(0);
    this.reopen(VELOCITY, 2);
    this.travel?.begin('unknown');
  }

  /** False once a variance is negative, a value is not finite, or the gyro's errors are beyond belief. */
  isSound(): boolean {
    for (let index = 0; index < this.filter.size; index++) {
      const variance = this.filter.covariance[diagonal(index)];
      const limit = index >= GYRO_MATRIX && index < HEADING ? 1 : 1e15;
      if (!(variance >= 0 && variance < 1e30 && Math.abs(this.state.values[index]) < limit)) return false;
    }
    return true;
  }

  accept(measurement: Measurement, aid: number): void {
    this.filter.accept(measurement);
    this.reject(measurement, aid);
    this.aidsUsed |= 1 << aid;
  }

  reject(measurement: Measurement, aid: number): void {
    this.innovationSquares[aid] += measurement.innovation * measurement.innovation;
    this.innovationVariances[aid] += measurement.stateVariance + measurement.noiseVariance;
  }

  /** The time update alone. */
  predict(): void {
    this.prediction.advance(this.#shared.state);
    this.filter.predict(this.prediction);
    this.prediction.addNoise(this.filter);
  }

  /** One Kalman step over the sums of the interval. */
  step(): void {
    const hasField = this.hasField && this.interval.fieldS > 0;
    this.predict();
    this.#prepareAids(hasField);
    this.#shared.observer?.predicted(this);
    this.#measureMotion();
    this.rest.measure();
    if (hasField) this.magnetic.measure();
    this.#drift.observe();
    this.#fold();
    this.#shared.observer?.corrected(this);
    for (let index = 0; index < STATE_SIZE; index++) this.filter.errors[index] = 0;
    this.filter.reopened = 0;
  }

  #prepareAids(hasField: boolean): void {
    this.aidsUsed = 0;
    for (let aid = 0; aid < AID_COUNT; aid++) this.innovationSquares[aid] = this.innovationVariances[aid] = 0;
    if (this.travel) this.travel.prepare();
    else this.velocity.prepare();
    this.rest.prepare(this.travel !== undefined && this.travel.underWay);
    if (hasField) this.magnetic.prepare();
    this.#drift.prepare();
    this.filter.addNoise();
  }

  #measureMotion(): void {
    if (!this.hasField) this.#hold.apply(this.travel);
    if (this.travel) this.travel.measure();
    else this.velocity.measure();
    this.filter.heldShare = 0;
  }

  /** Moves the estimated errors into the state. */
  #fold(): void {
    const { values, levelFromBody } = this.state;
    const { errors, size } = this.filter;
    const vector = this.#vector;
    vector[0] = errors[TILT];
    vector[1] = errors[TILT + 1];
    vector[2] = 0;
    multiplyQuaternions(levelFromBody, quaternionFromRotationVector(this.#turn, vector), levelFromBody);
    for (let index = VELOCITY; index < size; index++) values[index] += errors[index];
    if (!this.travel) return;
    for (let axis = 0; axis < 3; axis++) vector[axis] = values[VELOCITIES[axis]];
    rotateVector(vector, this.#turn, vector);
    for (let axis = 0; axis < 3; axis++) values[VELOCITIES[axis]] = vector[axis];
  }
}
