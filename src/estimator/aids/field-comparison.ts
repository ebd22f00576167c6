import { transformVector } from '../../math/matrix.js';
import { createVector, cross, type Vector3 } from '../../math/vector.js';
import { LAYOUT } from '../state.js';
import type { AidContext } from './aid.js';

const { TILT, HEADING, EARTH_FIELD, HARD_IRON, MAG_DELAY, DISTURBANCE, STATE_SIZE } = LAYOUT;

/** An interval's mean field against what the state expects. Vectors are in the level frame, in field lengths. */
export class FieldComparison {
  readonly north: Vector3 = createVector();
  readonly expected: Vector3 = createVector();
  readonly residual: Vector3 = createVector();
  /** How the summed field changes with the magnetometer's delay. */
  readonly sweep: Vector3 = createVector();
  /** The change in the field's horizontal strength. */
  strengthening = 0;
  /** The squared residual, less what the attitude's own uncertainty accounts for. */
  unexplained = 0;

  /** The heading's variance when the field last agreed with the state. */
  settledHeadingVariance = 0;

  readonly #iron = createVector();

  update({ state, interval }: AidContext): void {
    const { values, covariance, fieldLength } = state;
    const { north, expected, residual } = this;
    const iron = this.#iron;
    north[0] = Math.sin(values[HEADING]);
    north[1] = Math.cos(values[HEADING]);
    expected[0] = values[EARTH_FIELD] * north[0] + values[DISTURBANCE] * north[1];
    expected[1] = values[EARTH_FIELD] * north[1] - values[DISTURBANCE] * north[0];
    expected[2] = values[EARTH_FIELD + 1];
    for (let axis = 0; axis < 3; axis++) iron[axis] = values[HARD_IRON + axis];
    transformVector(iron, interval.fieldRotation, iron);
    // A late reading is turned by an attitude that has moved on.
    const sweep = cross(this.sweep, interval.fieldRate, expected);
    for (let axis = 0; axis < 3; axis++) {
      const sum = interval.field[axis] / fieldLength - iron[axis] - values[MAG_DELAY] * sweep[axis];
      residual[axis] = sum / interval.fieldS - expected[axis];
    }

    const x = residual[0],
      y = residual[1],
      z = residual[2];
    const seenX = expected[0] + x,
      seenY = expected[1] + y;
    this.strengthening =
      Math.sqrt(seenX * seenX + seenY * seenY) -
      Math.sqrt(expected[0] * expected[0] + expected[1] * expected[1]);
    const radial = this.strengthening * this.strengthening;
    const sideways = x * x + y * y - radial;
    // Only what the heading has lost since the last reading counts. The rest is shared with the iron, and cancels.
    const lost = Math.max(0, covariance[HEADING * (STATE_SIZE + 1)] - this.settledHeadingVariance);
    const loose = 9 * lost * values[EARTH_FIELD] * values[EARTH_FIELD];
    const tiltVariance = covariance[TILT * (STATE_SIZE + 1)] + covariance[(TILT + 1) * (STATE_SIZE + 1)];
    this.unexplained = Math.max(0, radial + z * z + Math.max(0, sideways - loose) - 4 * tiltVariance);
  }
}
