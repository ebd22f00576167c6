import { normalizeQuaternion } from '../math/quaternion.js';
import type { Hypothesis } from './hypothesis.js';
import { LAYOUT, type State } from './state.js';
import { Summary } from './summary.js';
import type { Tuning } from './tuning.js';

const { ACCEL_BIAS, GYRO_BIAS, HEADING } = LAYOUT;

/** The running hypotheses with their weights, and their mean. Its variance holds their disagreement too. */
export class Mixture {
  /** The first `count` are running. */
  readonly running: Hypothesis[];
  readonly weights: Float64Array;
  count = 1;
  leader: Hypothesis;
  readonly summary: Summary;

  readonly #own: Summary;
  /** The number of hypotheses that have any weight. */
  #weighted = 1;

  constructor(hypotheses: readonly Hypothesis[], tuning: Tuning) {
    this.running = [...hypotheses];
    this.weights = new Float64Array(hypotheses.length).fill(1);
    this.leader = hypotheses[0];
    this.summary = new Summary(tuning);
    this.#own = new Summary(tuning);
  }

  /** Makes the weights add up to 1, and finds the leader. */
  normalize(): void {
    const { weights, count } = this;
    let sum = 0,
      best = 0;
    this.#weighted = 0;
    for (let index = 0; index < count; index++) {
      sum += weights[index];
      if (weights[index] > 0) this.#weighted++;
      if (weights[index] > weights[best]) best = index;
    }
    for (let index = 0; index < count; index++) weights[index] /= sum;
    this.leader = this.running[best];
  }

  /** Writes the mean into `out` and `summary`. What the strapdown does not use is the leader's. */
  average(out: State): void {
    const { state, filter } = this.leader;
    out.copyFrom(state);
    this.summary.update(state, filter.covariance, this.leader);
    if (this.#weighted === 1) return;
    this.#averageStates(out);
    this.#averageSummaries(out);
  }

  #averageStates(out: State): void {
    const lead = this.leader.state.levelFromBody,
      mean = out.levelFromBody;
    for (let i = 0; i < 4; i++) mean[i] = 0;
    for (let i = ACCEL_BIAS; i < HEADING; i++) out.values[i] = 0;
    for (let index = 0; index < this.count; index++) {
      const { values, levelFromBody: q } = this.running[index].state;
      const weight = this.weights[index];
      const sign = q[0] * lead[0] + q[1] * lead[1] + q[2] * lead[2] + q[3] * lead[3] < 0 ? -1 : 1;
      for (let i = 0; i < 4; i++) mean[i] += sign * weight * q[i];
      for (let i = ACCEL_BIAS; i < HEADING; i++) out.values[i] += weight * values[i];
    }
    normalizeQuaternion(mean, mean);
  }

  #averageSummaries({ levelFromBody: mean, values }: State): void {
    const { summary } = this;
    const own = this.#own;
    let meanTurnRad = 0;
    summary.tiltVariance = summary.headingVariance = 0;
    for (let index = 0; index < this.count; index++) {
      const hypothesis = this.running[index];
      const { state, filter } = hypothesis;
      const q = state.levelFromBody,
        weight = this.weights[index];
      if (weight === 0) continue;
      own.update(state, filter.covariance, hypothesis);
      // Of the turn from the mean attitude to this one: its scalar part, and its part about the vertical.
      const w = q[0] * mean[0] + q[1] * mean[1] + q[2] * mean[2] + q[3] * mean[3];
      const z = q[3] * mean[0] - q[0] * mean[3] + q[2] * mean[1] - q[1] * mean[2];
      let turnRad = own.headingRad - summary.headingRad + 2 * Math.atan2(z, w);
      turnRad -= 2 * Math.PI * Math.round(turnRad / (2 * Math.PI));
      meanTurnRad += weight * turnRad;
      summary.tiltVariance += weight * (own.tiltVariance + 4 * Math.max(0, 1 - w * w - z * z));
      summary.headingVariance += weight * (own.headingVariance + turnRad * turnRad);
    }
    summary.headingRad += meanTurnRad;
    summary.headingVariance -= meanTurnRad * meanTurnRad;
    for (let axis = 0; axis < 3; axis++) summary.gyroBias[axis] = values[GYRO_BIAS + axis];
  }
}
