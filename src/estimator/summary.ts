import { createMatrix, determinant, invertMatrix, transformVector } from '../math/matrix.js';
import { createVector, type Vector3 } from '../math/vector.js';
import { diagonal, type ReadonlyMatrix } from './error-filter.js';
import { LAYOUT, type State } from './state.js';
import type { Tuning } from './tuning.js';

const { TILT, GYRO_BIAS, HEADING, HARD_IRON, STATE_SIZE } = LAYOUT;

/** A bias counts half at this many of its standard deviations. */
const CLEAR_SIGMAS = 3;

/** What a filter has had to go on. */
export interface Knowledge {
  readonly hasField: boolean;
  /** Whether a rest has shown the gyro's bias. */
  readonly biasMeasured: boolean;
}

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

  copyFrom(other: Summary): this {
    this.headingRad = other.headingRad;
    this.headingVariance = other.headingVariance;
    this.tiltVariance = other.tiltVariance;
    this.gyroBias.set(other.gyroBias);
    this.magnetic = other.magnetic;
    return this;
  }

  update(state: State, covariance: ReadonlyMatrix, { hasField, biasMeasured }: Knowledge): this {
    const { values } = state;
    this.headingRad = values[HEADING];
    this.headingVariance = covariance[diagonal(HEADING)];
    this.tiltVariance = covariance[diagonal(TILT)] + covariance[diagonal(TILT + 1)];
    for (let axis = 0; axis < 3; axis++) this.gyroBias[axis] = values[GYRO_BIAS + axis];
    this.magnetic = state.fieldLength > 0;
    if (hasField) this.#allowForCalibration(state, covariance);
    else if (!biasMeasured) this.#discountWeakBias(state, covariance);
    return this;
  }

  /**
   * Without a field, the bias that turns the heading shows only faintly in the tilt, and a wrong guess of it does more
   * harm than none. Until it stands clear of its own σ, the heading is the one that it would have without that bias.
   */
  #discountWeakBias({ values }: State, covariance: ReadonlyMatrix): void {
    const at = HEADING * STATE_SIZE + GYRO_BIAS;
    let couplingSquared = 0,
      bias = 0,
      variance = 0;
    for (let row = 0; row < 3; row++) {
      couplingSquared += covariance[at + row] ** 2;
      bias += covariance[at + row] * values[GYRO_BIAS + row];
      for (let column = 0; column < 3; column++)
        variance +=
          covariance[at + row] *
          covariance[at + column] *
          covariance[(GYRO_BIAS + row) * STATE_SIZE + GYRO_BIAS + column];
    }
    if (!(variance > 0)) return;
    const clearance = (bias * bias) / (CLEAR_SIGMAS ** 2 * variance);
    this.headingRad -= (couplingSquared * bias) / variance / (1 + clearance ** 3);
  }

  /**
   * A magnetometer is either calibrated or far off, and seldom between. The filter allows for the second, which
   * lets it mistake an uneven room for iron until the body has turned enough. So its heading is blended with the
   * one it would have if the iron were next to nothing, by the odds that this is so.
   */
  #allowForCalibration({ values }: State, covariance: ReadonlyMatrix): void {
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
