import { createVector, cross } from '../../math/vector.js';
import { Measurement } from '../error-filter.js';
import { diagonal, LAYOUT } from '../state.js';
import type { AidContext } from './aid.js';
import { FieldComparison } from './field-comparison.js';
import { FieldTrust } from './field-trust.js';
import type { RestAid } from './rest.js';

const { TILT, GYRO_MATRIX, HEADING, EARTH_FIELD, HARD_IRON, MAG_DELAY, DISTURBANCE, STATE_SIZE } = LAYOUT;

const EAST = 0,
  NORTH = 1,
  UP = 2;
/** An innovation beyond this many standard deviations counts as if it were at that many. */
const OUTLIER_SIGMAS = 3;
/** With more tilt variance than this the field cannot be levelled, and would only spoil the iron. */
const LARGEST_TILT_VARIANCE = 0.3 ** 2;

/** The heading aid: the field, less hard iron, is the earth's. It corrects neither tilt nor what tilt rests on. */
export class MagneticAid {
  readonly #context: AidContext;
  readonly #rest: RestAid;
  readonly #comparison = new FieldComparison();
  readonly #trust: FieldTrust;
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
  readonly #direction = createVector();
  readonly #lever = createVector();
  #usable = false;

  constructor(context: AidContext, rest: RestAid) {
    this.#context = context;
    this.#rest = rest;
    this.#trust = new FieldTrust(context, this.#comparison);
  }

  get disturbed(): boolean {
    return this.#trust.disturbed;
  }

  restart(): void {
    this.#trust.restart();
    this.#comparison.settledHeadingVariance = 0;
  }

  prepare(): void {
    const { covariance } = this.#context.state;
    this.#usable = covariance[diagonal(TILT)] + covariance[diagonal(TILT + 1)] < LARGEST_TILT_VARIANCE;
    if (!this.#usable) return;
    this.#trust.keepUnit();
    this.#comparison.update(this.#context);
    this.#trust.judge(this.#rest.atRest, this.#rest.fieldMoves);
    this.#usable = this.#trust.usable;
  }

  measure(): void {
    if (!this.#usable) return;
    const { filter, state } = this.#context;
    const measurement = this.#measurement;
    for (let axis = UP; axis >= EAST; axis--) {
      this.#describe(axis);
      filter.project(measurement);
      const outlier = (measurement.innovation / OUTLIER_SIGMAS) ** 2 - measurement.stateVariance;
      measurement.noiseVariance = Math.max(this.#trust.noiseVariance, outlier);
      filter.accept(measurement);
    }
    filter.commit(GYRO_MATRIX);
    this.#straighten();
    this.#comparison.settledHeadingVariance = Math.min(state.covariance[diagonal(HEADING)], 0.2);
  }

  /** Fills in the measurement of the field along east, north or up. */
  #describe(axis: number): void {
    const { fieldRotation, fieldS } = this.#context.interval;
    const { north, expected, residual, sweep } = this.#comparison;
    const slopes = this.#measurement.slopes,
      direction = this.#direction;
    const x = (direction[0] = axis === EAST ? north[1] : axis === NORTH ? north[0] : 0);
    const y = (direction[1] = axis === EAST ? -north[0] : axis === NORTH ? north[1] : 0);
    const z = (direction[2] = axis === UP ? 1 : 0);
    const lever = cross(this.#lever, direction, expected);
    slopes[0] = lever[0];
    slopes[1] = lever[1];
    slopes[2] = axis === EAST ? this.#context.state.values[EARTH_FIELD] : 0;
    slopes[3] = axis === NORTH ? 1 : 0;
    slopes[4] = z;
    for (let i = 0; i < 3; i++)
      slopes[5 + i] = (x * fieldRotation[i] + y * fieldRotation[3 + i] + z * fieldRotation[6 + i]) / fieldS;
    slopes[8] = (x * sweep[0] + y * sweep[1] + z * sweep[2]) / fieldS;
    slopes[9] = axis === EAST ? 1 : 0;
    this.#measurement.residual = x * residual[0] + y * residual[1] + z * residual[2];
  }

  /**
   * Heading and the north field are the angle and length of one vector, in which the measurement is linear.
   * Correcting that vector as such makes a heading correction of any size exact.
   */
  #straighten(): void {
    const { state, filter } = this.#context;
    const { values, covariance } = state;
    const { errors } = filter;
    const length = values[EARTH_FIELD];
    const across = length * errors[HEADING],
      along = length + errors[EARTH_FIELD];
    const newLength = Math.max(Math.sqrt(across * across + along * along), 1e-3);
    const sine = across / newLength,
      cosine = along / newLength;
    errors[HEADING] = Math.atan2(across, along);
    errors[EARTH_FIELD] = newLength - length;
    for (let pass = 0; pass < 2; pass++) {
      const stride = pass === 0 ? 1 : STATE_SIZE,
        step = pass === 0 ? STATE_SIZE : 1;
      for (let other = 0; other < STATE_SIZE; other++) {
        const angle = HEADING * stride + other * step,
          radius = EARTH_FIELD * stride + other * step;
        const sideways = covariance[angle] * length,
          outwards = covariance[radius];
        covariance[angle] = (cosine * sideways - sine * outwards) / newLength;
        covariance[radius] = sine * sideways + cosine * outwards;
      }
    }
  }
}
