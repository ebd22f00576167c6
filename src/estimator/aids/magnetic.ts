import { transformVector } from '../../math/matrix.js';
import { createVector, cross } from '../../math/vector.js';
import { Measurement } from '../error-filter.js';
import { LAYOUT, diagonal } from '../state.js';
import type { AidContext } from './aid.js';

const { DISTURBANCE, EARTH_FIELD, GYRO_MATRIX, HARD_IRON, HEADING, MAG_DELAY, STATE_SIZE, TILT } = LAYOUT;

/** The heading aid: the field, less hard iron, is the earth's plus a passing disturbance. */
export class MagneticAid {
  disturbed = false;

  readonly #context: AidContext;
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
  /** All in the level frame. */
  readonly #north = createVector();
  readonly #expected = createVector();
  readonly #residual = createVector();
  readonly #sweep = createVector();
  readonly #direction = createVector();
  readonly #scratch = createVector();
  #meanSquaredResidual = 0;

  constructor(context: AidContext) {
    this.#context = context;
  }

  restart(): void {
    this.#meanSquaredResidual = 0;
    this.disturbed = false;
  }

  prepare(): void {
    const { state, interval, tuning } = this.#context;
    const { covariance } = state;
    const { durationS } = interval;
    this.#compare();
    const residual = this.#residual;
    const squared = residual[0] ** 2 + residual[1] ** 2 + residual[2] ** 2;
    this.#meanSquaredResidual +=
      (durationS / (tuning.disturbanceMemoryS + durationS)) * (squared - this.#meanSquaredResidual);
    const large = squared > tuning.largeInnovation ** 2;
    this.disturbed = large;
    const moving = interval.rateSquared / (interval.rateSquared + tuning.movingRate ** 2 * durationS);
    covariance[diagonal(HEADING)] +=
      tuning.headingWalkMoving ** 2 * moving * durationS +
      tuning.headingWalkPerRate ** 2 * interval.rateSquared;
    const ironVariance =
      (tuning.hardIronWalk ** 2 +
        tuning.ironWalkMoving ** 2 * moving +
        tuning.ironShare * this.#meanSquaredResidual) *
        durationS +
      (large ? tuning.hardIronJump * squared : 0);
    const disturbanceVariance =
      ((2 * durationS) / tuning.disturbanceTimeS) *
        (tuning.disturbanceSigma ** 2 + tuning.disturbanceShare * this.#meanSquaredResidual) +
      (large ? tuning.disturbanceJump * squared : 0);
    for (let axis = 0; axis < 3; axis++) {
      covariance[diagonal(HARD_IRON + axis)] += ironVariance;
      covariance[diagonal(DISTURBANCE + axis)] += disturbanceVariance;
      if (axis < 2)
        covariance[diagonal(EARTH_FIELD + axis)] +=
          (tuning.earthFieldWalk ** 2 + tuning.earthWalkMoving ** 2 * moving) * durationS;
    }
  }

  /** The interval's mean field against what the state expects. */
  #compare(): void {
    const { state, interval } = this.#context;
    const { values, fieldLength } = state;
    const north = this.#north,
      expected = this.#expected,
      iron = this.#scratch;
    north[0] = Math.sin(values[HEADING]);
    north[1] = Math.cos(values[HEADING]);
    for (let axis = 0; axis < 3; axis++) {
      expected[axis] =
        (axis < 2 ? values[EARTH_FIELD] * north[axis] : values[EARTH_FIELD + 1]) + values[DISTURBANCE + axis];
      iron[axis] = values[HARD_IRON + axis];
    }
    transformVector(iron, interval.fieldRotation, iron);
    // A late reading is turned by an attitude that has moved on.
    const sweep = cross(this.#sweep, interval.fieldRate, expected);
    for (let axis = 0; axis < 3; axis++) {
      const sum = interval.field[axis] / fieldLength - iron[axis] - values[MAG_DELAY] * sweep[axis];
      this.#residual[axis] = sum / interval.fieldCount - expected[axis];
    }
  }

  measure(): void {
    const { interval, filter, tuning } = this.#context;
    const { durationS, rateSquared } = interval;
    const measurement = this.#measurement,
      direction = this.#direction,
      north = this.#north;
    const noiseVariance =
      (tuning.fieldNoise ** 2 +
        (tuning.fieldNoisePerRate ** 2 * rateSquared) / durationS +
        tuning.fieldNoiseShare * this.#meanSquaredResidual) /
      durationS;
    // Up, north, then east: the two that can show a disturbance go before the one that gives heading.
    for (let axis = 2; axis >= 0; axis--) {
      direction[0] = axis === 0 ? north[1] : axis === 1 ? north[0] : 0;
      direction[1] = axis === 0 ? -north[0] : axis === 1 ? north[1] : 0;
      direction[2] = axis === 2 ? 1 : 0;
      this.#describe(axis);
      filter.project(measurement);
      measurement.noiseVariance = Math.max(
        noiseVariance,
        measurement.innovation ** 2 / 9 - measurement.stateVariance,
      );
      filter.accept(measurement);
    }
    filter.commit(GYRO_MATRIX);
  }

  /** Fills in the measurement along the present direction. */
  #describe(axis: number): void {
    const { fieldRotation, fieldCount } = this.#context.interval;
    const measurement = this.#measurement,
      slopes = measurement.slopes,
      direction = this.#direction;
    const x = direction[0],
      y = direction[1],
      z = direction[2];
    const lever = cross(this.#scratch, direction, this.#expected);
    slopes[0] = lever[0];
    slopes[1] = lever[1];
    slopes[2] = axis === 0 ? this.#context.state.values[EARTH_FIELD] : 0;
    slopes[3] = axis === 1 ? 1 : 0;
    slopes[4] = z;
    for (let i = 0; i < 3; i++) {
      slopes[5 + i] =
        (x * fieldRotation[i] + y * fieldRotation[3 + i] + z * fieldRotation[6 + i]) / fieldCount;
      slopes[9 + i] = direction[i];
    }
    slopes[8] = (x * this.#sweep[0] + y * this.#sweep[1] + z * this.#sweep[2]) / fieldCount;
    measurement.residual = x * this.#residual[0] + y * this.#residual[1] + z * this.#residual[2];
  }

  /**
   * Heading and the north field are the angle and length of one vector, in which the measurement is linear.
   * Correcting that vector as such makes a heading correction of any size exact.
   */
  straighten(): void {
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
