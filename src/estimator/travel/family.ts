import { matrixFromQuaternion } from '../../math/matrix.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { FORWARD, LEFT, UP, type TravelAid } from '../aids/travel.js';
import { diagonal } from '../error-filter.js';
import { Hypothesis, type SharedInput } from '../hypothesis.js';
import { LAYOUT } from '../state.js';
import { Support } from './support.js';
import { TRAVEL_MODELS, TRAVEL_TUNING, type TravelKind, type TravelModel } from './models.js';
import type { Tuning } from '../tuning.js';

const { TILT, ACCEL_BIAS, GYRO_BIAS } = LAYOUT;

/** The tilt of a start in motion may be this wrong, as a vehicle accelerates by 0.2 g: rad. */
const MOVING_TILT_SIGMA = 0.2;
/** A filter that was not made for the motion may have been led this far astray, rad, and its bias by that much in this time. */
const STRAY_TILT_SIGMA = 0.02;
const STRAY_S = 60;
/** The logarithm of the odds that a rest was a standstill, and not a smooth cruise. */
const STANDING_LOG_ODDS = 2;
/** A member whose likelihood is this far below the best, as a logarithm, has lost. */
const LOST_BY = 10;

/** What the general hypothesis has just been through, when a family starts from it. */
export type Origin = 'alignment' | 'rest' | 'motion' | 'restored';

/** A hypothesis with a travel model. */
type Member = Hypothesis & { readonly travel: TravelAid };

/**
 * The hypotheses of one kind of travelling body. They differ in what they first assume of the gyro's bias,
 * and are weighed by the likelihood of their innovations.
 */
export class Family {
  readonly kind: TravelKind;
  readonly model: TravelModel;
  /** Whether it takes the second level body axis for forward, and not the first. */
  readonly sideways: boolean;
  /** The first `count` are running, the likeliest first. */
  readonly members: Member[];
  count = 0;
  /** Each running member's share of the family's weight. */
  readonly shares: Float64Array;
  readonly support = new Support();
  /** The support so far, summed over seconds: see bank.ts. */
  evidence = 0;
  /** For how long it has not been running, and how long it must wait for another try. */
  stoppedS = 0;
  waitS = 0;

  readonly #rotation = new Float64Array(9);
  readonly #jointStates = Int32Array.of(ACCEL_BIAS, TILT, TILT + 1);
  readonly #sigmas = new Float64Array(3);

  constructor(shared: SharedInput, tuning: Tuning, kind: TravelKind, sideways = false) {
    const model: TravelModel = TRAVEL_MODELS[kind];
    const accelNoise = Math.max(tuning.accelNoise, TRAVEL_TUNING.accelNoise);
    const own = { ...tuning, ...TRAVEL_TUNING, accelNoise };
    this.kind = kind;
    this.sideways = sideways;
    this.model = model;
    this.members = Array.from(
      { length: model.biasSigmas.length },
      () => new Hypothesis(shared, own, model) as Member,
    );
    this.shares = new Float64Array(this.members.length);
  }

  /**
   * Branches from `parent`. While the gyro's bias is unknown, there is a member for each size that it may have. Once a
   * rest has shown it, there is one that sets off from standing, and one for which that rest was a smooth cruise.
   */
  start(parent: Hypothesis, upAxis: number, origin: Origin): void {
    const restored = origin === 'restored';
    const measured = parent.biasMeasured || restored;
    const { biasSigmas, speedSigma } = this.model;
    this.count = !measured
      ? biasSigmas.length
      : speedSigma > 0 && (origin === 'rest' || origin === 'motion')
        ? 2
        : 1;
    for (let index = 0; index < this.count; index++) {
      const member = this.members[index];
      const { travel } = member;
      member.branchFrom(parent);
      travel.axes[UP] = upAxis;
      travel.axes[this.sideways ? LEFT : FORWARD] = upAxis === 0 ? 1 : 0;
      travel.axes[this.sideways ? FORWARD : LEFT] = upAxis === 2 ? 1 : 2;
      travel.logLikelihood = measured ? -STANDING_LOG_ODDS * index : 0;
      if (!measured) this.#assumeBias(member, index);
      if (!restored) this.#doubtAccelerometer(member);
      if (origin === 'alignment' || !measured)
        member.filter.noise[TILT] = member.filter.noise[TILT + 1] = MOVING_TILT_SIGMA ** 2;
      else if (origin === 'motion') this.#doubtParent(member);
      const keepsVelocity = measured && origin !== 'alignment';
      // Nothing says which way round a sensor lies that has been put in sideways.
      if (keepsVelocity) travel.begin(index === 0 ? 'known' : 'unknown');
      else travel.begin(this.sideways ? 'unknown' : 'cruising');
    }
    this.support.restart();
    this.evidence = 0;
    this.rank();
  }

  stop(): void {
    this.count = this.evidence = this.stoppedS = 0;
  }

  /** The widest keeps the bias that its parent found, in case that is right. */
  #assumeBias({ state, filter }: Member, prior: number): void {
    filter.forget(GYRO_BIAS, 3);
    for (let axis = 0; axis < 3; axis++) {
      if (prior > 0) state.values[GYRO_BIAS + axis] = 0;
      filter.noise[GYRO_BIAS + axis] = this.model.biasSigmas[prior] ** 2;
    }
  }

  /** The parent was not made for this motion, and has taken some of its acceleration for tilt and bias. */
  #doubtParent({ prediction, filter }: Member): void {
    const acceleration = prediction.sustainedAcceleration;
    const tiltVariance = (acceleration[0] ** 2 + acceleration[1] ** 2) / STANDARD_GRAVITY ** 2;
    for (let axis = 0; axis < 3; axis++) {
      if (axis < 2) filter.noise[TILT + axis] += Math.min(tiltVariance, STRAY_TILT_SIGMA ** 2);
      filter.noise[GYRO_BIAS + axis] += Math.min(tiltVariance, STRAY_TILT_SIGMA ** 2) / STRAY_S ** 2;
    }
  }

  /** The parent took the accelerometer's bias for small, and so took whatever there is of it for tilt. */
  #doubtAccelerometer({ state, filter, tuning }: Member): void {
    const rotation = matrixFromQuaternion(this.#rotation, state.levelFromBody),
      sigmas = this.#sigmas;
    for (let axis = 0; axis < 3; axis++) {
      const lacking = tuning.accelBiasSigma ** 2 - filter.covariance[diagonal(ACCEL_BIAS + axis)];
      this.#jointStates[0] = ACCEL_BIAS + axis;
      sigmas[0] = Math.sqrt(Math.max(lacking, 0));
      sigmas[1] = (-sigmas[0] * rotation[3 + axis]) / STANDARD_GRAVITY;
      sigmas[2] = (sigmas[0] * rotation[axis]) / STANDARD_GRAVITY;
      filter.addJointNoise(this.#jointStates, sigmas);
    }
  }

  /** Sorts the members by likelihood, drops those that have lost or that agree with a better one, and shares out the weight. */
  rank(): void {
    const { members, shares } = this;
    for (let index = this.count - 1; index >= 0; index--)
      if (!members[index].isSound() || !members[index].travel.isPlausible()) this.#drop(index);
    for (let index = 1; index < this.count; index++) {
      for (
        let at = index;
        at > 0 && members[at].travel.logLikelihood > members[at - 1].travel.logLikelihood;
        at--
      )
        this.#swap(at, at - 1);
    }
    for (let index = this.count - 1; index > 0; index--) {
      const lost = members[index].travel.logLikelihood < members[0].travel.logLikelihood - LOST_BY;
      if (lost || this.#repeatsAnother(index)) this.#drop(index);
    }
    let sum = 0;
    for (let index = 0; index < this.count; index++)
      sum += shares[index] = Math.exp(members[index].travel.logLikelihood - members[0].travel.logLikelihood);
    for (let index = 0; index < this.count; index++) shares[index] /= sum;
  }

  /** Whether a likelier member has the same bias, and knows that and the speed about as well. */
  #repeatsAnother(index: number): boolean {
    const member = this.members[index];
    for (let better = 0; better < index; better++) {
      const other = this.members[better];
      let same = Math.abs(member.travel.speedSigma - other.travel.speedSigma) <= other.travel.speedSigma / 2;
      for (let state = GYRO_BIAS; same && state < GYRO_BIAS + 3; state++) {
        const variance = member.filter.covariance[diagonal(state)],
          otherVariance = other.filter.covariance[diagonal(state)];
        const apart = member.state.values[state] - other.state.values[state];
        same = 4 * apart * apart < otherVariance && Math.abs(variance - otherVariance) < otherVariance / 2;
      }
      if (same) return true;
    }
    return false;
  }

  #drop(index: number): void {
    for (let at = index + 1; at < this.count; at++) this.#swap(at, at - 1);
    this.count--;
  }

  #swap(first: number, second: number): void {
    const member = this.members[first];
    this.members[first] = this.members[second];
    this.members[second] = member;
  }
}
