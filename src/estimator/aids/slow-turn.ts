import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { createVector } from '../../math/vector.js';
import { LAYOUT } from '../state.js';
import type { AidContext } from './aid.js';

const { GYRO_BIAS, HEADING, STATE_SIZE } = LAYOUT;

/** These are in rad/s. A rate about the vertical that is this far from the measured bias, beyond its noise, is a turn. */
const SLOWEST_TURN = 0.04 * RADIANS_PER_DEGREE;
/** A field that turns this fast is moving, and this fast with no cause in the gyro is being disturbed. */
const SLOWEST_FIELD_TURN = 0.015 * RADIANS_PER_DEGREE;
const SLOWEST_DISTURBANCE = 0.12 * RADIANS_PER_DEGREE;
/** The field must rule out a turn of this rate before a first bias is measured. */
const FIELD_RESOLUTION = 1 * RADIANS_PER_DEGREE;
/** No bias changes by this much. Nor does a steady turn of this rate leave the apparent vertical alone in a car. */
export const BRISK_TURN = 3 * RADIANS_PER_DEGREE;
/** A rest's own rate is its mean over this first time. After that it may move only as a warming gyro's does, in rad/s². */
const OPENING_S = 3;
const BIAS_SLEW = 0.001 * RADIANS_PER_DEGREE;
/** Temperature moves all axes, and a turn only the vertical one. That may move this many times as far as the level ones. */
const DRIFT_RATIO = 2;
/** The doubt is taken to be this many standard deviations. */
const DOUBT_SIGMAS = 1.5;

export const BIAS_STATES = Int32Array.of(GYRO_BIAS, GYRO_BIAS + 1, GYRO_BIAS + 2);

/**
 * Tells a slow turn about the vertical from gyro bias, on a body that is otherwise still. Gravity cannot. The
 * field can, and so can a bias that was measured before. What stays in doubt goes into the covariance.
 */
export class SlowTurn {
  /** The verdict on the last interval. With neither, the evidence is still awaited. */
  turning = false;
  still = false;
  /** The field moves, and no turn explains that. */
  fieldMovesAlone = false;
  /** The steady rate about the vertical, less the bias, rad/s. */
  surplus = 0;
  /** Whether the bias about the vertical has been measured at a rest. */
  measured = false;

  readonly #context: AidContext;
  /** What the gyro reads when still, as far as that has moved no faster than BIAS_SLEW, and for how long it has. */
  readonly #anchor = createVector();
  #stillS = 0;
  /** The bias when it was last confirmed, and the fastest turn that it may have held even then. */
  readonly #confirmed = createVector();
  #confirmedWithin = 0;
  /** The fastest turn that the bias may hold now, and the angle that such turns may have added up to. */
  #doubt = 0;
  #hiddenRad = 0;
  /** Of the filter's bias about the vertical. */
  #biasSigma = 0;
  /** A difference of rates, and its parts about the vertical and across it. */
  readonly #difference = createVector();
  #vertical = 0;
  #level = 0;

  constructor(context: AidContext) {
    this.#context = context;
  }

  copyFrom(other: SlowTurn): void {
    this.turning = other.turning;
    this.measured = other.measured;
    this.#anchor.set(other.#anchor);
    this.#stillS = other.#stillS;
    this.#confirmed.set(other.#confirmed);
    this.#confirmedWithin = other.#confirmedWithin;
    this.#hiddenRad = other.#hiddenRad;
  }

  /** The body has moved, and the other aids may have corrected the bias meanwhile. */
  restart(): void {
    const { values } = this.#context.state;
    this.turning = this.still = this.fieldMovesAlone = false;
    this.#stillS = this.#hiddenRad = this.#confirmedWithin = 0;
    for (let axis = 0; axis < 3; axis++)
      this.#anchor[axis] = this.#confirmed[axis] = values[GYRO_BIAS + axis];
  }

  /** Call it only while the body is settled. */
  judge(): void {
    const wasTurning = this.turning;
    this.#findBiasSigma();
    this.#gaugeDoubt();
    this.#decide();
    if (this.turning && !wasTurning) this.#undoSwallowing();
    if (this.turning) this.#followTurn();
    else if (this.still) this.#followRest();
  }

  #findBiasSigma(): void {
    const { filter, stillness } = this.#context;
    const up = stillness.directions[2];
    let variance = 0;
    for (let row = 0; row < 3; row++) {
      for (let column = 0; column < 3; column++)
        variance +=
          up[row] * up[column] * filter.covariance[(GYRO_BIAS + row) * STATE_SIZE + GYRO_BIAS + column];
    }
    this.#biasSigma = Math.sqrt(Math.max(variance, 0));
  }

  /** Sets `#vertical` and `#level` from the three rates that start at `at`, less `from`. */
  #compare(rates: Float64Array, at: number, from: Float64Array): void {
    const up = this.#context.stillness.directions[2];
    let vertical = 0,
      squared = 0;
    for (let axis = 0; axis < 3; axis++) {
      const difference = rates[at + axis] - from[axis];
      vertical += up[axis] * difference;
      squared += difference * difference;
    }
    this.#vertical = vertical;
    this.#level = Math.sqrt(Math.max(0, squared - vertical * vertical));
  }

  #gaugeDoubt(): void {
    const { state, stillness } = this.#context;
    this.#compare(state.values, GYRO_BIAS, this.#confirmed);
    const moved = Math.abs(this.#vertical);
    // With a field to ask, all of the bias's movement is put to it. Without, the part that drift does not explain.
    const unexplained = stillness.hasField
      ? 1
      : moved ** 2 / (moved ** 2 + this.#level ** 2 + Number.MIN_VALUE);
    this.#doubt = this.#confirmedWithin + unexplained * moved;
    const bound = stillness.fieldTurn + 3 * stillness.fieldTurnSigma;
    if (bound >= this.#doubt || stillness.fieldTurn > 3 * stillness.fieldTurnSigma) return;
    this.#doubt = this.#confirmedWithin = bound;
    for (let axis = 0; axis < 3; axis++) this.#confirmed[axis] = state.values[GYRO_BIAS + axis];
  }

  #decide(): void {
    const {
      recentRate,
      recentSigma,
      hasField,
      fieldTurn,
      fieldTurnSigma,
      fieldKeepsDip,
      detector,
      directions,
    } = this.#context.stillness;
    this.#compare(detector.rate.mean, 0, this.#anchor);
    const lasting = Math.abs(this.#vertical),
      drift = DRIFT_RATIO * this.#level;
    this.#compare(recentRate, 0, this.#anchor);
    const surplus = (this.surplus = this.#vertical);
    const unknown = this.#stillS > 0 ? 0 : 3 * this.#biasSigma + (this.measured ? 0 : BRISK_TURN);
    const gyroTurns =
      Math.abs(surplus) > SLOWEST_TURN + 3 * recentSigma + (this.turning ? 0 : drift + unknown);
    // A turn that was there from the start has been taken for bias. It shows when it stops.
    const up = directions[2];
    const reading = up[0] * recentRate[0] + up[1] * recentRate[1] + up[2] * recentRate[2];
    const turnEnded = Math.abs(surplus) > BRISK_TURN && 3 * Math.abs(reading) < Math.abs(reading - surplus);

    // A field may drift slowly by itself, so a slow turn of it counts only if the gyro has crept to match.
    const crept = this.measured ? lasting + this.#doubt - this.#confirmedWithin : 0;
    const unseen = lasting + this.#doubt + (this.measured ? 0 : 3 * this.#biasSigma);
    const clearTurn = fieldTurn - 3 * fieldTurnSigma;
    const fieldTurns =
      fieldKeepsDip &&
      ((clearTurn > SLOWEST_FIELD_TURN && fieldTurn < 2 * crept) ||
        (clearTurn > SLOWEST_DISTURBANCE && fieldTurn < 2 * unseen));
    // The field speaks of the whole stretch, so it can deny only a rate that has lasted that long.
    const fieldDenies = 2 * (fieldTurn + 2 * fieldTurnSigma) < lasting && 1.2 * lasting > Math.abs(surplus);
    this.fieldMovesAlone = !fieldTurns && clearTurn > SLOWEST_DISTURBANCE;
    this.turning = fieldTurns || (gyroTurns && !fieldDenies && (hasField || !turnEnded));
    const awaitsField = hasField && fieldKeepsDip && fieldTurn + 3 * fieldTurnSigma > FIELD_RESOLUTION;
    this.still = !this.turning && (this.measured || !awaitsField);
    if (gyroTurns && this.still) this.#stillS = 0;
  }

  /** The bias has followed the turn's beginning. It is taken back, and given room for what is in doubt. */
  #undoSwallowing(): void {
    const { state, filter, stillness } = this.#context;
    const up = stillness.directions[2];
    this.#compare(state.values, GYRO_BIAS, this.#anchor);
    const swallowed = this.#stillS > 0 ? this.#vertical : 0;
    const room = Math.abs(swallowed) + Math.max(0, this.#doubt - Math.abs(swallowed)) / DOUBT_SIGMAS;
    for (let axis = 0; axis < 3; axis++) {
      filter.errors[GYRO_BIAS + axis] -= swallowed * up[axis];
      this.#difference[axis] = room * up[axis];
    }
    filter.addJointNoise(BIAS_STATES, this.#difference);
  }

  /** The field corrects the bias meanwhile. Without one, the rate that is nearer to zero may as well be the bias. */
  #followTurn(): void {
    const { state, filter, stillness } = this.#context;
    const up = stillness.directions[2];
    let reading = 0;
    for (let axis = 0; axis < 3; axis++) {
      reading += up[axis] * stillness.recentRate[axis];
      this.#anchor[axis] = state.values[GYRO_BIAS + axis] + filter.errors[GYRO_BIAS + axis];
    }
    const lacking = (this.surplus / DOUBT_SIGMAS) ** 2 - this.#biasSigma ** 2;
    if (stillness.hasField || Math.abs(reading) > Math.abs(reading - this.surplus) || lacking <= 0) return;
    for (let axis = 0; axis < 3; axis++) this.#difference[axis] = Math.sqrt(lacking) * up[axis];
    filter.addJointNoise(BIAS_STATES, this.#difference);
  }

  /** A bias that has crept may be a turn that began too gently to tell. */
  #followRest(): void {
    const { filter, interval, stillness } = this.#context;
    const { durationS } = interval;
    const opening = this.#stillS < OPENING_S;
    const mean = stillness.detector.rate.mean,
      reach = BIAS_SLEW * durationS;
    this.#stillS += durationS;
    this.measured ||= stillness.lasting;
    for (let axis = 0; axis < 3; axis++) {
      if (opening) this.#anchor[axis] = this.#confirmed[axis] = mean[axis];
      else
        this.#anchor[axis] += Math.max(
          -reach,
          Math.min(reach, stillness.recentRate[axis] - this.#anchor[axis]),
        );
    }
    if (opening) {
      if (stillness.hasField)
        this.#confirmedWithin = Math.min(
          FIELD_RESOLUTION,
          stillness.fieldTurn + 3 * stillness.fieldTurnSigma,
        );
      return;
    }
    const before = this.#hiddenRad;
    this.#hiddenRad += ((this.#doubt - this.#confirmedWithin) / DOUBT_SIGMAS) * durationS;
    filter.noise[HEADING] += this.#hiddenRad ** 2 - before ** 2;
  }
}
