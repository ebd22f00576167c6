import { transformVector } from '../../math/matrix.js';
import { createVector, cross, dot, vectorLength } from '../../math/vector.js';
import { Measurement, type ErrorFilter } from '../error-filter.js';
import type { Interval } from '../interval.js';
import {
  diagonal,
  DISTURBANCE,
  EARTH_FIELD,
  GYRO_SCALE,
  HARD_IRON,
  HEADING,
  MAG_DELAY,
  STATE_SIZE,
  TILT,
  type State,
} from '../state.js';
import type { Tuning } from '../tuning.js';

/** The heading aid: the field, less hard iron, is the earth's plus a passing disturbance. */
export class MagneticAid {
  disturbed = false;
  /** The field's length in the sensor's unit, or 0 before the first reading. */
  fieldLength = 0;

  readonly #measurement = new Measurement([
    TILT,
    TILT + 1,
    HEADING,
    EARTH_FIELD,
    EARTH_FIELD + 1,
    HARD_IRON,
    HARD_IRON + 1,
    HARD_IRON + 2,
    MAG_DELAY,
    DISTURBANCE,
    DISTURBANCE + 1,
    DISTURBANCE + 2,
  ]);
  readonly #iron = createVector();
  readonly #expected = createVector();
  readonly #residual = createVector();
  readonly #sweep = createVector();
  readonly #direction = createVector();
  readonly #lever = createVector();

  start(state: State, interval: Interval, variances: Float64Array): void {
    const { field, fieldCount } = interval;
    const length = vectorLength(field);
    this.fieldLength = length / fieldCount;
    state.size = STATE_SIZE;
    state.values.fill(0, EARTH_FIELD);
    state.values[HEADING] = Math.atan2(field[0], field[1]);
    state.values[EARTH_FIELD] = Math.sqrt(field[0] ** 2 + field[1] ** 2) / length;
    state.values[EARTH_FIELD + 1] = field[2] / length;
    state.reopen(HEADING, STATE_SIZE - HEADING, variances);
  }

  apply(filter: ErrorFilter, state: State, interval: Interval, tuning: Tuning): void {
    const { values, covariance } = state;
    const { durationS, fieldCount, fieldRotation } = interval;
    const sine = Math.sin(values[HEADING]),
      cosine = Math.cos(values[HEADING]);
    const expected = this.#expected,
      residual = this.#residual,
      direction = this.#direction,
      iron = this.#iron;
    expected[0] = values[EARTH_FIELD] * sine + values[DISTURBANCE];
    expected[1] = values[EARTH_FIELD] * cosine + values[DISTURBANCE + 1];
    expected[2] = values[EARTH_FIELD + 1] + values[DISTURBANCE + 2];
    for (let i = 0; i < 3; i++) iron[i] = values[HARD_IRON + i];
    transformVector(iron, fieldRotation, iron);
    const sweep = cross(this.#sweep, interval.fieldRate, expected);
    for (let i = 0; i < 3; i++) {
      residual[i] =
        (interval.field[i] / this.fieldLength - iron[i] - values[MAG_DELAY] * sweep[i]) / fieldCount -
        expected[i];
    }
    const squared = dot(residual, residual);
    this.disturbed = squared > tuning.largeInnovation ** 2;
    for (let i = 0; i < 3; i++) {
      covariance[diagonal(HARD_IRON + i)] +=
        tuning.hardIronWalk ** 2 * durationS + (this.disturbed ? tuning.hardIronFactor * squared : 0);
      covariance[diagonal(DISTURBANCE + i)] +=
        (2 * tuning.disturbanceSigma ** 2 * durationS) / tuning.disturbanceTimeS +
        (this.disturbed ? tuning.disturbanceFactor * squared : 0);
    }

    const measurement = this.#measurement;
    const slopes = measurement.slopes;
    measurement.firstCorrected = GYRO_SCALE;
    for (let axis = 0; axis < 3; axis++) {
      direction[0] = axis === 0 ? cosine : axis === 1 ? sine : 0;
      direction[1] = axis === 0 ? -sine : axis === 1 ? cosine : 0;
      direction[2] = axis === 2 ? 1 : 0;
      cross(this.#lever, direction, expected);
      for (let i = 0; i < 3; i++) {
        slopes[i] = this.#lever[i];
        slopes[5 + i] =
          (direction[0] * fieldRotation[i] +
            direction[1] * fieldRotation[3 + i] +
            direction[2] * fieldRotation[6 + i]) /
          fieldCount;
        slopes[9 + i] = direction[i];
      }
      slopes[3] = axis === 1 ? 1 : 0;
      slopes[4] = direction[2];
      slopes[8] = dot(direction, sweep) / fieldCount;
      measurement.residual = dot(direction, residual);
      measurement.noiseVariance =
        (tuning.fieldNoise ** 2 + (tuning.fieldNoisePerRate ** 2 * interval.rateSquared) / durationS) /
        durationS;
      filter.project(measurement);
      const surplus = measurement.innovation ** 2 / 9 - measurement.stateVariance;
      measurement.noiseVariance = Math.max(measurement.noiseVariance, surplus);
      filter.fuse(measurement);
    }
  }
}
