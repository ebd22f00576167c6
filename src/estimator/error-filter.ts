import { LAYOUT } from './state.js';

const { GYRO_BIAS, INERTIAL_SIZE, STATE_SIZE } = LAYOUT;

/** The most measurements whose effect on the covariance is written in one pass. */
const BATCH = 3;
/** The most states that a transition may move. */
const MOST_MOVING = 7;
/** The gyro's bias and the heading, which lie side by side. */
const HELD_STATES = 4;

/** A matrix that may be read but not written. */
export interface ReadonlyMatrix {
  readonly [cell: number]: number;
  readonly length: number;
}

/** The transition matrix F, as what it does to a vector. */
export interface Transition {
  /** The states whose rows of F differ from the identity's, in rising order. */
  readonly moving: Int32Array;
  /** Multiplies the errors that start at `at` by F. */
  apply(errors: Float64Array, at: number): void;
}

/** One scalar measurement: residual ≈ Σ jacobian[i] · error of states[i], with white noise. */
export class Measurement {
  readonly states: Int32Array;
  readonly jacobian: Float64Array;
  /** Measured less predicted. */
  residual = 0;
  noiseVariance = 0;
  /** The residual less what earlier measurements of this step explain. Set by `project`, as is the next. */
  innovation = 0;
  /** H P Hᵀ. */
  stateVariance = 0;

  constructor(states: readonly number[]) {
    this.states = Int32Array.from(states);
    this.jacobian = new Float64Array(states.length).fill(1);
  }
}

/** Where a state's variance is in the covariance. */
export function diagonal(index: number): number {
  return index * (STATE_SIZE + 1);
}

/**
 * The linear algebra of the error-state Kalman filter, and the only code that writes its covariance. Measurements are
 * scalar and sequential, so nothing is inverted. Numbers come in arrays, as V8 allocates for a double that is passed.
 */
export class ErrorFilter {
  /** P, row by row, both triangles. Rows are STATE_SIZE apart. */
  readonly covariance: ReadonlyMatrix;
  /** The estimated errors of this step so far. */
  readonly errors = new Float64Array(STATE_SIZE);
  /** Variances that wait for `addNoise`. */
  readonly noise = new Float64Array(STATE_SIZE);
  /** How many of the states are in use. */
  size: number = INERTIAL_SIZE;
  /** One bit for each state that has lost its link with the past: since the last `predict`, and before it. */
  reopened = 0;
  reopenedBefore = 0;

  /** The states before this one keep their values and their variance: a Schmidt update. */
  firstCorrected = 0;
  /** A unit direction of gyro bias, and the share of the gain that is withheld from it and from the heading. */
  readonly heldDirection = new Float64Array(3);
  heldShare = 0;

  readonly #covariance = new Float64Array(STATE_SIZE * STATE_SIZE);
  /** For each measurement of the batch, P Hᵀ / √S. The covariance loses the outer product of each. */
  readonly #gains = new Float64Array(BATCH * STATE_SIZE);
  /** For each, innovation / √S. */
  readonly #normalized = new Float64Array(BATCH);
  /** P Hᵀ of the measurement that was last projected. */
  readonly #crossCovariance = new Float64Array(STATE_SIZE);
  readonly #scratch = new Float64Array(MOST_MOVING * STATE_SIZE);
  #pending = 0;

  constructor() {
    this.covariance = this.#covariance;
  }

  copyFrom(other: ErrorFilter): void {
    this.#covariance.set(other.#covariance);
    this.size = other.size;
    this.reopened = other.reopened;
  }

  /** Takes a whole covariance of `size` states, stored row by row with no gaps. */
  load(cells: ArrayLike<number>, size: number): void {
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < size; column++)
        this.#covariance[row * STATE_SIZE + column] = cells[row * size + column];
    }
  }

  /** P ← F P Fᵀ. After the columns are moved, symmetry gives all of the result but the rows of the moving states. */
  predict(transition: Transition): void {
    const covariance = this.#covariance,
      scratch = this.#scratch,
      size = this.size;
    const { moving } = transition;
    this.reopenedBefore = this.reopened;
    this.reopened = 0;
    let count = 0;
    while (count < moving.length && moving[count] < size) count++;
    for (let row = 0; row < size; row++) transition.apply(covariance, row * STATE_SIZE);
    for (let i = 0; i < count; i++) {
      const row = moving[i];
      for (let other = 0; other < size; other++)
        scratch[i * STATE_SIZE + other] = covariance[other * STATE_SIZE + row];
    }
    for (let i = 0; i < count; i++) {
      const row = moving[i];
      transition.apply(scratch, i * STATE_SIZE);
      for (let other = 0; other < size; other++) {
        covariance[row * STATE_SIZE + other] = covariance[other * STATE_SIZE + row] =
          scratch[i * STATE_SIZE + other];
      }
    }
  }

  /** Adds `noise` to the variances, and clears it. */
  addNoise(): void {
    const noise = this.noise,
      covariance = this.#covariance;
    for (let index = 0; index < STATE_SIZE; index++) {
      covariance[index * (STATE_SIZE + 1)] += noise[index];
      noise[index] = 0;
    }
  }

  /** Adds one source of noise that moves several states together, each by its own standard deviation. */
  addJointNoise(states: Int32Array, sigmas: Float64Array): void {
    for (let row = 0; row < states.length; row++) {
      for (let column = 0; column < states.length; column++)
        this.#covariance[states[row] * STATE_SIZE + states[column]] += sigmas[row] * sigmas[column];
    }
  }

  /** Forgets all about the errors of some states. Their new variances are to come from `noise`. */
  forget(first: number, count: number): void {
    for (let index = first; index < first + count; index++) {
      for (let other = 0; other < STATE_SIZE; other++)
        this.#covariance[index * STATE_SIZE + other] = this.#covariance[other * STATE_SIZE + index] = 0;
      this.reopened |= 1 << index;
    }
  }

  /** Makes the errors of some states independent of all the others. */
  isolate(first: number, count: number): void {
    for (let index = first; index < first + count; index++) {
      for (let other = 0; other < STATE_SIZE; other++) {
        if (other < first || other >= first + count)
          this.#covariance[index * STATE_SIZE + other] = this.#covariance[other * STATE_SIZE + index] = 0;
      }
    }
  }

  /** Restates the errors of two states in new coordinates, by a 2 × 2 matrix that is given row by row. */
  transformPair(first: number, second: number, matrix: Float64Array): void {
    const covariance = this.#covariance;
    for (let pass = 0; pass < 2; pass++) {
      const stride = pass === 0 ? 1 : STATE_SIZE,
        step = pass === 0 ? STATE_SIZE : 1;
      for (let other = 0; other < this.size; other++) {
        const one = covariance[first * stride + other * step],
          two = covariance[second * stride + other * step];
        covariance[first * stride + other * step] = matrix[0] * one + matrix[1] * two;
        covariance[second * stride + other * step] = matrix[2] * one + matrix[3] * two;
      }
    }
  }

  /** Works out the innovation and its variance. The measurement takes effect only if `accept` follows. */
  project(measurement: Measurement): void {
    if (this.#pending === BATCH) this.commit();
    const covariance = this.#covariance,
      gains = this.#gains,
      size = this.size;
    const { states, jacobian } = measurement;
    const terms = states.length;
    // How far this measurement overlaps each earlier one of the batch. Slots not yet in use hold zeros.
    let innovation = measurement.residual,
      first = 0,
      second = 0;
    for (let term = 0; term < terms; term++) {
      const state = states[term],
        slope = jacobian[term];
      innovation -= slope * this.errors[state];
      first += slope * gains[state];
      second += slope * gains[STATE_SIZE + state];
    }
    innovation -= first * this.#normalized[0] + second * this.#normalized[1];

    const cross = this.#crossCovariance;
    const firstRow = states[0] * STATE_SIZE,
      firstSlope = jacobian[0];
    for (let i = 0; i < size; i++)
      cross[i] = covariance[firstRow + i] * firstSlope - first * gains[i] - second * gains[STATE_SIZE + i];
    // Three rows in a pass. Terms beyond the last repeat it with no weight.
    for (let term = 1; term < terms; term += 3) {
      const middle = Math.min(term + 1, terms - 1),
        last = Math.min(term + 2, terms - 1);
      const rowA = states[term] * STATE_SIZE,
        rowB = states[middle] * STATE_SIZE,
        rowC = states[last] * STATE_SIZE;
      const a = jacobian[term],
        b = middle > term ? jacobian[middle] : 0,
        c = last > middle ? jacobian[last] : 0;
      for (let i = 0; i < size; i++)
        cross[i] += covariance[rowA + i] * a + covariance[rowB + i] * b + covariance[rowC + i] * c;
    }
    let variance = 0;
    for (let term = 0; term < terms; term++) variance += jacobian[term] * cross[states[term]];
    measurement.innovation = innovation;
    measurement.stateVariance = Math.max(variance, 0);
  }

  /** Adds the measurement that was last projected to the batch. */
  accept(measurement: Measurement): void {
    const own = this.#pending * STATE_SIZE,
      size = this.size;
    const weight = 1 / Math.sqrt(measurement.stateVariance + measurement.noiseVariance);
    for (let i = 0; i < size; i++) this.#gains[own + i] = this.#crossCovariance[i] * weight;
    this.#normalized[this.#pending++] = measurement.innovation * weight;
  }

  /** Applies the batch to the errors and the covariance. That pass is the filter's main cost. */
  commit(): void {
    if (this.#pending === 0) return;
    const covariance = this.#covariance,
      gains = this.#gains,
      normalized = this.#normalized,
      first = this.firstCorrected,
      size = this.size;
    // Two rows in a pass, which share their loads. A row that is not to be corrected takes part with no weight.
    for (let row = size - 1; row >= first; row -= 2) {
      const a = gains[row],
        b = gains[STATE_SIZE + row],
        c = gains[2 * STATE_SIZE + row];
      this.errors[row] += a * normalized[0] + b * normalized[1] + c * normalized[2];
      covariance[row * (STATE_SIZE + 1)] -= a * a + b * b + c * c;
      const above = row - 1,
        share = above >= first ? 1 : 0;
      if (above < 0) break;
      const d = share * gains[above],
        e = share * gains[STATE_SIZE + above],
        f = share * gains[2 * STATE_SIZE + above];
      this.errors[above] += d * normalized[0] + e * normalized[1] + f * normalized[2];
      for (
        let column = 0, at = row * STATE_SIZE, mirror = row;
        column < row;
        column++, at++, mirror += STATE_SIZE
      ) {
        const x = gains[column],
          y = gains[STATE_SIZE + column],
          z = gains[2 * STATE_SIZE + column];
        covariance[mirror - 1] = covariance[at - STATE_SIZE] -= d * x + e * y + f * z;
        covariance[mirror] = covariance[at] -= a * x + b * y + c * z;
      }
    }
    if (this.heldShare > 0) this.#withhold();
    for (let i = 0; i < this.#pending * STATE_SIZE; i++) gains[i] = 0;
    this.#pending = 0;
  }

  /** A gain that falls short of the optimal K by W leaves a covariance that is larger by W S Wᵀ. */
  #withhold(): void {
    const direction = this.heldDirection,
      withheld = this.#scratch;
    for (let slot = 0; slot < this.#pending; slot++) {
      const at = slot * STATE_SIZE + GYRO_BIAS;
      let along = 0;
      for (let axis = 0; axis < 3; axis++) along += direction[axis] * this.#gains[at + axis];
      for (let axis = 0; axis < 3; axis++) withheld[axis] = this.heldShare * along * direction[axis];
      withheld[3] = this.heldShare * this.#gains[at + 3];
      for (let row = 0; row < HELD_STATES; row++) {
        this.errors[GYRO_BIAS + row] -= withheld[row] * this.#normalized[slot];
        for (let column = 0; column < HELD_STATES; column++)
          this.#covariance[(GYRO_BIAS + row) * STATE_SIZE + GYRO_BIAS + column] +=
            withheld[row] * withheld[column];
      }
    }
  }
}
