import { quaternionFromRotationVector } from '../math/axis-angle.js';
import { createQuaternion, multiplyQuaternions } from '../math/quaternion.js';
import { createVector } from '../math/vector.js';
import { HEADING, STATE_SIZE, TILT, VELOCITY, type State } from './state.js';

/** One scalar measurement: residual ≈ Σ slopes[i] · error of states[i], with noise. */
export class Measurement {
  readonly states: Int32Array;
  readonly slopes: Float64Array;
  residual = 0;
  noiseVariance = 0;
  /** States before this one are not corrected. */
  firstCorrected = 0;
  /** The residual less what earlier measurements of this step explain. Set by `project`, as is the next. */
  innovation = 0;
  /** The variance that the state's own uncertainty gives the innovation. */
  stateVariance = 0;

  constructor(states: readonly number[]) {
    this.states = Int32Array.from(states);
    this.slopes = new Float64Array(states.length).fill(1);
  }
}

/** The measurement half of the error-state Kalman filter. */
export class ErrorFilter {
  readonly errors = new Float64Array(STATE_SIZE);

  readonly #state: State;
  readonly #spread = new Float64Array(STATE_SIZE);
  readonly #turn = createVector();
  readonly #increment = createQuaternion();

  constructor(state: State) {
    this.#state = state;
  }

  project(measurement: Measurement): void {
    const { covariance, size } = this.#state;
    const { states, slopes } = measurement;
    const spread = this.#spread.fill(0);
    let innovation = measurement.residual;
    for (let term = 0; term < states.length; term++) {
      for (let i = 0; i < size; i++) spread[i] += covariance[states[term] * STATE_SIZE + i] * slopes[term];
      innovation -= slopes[term] * this.errors[states[term]];
    }
    let variance = 0;
    for (let term = 0; term < states.length; term++) variance += slopes[term] * spread[states[term]];
    measurement.innovation = innovation;
    measurement.stateVariance = variance;
  }

  /** Applies the measurement that was last projected. */
  fuse(measurement: Measurement): void {
    const { covariance, size } = this.#state;
    const spread = this.#spread;
    const weight = 1 / (measurement.stateVariance + measurement.noiseVariance);
    for (let row = measurement.firstCorrected; row < size; row++) {
      const gain = spread[row] * weight;
      this.errors[row] += gain * measurement.innovation;
      for (let column = 0; column <= row; column++) {
        covariance[column * STATE_SIZE + row] = covariance[row * STATE_SIZE + column] -=
          gain * spread[column];
      }
    }
  }

  /** Moves the estimated errors into the state. */
  fold(): void {
    const { values, levelFromBody, size } = this.#state;
    this.#turn[0] = this.errors[TILT];
    this.#turn[1] = this.errors[TILT + 1];
    multiplyQuaternions(
      levelFromBody,
      quaternionFromRotationVector(this.#increment, this.#turn),
      levelFromBody,
    );
    for (let i = VELOCITY; i < size; i++) values[i] += this.errors[i];
    values[HEADING] %= 4 * Math.PI;
    this.errors.fill(0);
  }
}
