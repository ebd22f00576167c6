import { choleskyFactor, choleskySolve } from './cholesky.js';
import type { KalmanStep, StepObserver } from './kalman-step.js';
import { LAYOUT, type State } from './state.js';

const { HEADING, STATE_SIZE } = LAYOUT;
const CELLS = STATE_SIZE * STATE_SIZE;

/** The filter at one Kalman step, or at the end of an alignment. */
export interface Knot {
  /** The sample after which it stands. */
  sampleIndex: number;
  size: number;
  fieldLength: number;
  /** After the step's correction. */
  values: Float64Array;
  correction: Float64Array;
  /** How this knot's error follows from the next one's. Undefined where the chain ends. */
  gain: Float32Array | undefined;
  /** The covariance that remains when the next knot is known. */
  remainder: Float32Array;
  /** Whether the heading was set afresh before the next knot. */
  headingBreaks: boolean;
}

/** Records the forward filter, and then runs Rauch, Tung and Striebel's smoother back over the same model. */
export class BackwardPass implements StepObserver {
  readonly knots: Knot[] = [];
  /** The sample being processed. */
  sampleIndex = 0;

  readonly #lastCovariance = new Float64Array(CELLS);
  readonly #factor = new Float64Array(CELLS);
  readonly #cross = new Float64Array(CELLS);
  readonly #gain = new Float64Array(CELLS);

  /** Adds a knot. With no correction it starts a new chain, as the one before it never gets a gain. */
  mark(state: State, correction: Float64Array = new Float64Array(STATE_SIZE)): void {
    this.#lastCovariance.set(state.covariance);
    this.knots.push({
      sampleIndex: this.sampleIndex,
      size: state.size,
      fieldLength: state.fieldLength,
      values: state.values.map((value, index) => value + correction[index]),
      correction: correction.slice(),
      gain: undefined,
      remainder: Float32Array.from(state.covariance),
      headingBreaks: false,
    });
    state.reopened = 0;
  }

  /** gain = P⁺ Fᵀ (P⁻)⁻¹, and remainder = P⁺ − gain F P⁺. */
  predicted({ state, prediction }: KalmanStep): void {
    const knot = this.knots[this.knots.length - 1];
    const cross = this.#cross,
      gain = this.#gain,
      size = knot.size;
    cross.set(this.#lastCovariance);
    for (let row = 0; row < size; row++) {
      prediction.transition(cross, row * STATE_SIZE);
      // A state that was reopened owes nothing to its past.
      for (let column = 0; column < STATE_SIZE; column++) {
        if (column >= size || state.reopened & (1 << column)) cross[row * STATE_SIZE + column] = 0;
      }
    }
    this.#factor.set(state.covariance);
    choleskyFactor(this.#factor, size, STATE_SIZE);
    gain.set(cross);
    for (let row = 0; row < size; row++) {
      choleskySolve(gain, row * STATE_SIZE, this.#factor, size, STATE_SIZE);
      for (let column = 0; column <= row; column++) {
        let left = this.#lastCovariance[row * STATE_SIZE + column];
        for (let k = 0; k < size; k++) left -= gain[row * STATE_SIZE + k] * cross[column * STATE_SIZE + k];
        knot.remainder[row * STATE_SIZE + column] = knot.remainder[column * STATE_SIZE + row] = left;
      }
    }
    knot.gain = Float32Array.from(gain);
    knot.headingBreaks = (state.reopened & (1 << HEADING)) !== 0;
  }

  corrected({ state, filter }: KalmanStep): void {
    this.mark(state, filter.errors);
  }

  /** From the last knot to the first: sets `state` to the smoothed one, and passes the smoothed error. */
  sweep(state: State, visit: (index: number, error: Float64Array) => void): void {
    const { covariance } = state;
    const error = new Float64Array(STATE_SIZE);
    const product = new Float64Array(CELLS);
    for (let index = this.knots.length - 1; index >= 0; index--) {
      const { gain, remainder, size, values, fieldLength } = this.knots[index];
      const later = error.map((value, i) => (gain ? value + this.knots[index + 1].correction[i] : 0));
      error.fill(0);
      for (let row = 0; gain && row < size; row++) {
        for (let column = 0; column < size; column++) {
          error[row] += gain[row * STATE_SIZE + column] * later[column];
          let sum = 0;
          for (let k = 0; k < size; k++)
            sum += gain[row * STATE_SIZE + k] * covariance[column * STATE_SIZE + k];
          product[row * STATE_SIZE + column] = sum;
        }
      }
      covariance.set(remainder);
      for (let row = 0; gain && row < size; row++) {
        for (let column = 0; column <= row; column++) {
          let sum = covariance[row * STATE_SIZE + column];
          for (let k = 0; k < size; k++) sum += product[row * STATE_SIZE + k] * gain[column * STATE_SIZE + k];
          covariance[row * STATE_SIZE + column] = covariance[column * STATE_SIZE + row] = sum;
        }
      }
      state.size = size;
      state.fieldLength = fieldLength;
      for (let i = 0; i < STATE_SIZE; i++) state.values[i] = values[i] + error[i];
      visit(index, error);
    }
  }
}
