import { quaternionFromRotationVector } from '../math/axis-angle.js';
import { createQuaternion, multiplyQuaternions } from '../math/quaternion.js';
import { choleskyFactor, choleskySolve } from './cholesky.js';
import type { ReadonlyMatrix } from './error-filter.js';
import type { Hypothesis, StepObserver } from './hypothesis.js';
import type { AidRecord } from './readout.js';
import { LAYOUT, State } from './state.js';

const { TILT, VELOCITY, HEADING, STATE_SIZE } = LAYOUT;
const CELLS = STATE_SIZE * STATE_SIZE;

/** How the errors of one knot follow from those of the next. Its matrices have `size` columns. */
interface Link {
  earlier: Knot;
  size: number;
  gain: Float32Array;
  /** The covariance that remains when the later knot is known. */
  remainder: Float32Array;
  /** Whether the heading was set afresh in between. */
  headingBreaks: boolean;
}

/** One hypothesis after one Kalman step, or at the end of an alignment. */
export interface Knot {
  /** The sample after which it stands. */
  sampleIndex: number;
  state: State;
  hasField: boolean;
  /** What the step added to the predicted state. */
  correction: Float64Array;
  aids: AidRecord;
  /** Undefined at the end of an alignment, where a chain begins. */
  link: Link | undefined;
}

/** A hypothesis's latest knot, with the covariance that it had there. */
export interface ChainEnd {
  knot: Knot;
  size: number;
  covariance: Float64Array;
  biasMeasured: boolean;
}

/**
 * Records the forward filter for Rauch, Tung and Striebel's smoother. Each hypothesis adds to a chain of knots, and
 * one that branches from another shares its past. Only the chain of the one that leads in the end is smoothed.
 */
export class ChainRecorder implements StepObserver {
  /** The sample being processed. */
  sampleIndex = 0;

  readonly #ends = new Map<Hypothesis, ChainEnd>();
  #link: Link | undefined;
  readonly #factor = new Float64Array(CELLS);
  readonly #cross = new Float64Array(CELLS);
  readonly #gain = new Float64Array(CELLS);

  /** Takes away the chain that has led up to a hypothesis, if there is one. */
  takeChain(hypothesis: Hypothesis): ChainEnd | undefined {
    const end = this.#ends.get(hypothesis);
    this.#ends.clear();
    return end;
  }

  began(hypothesis: Hypothesis): void {
    this.#link = undefined;
    this.corrected(hypothesis);
    hypothesis.filter.reopened = 0;
  }

  branched(child: Hypothesis, parent: Hypothesis): void {
    const end = this.#ends.get(parent);
    if (end) this.#ends.set(child, end);
  }

  /** gain = P⁺ Fᵀ (P⁻)⁻¹, and remainder = P⁺ − gain F P⁺. */
  predicted(hypothesis: Hypothesis): void {
    const { filter, prediction } = hypothesis;
    const end = this.#ends.get(hypothesis);
    this.#link = undefined;
    if (!end) return;
    const cross = this.#cross,
      gain = this.#gain,
      { size, covariance } = end;
    const shared = Math.min(size, filter.size);
    for (let row = 0; row < size; row++) {
      const at = row * STATE_SIZE;
      // A state that was reopened owes nothing to its past.
      for (let column = 0; column < STATE_SIZE; column++)
        cross[at + column] =
          column < shared && !(filter.reopenedBefore & (1 << column)) ? covariance[at + column] : 0;
      prediction.apply(cross, at);
      for (let column = 0; column < STATE_SIZE; column++)
        if (filter.reopened & (1 << column)) cross[at + column] = 0;
    }
    this.#factor.set(filter.covariance);
    choleskyFactor(this.#factor, filter.size, STATE_SIZE);
    gain.set(cross);
    const columns = Math.max(size, filter.size);
    const link: Link = {
      earlier: end.knot,
      size: columns,
      gain: new Float32Array(columns * columns),
      remainder: new Float32Array(columns * columns),
      headingBreaks: ((filter.reopenedBefore | filter.reopened) & (1 << HEADING)) !== 0,
    };
    for (let row = 0; row < size; row++) {
      choleskySolve(gain, row * STATE_SIZE, this.#factor, filter.size, STATE_SIZE);
      for (let column = 0; column < filter.size; column++)
        link.gain[row * columns + column] = gain[row * STATE_SIZE + column];
      for (let column = 0; column <= row; column++) {
        link.remainder[row * columns + column] = link.remainder[column * columns + row] =
          covariance[row * STATE_SIZE + column] -
          dotFrom(gain, row * STATE_SIZE, cross, column * STATE_SIZE, filter.size);
      }
    }
    this.#link = link;
  }

  corrected(hypothesis: Hypothesis): void {
    const { state, filter, hasField, biasMeasured, innovationSquares, innovationVariances, aidsUsed } =
      hypothesis;
    const knot: Knot = {
      sampleIndex: this.sampleIndex,
      state: new State().copyFrom(state),
      hasField,
      correction: filter.errors.slice(),
      aids: {
        innovationSquares: [...innovationSquares],
        innovationVariances: [...innovationVariances],
        aidsUsed,
      },
      link: this.#link,
    };
    this.#ends.set(hypothesis, {
      knot,
      size: filter.size,
      covariance: new Float64Array(filter.covariance),
      biasMeasured,
    });
  }
}

/** From a chain's last knot to its first: corrects each knot's state, and shows it with its smoothed covariance. */
export function smoothChain(end: ChainEnd, visit: (knot: Knot, covariance: ReadonlyMatrix) => void): void {
  const covariance = end.covariance.slice();
  const product = new Float64Array(CELLS);
  const gain = new Float64Array(CELLS);
  const error = new Float64Array(STATE_SIZE);
  const turn = createQuaternion();
  for (let { knot } = end; ; knot = knot.link.earlier) {
    const { values, levelFromBody } = knot.state;
    quaternionFromRotationVector(turn, [error[TILT], error[TILT + 1], 0]);
    multiplyQuaternions(levelFromBody, turn, levelFromBody);
    for (let index = VELOCITY; index < STATE_SIZE; index++) values[index] += error[index];
    visit(knot, covariance);
    if (!knot.link) return;

    // error = gain · (the later knot's error + its correction).
    const { size, remainder } = knot.link;
    gain.set(knot.link.gain);
    for (let index = 0; index < size; index++) product[index] = error[index] + knot.correction[index];
    error.fill(0);
    for (let row = 0; row < size; row++) error[row] = dotFrom(gain, row * size, product, 0, size);

    // covariance = remainder + gain · (the later knot's covariance) · gainᵀ.
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < size; column++)
        product[row * size + column] = dotFrom(gain, row * size, covariance, column * STATE_SIZE, size);
    }
    for (let row = 0; row < size; row++) {
      for (let column = 0; column <= row; column++) {
        covariance[row * STATE_SIZE + column] = covariance[column * STATE_SIZE + row] =
          remainder[row * size + column] + dotFrom(product, row * size, gain, column * size, size);
      }
    }
  }
}

function dotFrom(
  a: Float64Array,
  firstOfA: number,
  b: Float64Array,
  firstOfB: number,
  length: number,
): number {
  let sum = 0;
  for (let index = 0; index < length; index++) sum += a[firstOfA + index] * b[firstOfB + index];
  return sum;
}
