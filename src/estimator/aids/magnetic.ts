import { transformVector } from '../../math/matrix.js';
import { createVector, cross } from '../../math/vector.js';
import { Aid } from '../attitude.js';
import { diagonal, Measurement } from '../error-filter.js';
import { LAYOUT } from '../state.js';
import type { AidContext } from './aid.js';
import { FieldResidual, FieldTrust } from './field-trust.js';
import type { RestAid } from './rest.js';

const { TILT, GYRO_MATRIX, HEADING, EARTH_FIELD, HARD_IRON, MAG_DELAY, DISTURBANCE, MAGNETIC_SIZE } = LAYOUT;

const EAST = 0,
  NORTH = 1,
  UP = 2;
/** An innovation beyond this many standard deviations counts as if it were at that many. */
const OUTLIER_SIGMAS = 3;
/** With more tilt variance than this, in rad², the field cannot be levelled, and would only spoil the iron. */
const LARGEST_TILT_VARIANCE = 0.3 ** 2;
/** The earth's field may be this many times longer or shorter than the unit of field before that is set again. */
const UNIT_TOLERANCE = 1.4;
/** In field lengths. It keeps the heading finite at the magnetic poles. */
const WEAKEST_NORTH = 1e-3;

/** The heading aid: the field, less hard iron, is the earth's. It corrects neither tilt nor what tilt rests on. */
export class MagneticAid {
  readonly trust: FieldTrust;

  readonly #context: AidContext;
  readonly #rest: RestAid;
  readonly #residual = new FieldResidual();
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
  ]);
  /** In the level frame: north, the expected field, and how the summed field changes with the magnetometer's delay. */
  readonly #north = createVector();
  readonly #expected = createVector();
  readonly #sweep = createVector();
  readonly #direction = createVector();
  readonly #vector = createVector();
  readonly #pair = new Float64Array(4);
  #levelled = false;

  constructor(context: AidContext, rest: RestAid) {
    this.#context = context;
    this.#rest = rest;
    this.trust = new FieldTrust(context, this.#residual);
  }

  prepare(): void {
    const { covariance } = this.#context.filter;
    this.#levelled = covariance[diagonal(TILT)] + covariance[diagonal(TILT + 1)] < LARGEST_TILT_VARIANCE;
    if (!this.#levelled) return;
    this.#keepUnit();
    this.compare();
    this.trust.judge(this.#rest);
  }

  measure(): void {
    if (!this.#levelled) return;
    const { filter } = this.#context;
    filter.firstCorrected = GYRO_MATRIX;
    for (let axis = UP; axis >= EAST; axis--) {
      const measurement = this.describe(axis);
      filter.project(measurement);
      const outlier = (measurement.innovation / OUTLIER_SIGMAS) ** 2 - measurement.stateVariance;
      measurement.noiseVariance = Math.max(this.trust.noiseVariance, outlier);
      if (this.trust.usable) this.#context.accept(measurement, Aid.field);
      else this.#context.reject(measurement, Aid.field);
    }
    filter.commit();
    filter.firstCorrected = 0;
    if (!this.trust.usable) return;
    this.#straighten();
    this.trust.noteAgreement();
  }

  /** Sets the interval's mean field against what the state expects. */
  compare(): void {
    const { state, interval, prediction } = this.#context;
    const { values, fieldLength } = state;
    const north = this.#north,
      expected = this.#expected,
      seen = this.#vector;
    north[0] = Math.sin(values[HEADING]);
    north[1] = Math.cos(values[HEADING]);
    expected[0] = values[EARTH_FIELD] * north[0] + values[DISTURBANCE] * north[1];
    expected[1] = values[EARTH_FIELD] * north[1] - values[DISTURBANCE] * north[0];
    expected[2] = values[EARTH_FIELD + 1];
    for (let axis = 0; axis < 3; axis++) seen[axis] = values[HARD_IRON + axis];
    transformVector(seen, interval.fieldRotation, seen);
    for (let axis = 0; axis < 3; axis++) seen[axis] = interval.field[axis] / fieldLength - seen[axis];
    transformVector(seen, prediction.frame, seen);
    // A late reading is turned by an attitude that has moved on.
    const sweep = cross(
      this.#sweep,
      transformVector(this.#sweep, prediction.frame, interval.fieldRate),
      expected,
    );
    const { vector } = this.#residual;
    for (let axis = 0; axis < 3; axis++) {
      seen[axis] = (seen[axis] - values[MAG_DELAY] * sweep[axis]) / interval.fieldS;
      vector[axis] = seen[axis] - expected[axis];
    }
    this.#residual.strengthening =
      Math.sqrt(seen[0] * seen[0] + seen[1] * seen[1]) -
      Math.sqrt(expected[0] * expected[0] + expected[1] * expected[1]);
  }

  /** The measurement of the field along east, north or up, after `compare`. */
  describe(axis: number): Measurement {
    const { state, interval, prediction } = this.#context;
    const { fieldRotation, fieldS } = interval;
    const { frame } = prediction;
    const north = this.#north,
      sweep = this.#sweep,
      direction = this.#direction,
      residual = this.#residual.vector,
      jacobian = this.#measurement.jacobian;
    const x = (direction[0] = axis === EAST ? north[1] : axis === NORTH ? north[0] : 0);
    const y = (direction[1] = axis === EAST ? -north[0] : axis === NORTH ? north[1] : 0);
    const z = (direction[2] = axis === UP ? 1 : 0);
    const lever = cross(this.#vector, direction, this.#expected);
    jacobian[0] = lever[0];
    jacobian[1] = lever[1];
    jacobian[2] = axis === EAST ? state.values[EARTH_FIELD] : 0;
    jacobian[3] = axis === NORTH ? 1 : 0;
    jacobian[4] = z;
    for (let i = 0; i < 3; i++) direction[i] = x * frame[i] + y * frame[3 + i] + z * frame[6 + i];
    for (let i = 0; i < 3; i++) {
      jacobian[5 + i] =
        (direction[0] * fieldRotation[i] +
          direction[1] * fieldRotation[3 + i] +
          direction[2] * fieldRotation[6 + i]) /
        fieldS;
    }
    jacobian[8] = (x * sweep[0] + y * sweep[1] + z * sweep[2]) / fieldS;
    jacobian[9] = axis === EAST ? 1 : 0;
    this.#measurement.residual = x * residual[0] + y * residual[1] + z * residual[2];
    return this.#measurement;
  }

  /**
   * Heading and the north field are the angle and length of one vector, in which the measurement is linear.
   * Correcting that vector as such makes a heading correction of any size exact.
   */
  #straighten(): void {
    const { state, filter } = this.#context;
    const { errors } = filter;
    const length = state.values[EARTH_FIELD];
    const across = length * errors[HEADING],
      along = length + errors[EARTH_FIELD];
    const newLength = Math.max(Math.sqrt(across * across + along * along), WEAKEST_NORTH);
    const sine = across / newLength,
      cosine = along / newLength,
      pair = this.#pair;
    errors[HEADING] = Math.atan2(across, along);
    errors[EARTH_FIELD] = newLength - length;
    pair[0] = (cosine * length) / newLength;
    pair[1] = -sine / newLength;
    pair[2] = sine * length;
    pair[3] = cosine;
    filter.transformPair(HEADING, EARTH_FIELD, pair);
  }

  /** The first reading sets the unit of field. If it held much iron, the unit is set again once the earth's field is known. */
  #keepUnit(): void {
    const { state, filter } = this.#context;
    const { values } = state;
    const length = Math.sqrt(values[EARTH_FIELD] ** 2 + values[EARTH_FIELD + 1] ** 2);
    const variance = filter.covariance[diagonal(EARTH_FIELD)] + filter.covariance[diagonal(EARTH_FIELD + 1)];
    // It must be known to a third of itself.
    if (Math.max(length, 1 / length) < UNIT_TOLERANCE || !(10 * variance < length * length)) return;
    state.fieldLength *= length;
    const pair = this.#pair.fill(0);
    pair[0] = 1 / length;
    pair[3] = 1;
    for (let index: number = EARTH_FIELD; index < MAGNETIC_SIZE; index++) {
      if (index === MAG_DELAY) continue;
      values[index] /= length;
      filter.transformPair(index, MAG_DELAY, pair);
      filter.reopened |= 1 << index;
    }
  }
}
