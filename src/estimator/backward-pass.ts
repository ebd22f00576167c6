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
      remainder: new Float32Array(state.covariance),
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
        const left =
          this.#lastCovariance[row * STATE_SIZE + column] - rowProduct(gain, row, cross, column, size);
        knot.remainder[row * STATE_SIZE + column] = knot.remainder[column * STATE_SIZE + row] = left;
      }
    }
    knot.gain = new Float32Array(gain);
    knot.headingBreaks = (state.reopened & (1 << HEADING)) !== 0;
  }

  corrected({ state, filter }: KalmanStep): void {
    this.mark(state, filter.errors);
  }

  /** From the last knot to the first: sets `state` to the smoothed one, and passes the smoothed error. */
  sweep(state: State, visit: (index: number, error: Float64Array) => void): void {
    const error = new Float64Array(STATE_SIZE);
    for (let index = this.knots.length - 1; index >= 0; index--) {
      const knot = this.knots[index];
      if (knot.gain) {
        this.#gain.set(knot.gain);
        this.#carryErrorBack(error, this.knots[index + 1].correction, knot.size);
        this.#carryCovarianceBack(state.covariance, knot);
      } else {
        error.fill(0);
        state.covariance.set(knot.remainder);
      }
      state.size = knot.size;
      state.fieldLength = knot.fieldLength;
      for (let i = 0; i < STATE_SIZE; i++) state.values[i] = knot.values[i] + error[i];
      visit(index, error);
    }
  }

  /** error = gain · (the next knot's error + its correction). */
  #carryErrorBack(error: Float64Array, correction: Float64Array, size: number): void {
    const later = this.#cross;
    for (let i = 0; i < size; i++) later[i] = error[i] + correction[i];
    error.fill(0);
    for (let row = 0; row < size; row++) error[row] = rowProduct(this.#gain, row, later, 0, size);
  }

  /** covariance = remainder + gain · (the next knot's covariance) · gainᵀ. */
  #carryCovarianceBack(covariance: Float64Array, { remainder, size }: Knot): void {
    const gain = this.#gain,
      product = this.#cross;
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < size; column++)
        product[row * STATE_SIZE + column] = rowProduct(gain, row, covariance, column, size);
    }
    covariance.set(remainder);
    for (let row = 0; row < size; row++) {
      for (let column = 0; column <= row; column++) {
        covariance[column * STATE_SIZE + row] = covariance[row * STATE_SIZE + column] += rowProduct(
          product,
          row,
          gain,
          column,
          size,
        );
      }
    }
  }
}

/** The dot product of a row of one matrix with a row of another. */
function rowProduct(
  first: Float64Array,
  firstRow: number,
  second: Float64Array,
  secondRow: number,
  size: number,
): number {
  let sum = 0;
  for (let k = 0, a = firstRow * STATE_SIZE, b = secondRow * STATE_SIZE; k < size; k++)
    sum += first[a + k] * second[b + k];
  return sum;
}
