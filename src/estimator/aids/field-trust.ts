import { diagonal, LAYOUT } from '../state.js';
import type { AidContext } from './aid.js';
import type { FieldComparison } from './field-comparison.js';

const { GYRO_BIAS, HEADING, EARTH_FIELD, HARD_IRON, MAG_DELAY, DISTURBANCE, STATE_SIZE } = LAYOUT;

/** At rest, a change of this many field lengths is a disturbance. */
const STILL_CHANGE = 0.06;
/** A disturbance is taken to go on this long after its last sign. */
const LINGER_S = 1.5;
/** How much time in agreement the earth's field can bank, and what a new one starts with. */
const MOST_CREDIT_S = 25;
const FIRST_CREDIT_S = 3;
/** No jump counts as more than this many field lengths, squared. */
const LARGEST_JUMP = 100;

/**
 * Decides what a change of the field means, by loosening the states that could have caused it. Motion then shows
 * which it was: a magnet on the board is learnt as hard iron, and one in the room is ridden out on the gyro.
 */
export class FieldTrust {
  disturbed = false;
  /** False when the reading must not be used at all. */
  usable = true;
  /** Of one axis of this interval's mean field. */
  noiseVariance = 0;

  readonly #context: AidContext;
  readonly #comparison: FieldComparison;
  #sinceLargeS = 0;
  #creditS = 0;
  /** The recent mean residuals in horizontal strength and upwards. */
  #strengthShift = 0;
  #upShift = 0;

  constructor(context: AidContext, comparison: FieldComparison) {
    this.#context = context;
    this.#comparison = comparison;
  }

  restart(): void {
    this.disturbed = false;
    this.#sinceLargeS = LINGER_S;
    this.#creditS = FIRST_CREDIT_S;
    this.#strengthShift = this.#upShift = 0;
  }

  judge(atRest: boolean, fieldMoves: boolean): void {
    const { state, interval, tuning } = this.#context;
    const { durationS, rateSquared } = interval;
    const squared = Math.min(this.#comparison.unexplained, LARGEST_JUMP);
    const large = squared > tuning.largeInnovation * tuning.largeInnovation;
    const jump = large ? squared : 0;
    const changedAtRest = atRest && squared > STILL_CHANGE * STILL_CHANGE;
    this.#sinceLargeS = large || changedAtRest ? 0 : this.#sinceLargeS + durationS;
    this.disturbed = this.#sinceLargeS < LINGER_S;
    // A body at rest has not turned, whatever the field does.
    this.usable = !(changedAtRest || (atRest && fieldMoves));
    if (!this.disturbed) this.#creditS = Math.min(MOST_CREDIT_S, this.#creditS + durationS);
    else if (!atRest) this.#creditS -= durationS;
    if (!this.usable) return;

    this.#loosenForDrift();
    for (let axis = 0; axis < 3; axis++)
      state.covariance[diagonal(HARD_IRON + axis)] += tuning.hardIronJump * jump;
    if (this.#creditS < 0) this.#giveUpEarthField();
    const density =
      tuning.fieldNoise ** 2 +
      (tuning.fieldNoisePerRate ** 2 * rateSquared) / durationS +
      tuning.fieldNoiseShare * squared;
    this.noiseVariance = density / durationS + tuning.disturbanceJump * jump;
  }

  /** The field differs a little from place to place, and a change in its strength or dip hints at one in its direction. */
  #loosenForDrift(): void {
    const { state, interval, tuning } = this.#context;
    const { covariance } = state;
    const { durationS, rateSquared } = interval;
    const { strengthening, residual, unexplained } = this.#comparison;
    const share = durationS / (tuning.shiftMemoryS + durationS);
    this.#strengthShift += share * (strengthening - this.#strengthShift);
    this.#upShift += share * (residual[2] - this.#upShift);
    const shift = Math.min(this.#strengthShift ** 2 + this.#upShift ** 2, tuning.largestShift ** 2);
    const moving = rateSquared / (rateSquared + tuning.movingRate ** 2 * durationS);
    // Riding a change of direction out on the gyro is worth it only once the gyro's bias is well known.
    const biasVariance =
      covariance[diagonal(GYRO_BIAS)] +
      covariance[diagonal(GYRO_BIAS + 1)] +
      covariance[diagonal(GYRO_BIAS + 2)];
    const trust = 1 / (1 + (biasVariance / tuning.trustedBias ** 2) ** 2);

    const leaning =
      (2 * tuning.disturbanceSigma ** 2) / tuning.disturbanceTimeS + tuning.disturbanceShare * shift * trust;
    const earth =
      tuning.earthFieldWalk ** 2 + tuning.earthWalkMoving ** 2 * moving + tuning.earthShare * shift;
    const iron = tuning.hardIronWalk ** 2 + tuning.ironShare * Math.min(unexplained, LARGEST_JUMP);
    covariance[diagonal(HEADING)] +=
      tuning.headingWalkMoving ** 2 * moving * durationS + tuning.headingWalkPerRate ** 2 * rateSquared;
    covariance[diagonal(DISTURBANCE)] += leaning * durationS;
    for (let axis = 0; axis < 2; axis++) covariance[diagonal(EARTH_FIELD + axis)] += earth * durationS;
    for (let axis = 0; axis < 3; axis++) covariance[diagonal(HARD_IRON + axis)] += iron * durationS;
  }

  /** The field has contradicted the state for longer than it ever agreed, so it is the state that was wrong. */
  #giveUpEarthField(): void {
    const { values, covariance } = this.#context.state;
    const ironSquared = values[HARD_IRON] ** 2 + values[HARD_IRON + 1] ** 2 + values[HARD_IRON + 2] ** 2;
    for (let index = EARTH_FIELD; index < MAG_DELAY; index++)
      covariance[diagonal(index)] += 0.25 + ironSquared;
    covariance[diagonal(HEADING)] += (0.25 + ironSquared) / Math.max(values[EARTH_FIELD] ** 2, 0.01);
    this.#creditS = 2 * FIRST_CREDIT_S;
  }

  /** The first reading sets the unit of field. If it held much iron, the unit is set again once the earth's field is known. */
  keepUnit(): void {
    const { state } = this.#context;
    const { values, covariance } = state;
    const length = Math.sqrt(values[EARTH_FIELD] ** 2 + values[EARTH_FIELD + 1] ** 2);
    const variance = covariance[diagonal(EARTH_FIELD)] + covariance[diagonal(EARTH_FIELD + 1)];
    if ((length > 0.7 && length < 1.4) || !(variance < 0.1 * length * length)) return;
    state.fieldLength *= length;
    for (let index: number = EARTH_FIELD; index < STATE_SIZE; index++) {
      if (index === MAG_DELAY) continue;
      values[index] /= length;
      for (let other = 0; other < STATE_SIZE; other++) {
        covariance[index * STATE_SIZE + other] /= length;
        covariance[other * STATE_SIZE + index] /= length;
      }
      state.reopened |= 1 << index;
    }
  }
}
