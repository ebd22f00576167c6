import { createMatrix, determinant, invertMatrix, transformVector } from '../math/matrix.js';
import { createVector, type Vector3 } from '../math/vector.js';
import { LAYOUT, type State } from './state.js';
import type { Tuning } from './tuning.js';

const { TILT, GYRO_BIAS, HEADING, HARD_IRON, INERTIAL_SIZE, STATE_SIZE } = LAYOUT;

/** What the output needs of a state. It changes only at a Kalman step. */
export class Summary {
  /** From the level frame to ENU. */
  headingRad = 0;
  headingVariance = 0;
  /** Of both axes together. */
  tiltVariance = 0;
  readonly gyroBias: Vector3 = createVector();
  /** Whether the heading is against magnetic north. */
  magnetic = false;

  readonly #tuning: Tuning;
  readonly #spread = createMatrix();
  readonly #iron = createVector();
  readonly #coupling = createVector();
  readonly #solved = createVector();

  constructor(tuning: Tuning) {
    this.#tuning = tuning;
  }

  update(state: State): this {
    const { values, covariance } = state;
    this.headingRad = values[HEADING];
    this.headingVariance = covariance[HEADING * (STATE_SIZE + 1)];
    this.tiltVariance = covariance[TILT * (STATE_SIZE + 1)] + covariance[(TILT + 1) * (STATE_SIZE + 1)];
    for (let axis = 0; axis < 3; axis++) this.gyroBias[axis] = values[GYRO_BIAS + axis];
    this.magnetic = state.fieldLength > 0;
    if (state.size > INERTIAL_SIZE) this.#allowForCalibration(state);
    return this;
  }

  /**
   * A magnetometer is either calibrated or far off, and seldom between. The filter allows for the second, which
   * lets it mistake an uneven room for iron until the body has turned enough. So its heading is blended with the
   * one it would have if the iron were next to nothing, by the odds that this is so.
   */
  #allowForCalibration({ values, covariance }: State): void {
    const { calibratedIronSigma, calibratedOdds, hardIronSigma } = this.#tuning;
    const spread = this.#spread,
      iron = this.#iron,
      coupling = this.#coupling,
      solved = this.#solved;
    for (let row = 0; row < 3; row++) {
      iron[row] = values[HARD_IRON + row];
      coupling[row] = covariance[HEADING * STATE_SIZE + HARD_IRON + row];
      for (let column = 0; column < 3; column++)
        spread[3 * row + column] = covariance[(HARD_IRON + row) * STATE_SIZE + HARD_IRON + column];
      spread[4 * row] += calibratedIronSigma * calibratedIronSigma;
    }
    const volume = determinant(spread);
    if (!(volume > 0)) return;
    transformVector(solved, invertMatrix(spread, spread), iron);
    const distance = iron[0] * solved[0] + iron[1] * solved[1] + iron[2] * solved[2];
    const shift = coupling[0] * solved[0] + coupling[1] * solved[1] + coupling[2] * solved[2];
    transformVector(solved, spread, coupling);
    const explained = coupling[0] * solved[0] + coupling[1] * solved[1] + coupling[2] * solved[2];

    const narrowing = (hardIronSigma * hardIronSigma * hardIronSigma) / Math.sqrt(volume);
    const belief = 1 - 1 / (1 + calibratedOdds * narrowing * Math.exp(-0.5 * distance));
    this.headingRad -= belief * shift;
    this.headingVariance += belief * ((1 - belief) * shift * shift - explained);
  }
}
