import { quaternionFromRotationVector } from '../math/axis-angle.js';
import { createQuaternion, multiplyQuaternions } from '../math/quaternion.js';
import { createVector } from '../math/vector.js';
import type { AidContext } from './aids/aid.js';
import { MagneticAid } from './aids/magnetic.js';
import { MotionAid } from './aids/motion.js';
import { RestAid } from './aids/rest.js';
import { DriftWatch } from './drift-watch.js';
import { ErrorFilter } from './error-filter.js';
import type { Interval } from './interval.js';
import { Prediction } from './prediction.js';
import { LAYOUT, type State } from './state.js';
import type { Tuning } from './tuning.js';

const { INERTIAL_SIZE, TILT, VELOCITY } = LAYOUT;

/** For the smoother, which has to see the covariance on both sides of the measurements. */
export interface StepObserver {
  predicted(step: KalmanStep): void;
  corrected(step: KalmanStep): void;
}

/** The slow half of the estimator: one error-state Kalman step over the sums of an interval. */
export class KalmanStep implements AidContext {
  readonly state: State;
  readonly interval: Interval;
  readonly tuning: Tuning;
  readonly filter: ErrorFilter;
  readonly prediction: Prediction;
  readonly motion: MotionAid;
  readonly rest: RestAid;
  readonly magnetic: MagneticAid;
  observer: StepObserver | undefined;

  readonly #drift: DriftWatch;
  readonly #turn = createVector();
  readonly #increment = createQuaternion();

  constructor(state: State, interval: Interval, tuning: Tuning) {
    this.state = state;
    this.interval = interval;
    this.tuning = tuning;
    this.filter = new ErrorFilter(state);
    this.prediction = new Prediction(state, interval, tuning);
    this.motion = new MotionAid(this);
    this.#drift = new DriftWatch(this);
    this.rest = new RestAid(this);
    this.magnetic = new MagneticAid(this, this.rest);
  }

  restart(): void {
    this.motion.restart();
    this.rest.restart();
    this.#drift.restart();
    this.magnetic.restart();
  }

  run(): void {
    const hasField = this.interval.fieldS > 0 && this.state.size > INERTIAL_SIZE;
    this.prediction.apply();
    this.motion.prepare();
    this.rest.prepare();
    if (hasField) this.magnetic.prepare();
    this.#drift.prepare();
    this.observer?.predicted(this);

    this.motion.measure();
    this.rest.measure();
    if (hasField) this.magnetic.measure();
    this.#drift.observe();
    this.observer?.corrected(this);
    this.#fold();
  }

  /** Moves the estimated errors into the state. */
  #fold(): void {
    const { values, levelFromBody, size } = this.state;
    const { errors } = this.filter;
    this.#turn[0] = errors[TILT];
    this.#turn[1] = errors[TILT + 1];
    multiplyQuaternions(
      levelFromBody,
      quaternionFromRotationVector(this.#increment, this.#turn),
      levelFromBody,
    );
    for (let i = VELOCITY; i < size; i++) values[i] += errors[i];
    for (let i = 0; i < size; i++) errors[i] = 0;
    this.state.reopened = 0;
  }
}
