import { createVector, type Vector3 } from '../../math/vector.js';
import { diagonal } from '../error-filter.js';
import { LAYOUT } from '../state.js';
import type { AidContext } from './aid.js';
import type { RestAid } from './rest.js';

const { TILT, GYRO_BIAS, HEADING, EARTH_FIELD, HARD_IRON, MAG_DELAY, DISTURBANCE } = LAYOUT;

/** At rest, a change of this many field lengths is a disturbance: over a sensor's drift, and under a nearby screwdriver. */
const STILL_CHANGE = 0.06;
/** A disturbance is taken to go on this long after its last sign. */
const LINGER_S = 1.5;
/** How much time in agreement the earth's field can bank, and what a new one starts with. */
const MOST_CREDIT_S = 25;
const FIRST_CREDIT_S = 3;
/** No jump counts as more than ten field lengths, here squared, so that a damaged value cannot break the covariance. */
const LARGEST_JUMP = 100;
/** Beyond this heading variance, in rad², the filter is no longer linear, and the field cannot be said to agree. */
const LARGEST_SETTLED_VARIANCE = 0.2;
/** The variance of a field that is to be learnt again: half a field length, squared. */
const UNKNOWN_FIELD_VARIANCE = 0.25;

/** An interval's mean field less the expected one, in field lengths. */
export class FieldResidual {
  /** In the level frame. */
  readonly vector: Vector3 = createVector();
  /** The change in the field's horizontal strength. */
  strengthening = 0;
}

/**
 * Decides what a change of the field means, by adding noise to the states that could have caused it. Motion then shows
 * which it was: a magnet on the board is learnt as hard iron, and one in the room is ridden out on the gyro.
 */
export class FieldTrust {
  disturbed = false;
  /** False when the reading must not be used at all. */
  usable = true;
  /** Of one axis of this interval's mean field. */
  noiseVariance = 0;

  readonly #context: AidContext;
  readonly #residual: FieldResidual;
  /** The squared residual, less what the attitude's own uncertainty accounts for. */
  #unexplained = 0;
  /** The heading's variance when the field was last used. */
  #settledVariance = 0;
  #sinceLargeS = 0;
  #creditS = 0;
  /** The recent mean residuals in horizontal strength and upwards. */
  #strengthShift = 0;
  #upShift = 0;

  constructor(context: AidContext, residual: FieldResidual) {
    this.#context = context;
    this.#residual = residual;
  }

  copyFrom(other: FieldTrust): void {
    this.disturbed = other.disturbed;
    this.#settledVariance = other.#settledVariance;
    this.#sinceLargeS = other.#sinceLargeS;
    this.#creditS = other.#creditS;
    this.#strengthShift = other.#strengthShift;
    this.#upShift = other.#upShift;
  }

  restart(): void {
    this.disturbed = false;
    this.#sinceLargeS = LINGER_S;
    this.#creditS = FIRST_CREDIT_S;
    this.#settledVariance = this.#strengthShift = this.#upShift = 0;
  }

  noteAgreement(): void {
    this.#settledVariance = Math.min(
      this.#context.filter.covariance[diagonal(HEADING)],
      LARGEST_SETTLED_VARIANCE,
    );
  }

  judge({ atRest, slowTurn }: RestAid): void {
    const { filter, interval, tuning } = this.#context;
    const { durationS } = interval;
    this.#explain();
    const squared = this.#unexplained;
    const jump = squared > tuning.largeInnovation * tuning.largeInnovation ? squared : 0;
    const changedAtRest = atRest && squared > STILL_CHANGE * STILL_CHANGE;
    this.#sinceLargeS = jump > 0 || changedAtRest ? 0 : this.#sinceLargeS + durationS;
    this.disturbed = this.#sinceLargeS < LINGER_S;
    // A body at rest has not turned, whatever the field does.
    this.usable = !(changedAtRest || (atRest && slowTurn.fieldMovesAlone));
    if (!this.disturbed) this.#creditS = Math.min(MOST_CREDIT_S, this.#creditS + durationS);
    else if (!atRest) this.#creditS -= durationS;
    const density = tuning.fieldNoise ** 2 + tuning.fieldNoiseShare * squared;
    this.noiseVariance = density / durationS;
    if (!this.usable) return;

    this.#allowForDrift(slowTurn.turning && slowTurn.measured);
    for (let axis = 0; axis < 3; axis++) filter.noise[HARD_IRON + axis] += tuning.hardIronJump * jump;
    if (this.#creditS < 0) this.#giveUpEarthField();
  }

  #explain(): void {
    const { state, filter } = this.#context;
    const { covariance } = filter;
    const { vector, strengthening } = this.#residual;
    const radial = strengthening * strengthening;
    const sideways = vector[0] * vector[0] + vector[1] * vector[1] - radial;
    // Only what the heading has lost since the last reading counts, at 3σ. The rest is shared with the iron, and cancels.
    const lost = Math.max(0, covariance[diagonal(HEADING)] - this.#settledVariance);
    const loose = 9 * lost * state.values[EARTH_FIELD] * state.values[EARTH_FIELD];
    const tiltVariance = covariance[diagonal(TILT)] + covariance[diagonal(TILT + 1)];
    const squared = radial + vector[2] * vector[2] + Math.max(0, sideways - loose) - 4 * tiltVariance;
    this.#unexplained = Math.max(0, Math.min(squared, LARGEST_JUMP));
  }

  /** The field differs a little from place to place, and a change in its strength or dip hints at one in its direction. */
  #allowForDrift(turnsSlowly: boolean): void {
    const { filter, interval, prediction, tuning } = this.#context;
    const { covariance, noise } = filter;
    const { durationS } = interval;
    const { rateSquared } = prediction;
    const share = durationS / (tuning.shiftMemoryS + durationS);
    this.#strengthShift += share * (this.#residual.strengthening - this.#strengthShift);
    this.#upShift += share * (this.#residual.vector[2] - this.#upShift);
    const shift = Math.min(this.#strengthShift ** 2 + this.#upShift ** 2, tuning.largestShift ** 2);
    // In a slow turn the bias is in doubt, and the field is the better guide.
    const moving = turnsSlowly ? 1 : rateSquared / (rateSquared + tuning.movingRate ** 2 * durationS);
    // Riding a change of direction out on the gyro is worth it only once the gyro's bias is well known.
    const biasVariance =
      covariance[diagonal(GYRO_BIAS)] +
      covariance[diagonal(GYRO_BIAS + 1)] +
      covariance[diagonal(GYRO_BIAS + 2)];
    const trust = 1 / (1 + (biasVariance / tuning.trustedBias ** 2) ** 2);

    noise[HEADING] += tuning.headingWalkMoving ** 2 * moving * durationS;
    noise[DISTURBANCE] += tuning.disturbanceShare * shift * trust * durationS;
    for (let axis = 0; axis < 2; axis++) noise[EARTH_FIELD + axis] += tuning.earthFieldWalk ** 2 * durationS;
    for (let axis = 0; axis < 3; axis++) noise[HARD_IRON + axis] += tuning.hardIronWalk ** 2 * durationS;
  }

  /** The field has contradicted the state for longer than it ever agreed, so it is the state that was wrong. */
  #giveUpEarthField(): void {
    const { values } = this.#context.state;
    const { noise } = this.#context.filter;
    const variance =
      UNKNOWN_FIELD_VARIANCE +
      values[HARD_IRON] ** 2 +
      values[HARD_IRON + 1] ** 2 +
      values[HARD_IRON + 2] ** 2;
    for (let index = EARTH_FIELD; index < MAG_DELAY; index++) noise[index] += variance;
    // An angle is a length across the north field, which is taken as a tenth at least.
    noise[HEADING] += variance / Math.max(values[EARTH_FIELD] ** 2, 0.01);
    this.#creditS = 2 * FIRST_CREDIT_S;
  }
}
