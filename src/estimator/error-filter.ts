import { LAYOUT, type State } from './state.js';

const { STATE_SIZE } = LAYOUT;

/** One scalar measurement: residual ≈ Σ slopes[i] · error of states[i], with noise. */
export class Measurement {
  readonly states: Int32Array;
  readonly slopes: Float64Array;
  residual = 0;
  noiseVariance = 0;
  /** The residual less what earlier measurements of this step explain. Set by `project`, as is the next. */
  innovation = 0;
  /** The variance that the state's own uncertainty gives the innovation. */
  stateVariance = 0;

  constructor(states: readonly number[]) {
    this.states = Int32Array.from(states);
    this.slopes = new Float64Array(states.length).fill(1);
  }
}

/** The most measurements between two commits. */
const BATCH = 3;

/**
 * The measurement half of the error-state Kalman filter. Measurements are scalar and sequential, so nothing is
 * inverted, but the covariance is rewritten only once for a batch of them: that pass is the filter's main cost.
 */
export class ErrorFilter {
  /** The estimated errors of this step so far. */
  readonly errors = new Float64Array(STATE_SIZE);

  readonly #state: State;
  /** For each measurement of the batch, P Hᵀ / √S. The covariance loses the outer product of each. */
  readonly #spreads = new Float64Array(BATCH * STATE_SIZE);
  /** For each, innovation / √S. */
  readonly #surprises = new Float64Array(BATCH);
  /** P Hᵀ of the measurement that was last projected. */
  readonly #latest = new Float64Array(STATE_SIZE);
  #pending = 0;

  constructor(state: State) {
    this.#state = state;
  }

  /** Works out the innovation and its variance. The measurement takes effect only if `accept` follows. */
  project(measurement: Measurement): void {
    const { covariance, size } = this.#state;
    const { states, slopes } = measurement;
    const spreads = this.#spreads,
      terms = states.length;
    // How far this measurement overlaps each earlier one of the batch. Slots not yet in use hold zeros.
    let innovation = measurement.residual,
      a = 0,
      b = 0;
    for (let term = 0; term < terms; term++) {
      const state = states[term],
        slope = slopes[term];
      innovation -= slope * this.errors[state];
      a += slope * spreads[state];
      b += slope * spreads[STATE_SIZE + state];
    }
    innovation -= a * this.#surprises[0] + b * this.#surprises[1];

    const latest = this.#latest;
    const firstRow = states[0] * STATE_SIZE,
      firstSlope = slopes[0];
    for (let i = 0; i < size; i++) {
      latest[i] = covariance[firstRow + i] * firstSlope - a * spreads[i] - b * spreads[STATE_SIZE + i];
    }
    for (let term = 1; term < terms; term++) {
      const slope = slopes[term],
        row = states[term] * STATE_SIZE;
      if (slope === 0) continue;
      for (let i = 0; i < size; i++) latest[i] += covariance[row + i] * slope;
    }
    let variance = 0;
    for (let term = 0; term < terms; term++) variance += slopes[term] * latest[states[term]];
    measurement.innovation = innovation;
    measurement.stateVariance = Math.max(variance, 0);
  }

  /** Adds the measurement that was last projected to the batch. */
  accept(measurement: Measurement): void {
    const spreads = this.#spreads,
      own = this.#pending * STATE_SIZE,
      size = this.#state.size;
    const weight = 1 / Math.sqrt(measurement.stateVariance + measurement.noiseVariance);
    for (let i = 0; i < size; i++) spreads[own + i] = this.#latest[i] * weight;
    this.#surprises[this.#pending++] = measurement.innovation * weight;
  }

  /** Applies the batch. States before `firstCorrected` keep their values and their uncertainty. */
  commit(firstCorrected: number): void {
    if (this.#pending === 0) return;
    const { covariance, size } = this.#state;
    const spreads = this.#spreads,
      surprises = this.#surprises;
    for (let row = firstCorrected; row < size; row++) {
      const a = spreads[row],
        b = spreads[STATE_SIZE + row],
        c = spreads[2 * STATE_SIZE + row];
      this.errors[row] += a * surprises[0] + b * surprises[1] + c * surprises[2];
      for (
        let column = 0, at = row * STATE_SIZE, mirror = row;
        column <= row;
        column++, at++, mirror += STATE_SIZE
      ) {
        const loss =
          a * spreads[column] + b * spreads[STATE_SIZE + column] + c * spreads[2 * STATE_SIZE + column];
        covariance[mirror] = covariance[at] -= loss;
      }
    }
    spreads.fill(0);
    this.#pending = 0;
  }
}
