import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { createVector, cross, type Vector3 } from '../../math/vector.js';
import { LAYOUT } from '../state.js';
import type { AidContext } from './aid.js';
import { Trend } from '../../sensors/trend.js';

const { ACCEL_BIAS, GYRO_BIAS, HARD_IRON } = LAYOUT;

/** A slower turn than this passes for none. */
const SLOWEST_TURN = 0.12 * RADIANS_PER_DEGREE;
/** The field must pin the turn down this well before it can vouch for stillness. */
const FIELD_RESOLUTION = 0.25 * RADIANS_PER_DEGREE;

/**
 * Judges whether the readings are steady. A steady gyro alone cannot tell bias from a slow turn, so this also
 * asks whether gravity and the field stay put in the body's axes.
 */
export class Stillness {
  /** For how long the readings have been steady. */
  steadyS = 0;
  /** Of the uncorrected gyro. */
  readonly rate = new Trend();
  readonly force = new Trend();
  /** The unit vertical in body axes. */
  readonly up: Vector3 = createVector();
  /** What the magnetometer says of a turn about the vertical. */
  fieldSays: 'nothing' | 'unsure' | 'still' | 'moving' = 'nothing';

  readonly #context: AidContext;
  readonly #field = new Trend();
  readonly #across = createVector();

  constructor(context: AidContext) {
    this.#context = context;
  }

  restart(): void {
    this.steadyS = 0;
    this.rate.clear();
    this.force.clear();
    this.#field.clear();
  }

  observe(): void {
    const { interval, tuning, state } = this.#context;
    const { durationS, forceS, rotation, velocityChange } = interval;
    const rate = this.rate,
      force = this.force;
    let tremor = interval.rateSquared / durationS;
    let rateJump = 0;
    let forceJump = 0;
    for (let axis = 0; axis < 3; axis++) {
      rate.value[axis] = interval.rate[axis] / durationS + state.values[GYRO_BIAS + axis];
      tremor -= (interval.rate[axis] / durationS) ** 2;
      rateJump += (rate.value[axis] - rate.mean[axis]) ** 2;
      if (forceS === 0) continue;
      const along =
        rotation[axis] * velocityChange[0] +
        rotation[3 + axis] * velocityChange[1] +
        rotation[6 + axis] * velocityChange[2];
      force.value[axis] = along / (durationS * forceS) + state.values[ACCEL_BIAS + axis];
      forceJump += (force.value[axis] - force.mean[axis]) ** 2;
    }
    if (
      tremor > tuning.restTremorLimit ** 2 ||
      rateJump > tuning.restRateLimit ** 2 ||
      forceJump > tuning.restForceLimit ** 2
    )
      this.restart();
    this.steadyS += durationS;
    rate.add(interval);
    if (forceS > 0) force.add(interval);
    if (interval.fieldS > 0) {
      for (let axis = 0; axis < 3; axis++)
        this.#field.value[axis] = interval.bodyField[axis] / interval.fieldS;
      this.#field.add(interval);
    }
  }

  /** Whether gravity keeps its place in the body. Also sets `up` and `fieldSays`. */
  holdsTilt(): boolean {
    const { mean, slope, slopeVariance, count } = this.force;
    const lengthSquared = mean[0] ** 2 + mean[1] ** 2 + mean[2] ** 2;
    if (count < 2.5 || !(lengthSquared > 0)) return false;
    for (let axis = 0; axis < 3; axis++) this.up[axis] = mean[axis] / Math.sqrt(lengthSquared);
    this.#askField();
    const drift = cross(this.#across, this.up, slope);
    return (
      drift[0] ** 2 + drift[1] ** 2 + drift[2] ** 2 < SLOWEST_TURN ** 2 * lengthSquared + 12 * slopeVariance
    );
  }

  #askField(): void {
    const { mean, slope, slopeVariance, count } = this.#field;
    const { values } = this.#context.state;
    const across = this.#across;
    for (let axis = 0; axis < 3; axis++)
      across[axis] = mean[axis] - values[HARD_IRON + axis] * this.#context.state.fieldLength;
    cross(across, this.up, across);
    const horizontalSquared = across[0] ** 2 + across[1] ** 2 + across[2] ** 2;
    const drift = cross(across, this.up, slope);
    const driftSquared = drift[0] ** 2 + drift[1] ** 2 + drift[2] ** 2;
    if (count === 0) this.fieldSays = 'nothing';
    else if (driftSquared > SLOWEST_TURN ** 2 * horizontalSquared + 9 * slopeVariance)
      this.fieldSays = 'moving';
    else
      this.fieldSays =
        count > 4 && slopeVariance < FIELD_RESOLUTION ** 2 * horizontalSquared ? 'still' : 'unsure';
  }
}
