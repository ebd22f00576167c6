import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { FORWARD, LEFT, UP, type TravelAid } from '../aids/travel.js';
import { Aid } from '../attitude.js';
import { diagonal } from '../error-filter.js';
import type { Hypothesis } from '../hypothesis.js';
import { LAYOUT } from '../state.js';

const { TILT } = LAYOUT;

/** Mean squares are taken over this time, and a change of velocity fades over this one. */
const MEMORY_S = 2;
const SWING_MEMORY_S = 10;
/** A model has support when the acceleration is this many times what it leaves unexplained. */
const MARGIN = 1.5;
/** With nothing to explain it loses a little, so that an idle family comes to an end. */
const IDLE_SUPPORT = -0.2;
/** A filter that is misled by an acceleration still sees about this share of it. */
const WITNESSED_SHARE = 0.5;
/** An arm or a walker changes the velocity by up to about this much, RMS, and a runner keeps up this speed: m/s. */
const HAND_SWING = 1.5;
const RUNNING_SPEED = 4;
/** A sensor on an outstretched arm or a turntable also moves along its nose, on a circle of up to this radius: m. */
const REACH = 1.5;
/** A rate of tilting counts as the change of gravity that it brings in this time. */
const TILTING_S = 0.7;
/** Camber, body roll and a mounting by eye lean a car by up to this much, rad. More counts this many times. */
const USUAL_LEAN = 0.12;
const LEAN_WEIGHT = 3;
/** The models' noises allow for errors that last, so a fitting one has mean squared innovations under this share of S. */
const FITTING_SHARE = 0.6;
const MISFIT_PENALTY = 2;

/**
 * How well a travel model accounts for the body's motion, as the logarithm of a ratio of mean squares: the sustained
 * acceleration, against what a body of that kind would not do. It is above zero only for motion that no hand can make.
 * Likelihoods cannot do this job, as the models measure different things and take lasting errors for white.
 */
export class Support {
  value = 0;

  /** The recent change of horizontal velocity. */
  readonly #swing = new Float64Array(2);
  /** Running mean squares. */
  #acceleration = 0;
  #witnessed = 0;
  #unexplained = 0;
  #swingSquared = 0;
  #misfit = 0;
  /** Of this interval, in (m/s²)²: what counts against the model, and what counts neither way. */
  #against = 0;
  #neutral = 0;

  restart(): void {
    this.value =
      this.#acceleration =
      this.#witnessed =
      this.#unexplained =
      this.#swingSquared =
      this.#misfit =
        0;
    this.#swing[0] = this.#swing[1] = 0;
  }

  /** A wrong tilt invents an acceleration, so only as much counts as the `witness` sees a fair share of too. */
  observe(hypothesis: Hypothesis, travel: TravelAid, witness: Hypothesis): void {
    const { prediction, interval, innovationSquares, innovationVariances } = hypothesis;
    if (interval.forceS === 0) return;
    const own = prediction.sustainedAcceleration,
      seen = witness.prediction.sustainedAcceleration,
      swing = this.#swing;
    for (let axis = 0; axis < 2; axis++)
      swing[axis] = (swing[axis] + prediction.velocityGain[axis]) / (1 + interval.durationS / SWING_MEMORY_S);
    if (travel.model.constraint === 'drag') this.#judgeLean(hypothesis);
    else this.#judgePath(hypothesis, travel);

    const share = interval.durationS / (MEMORY_S + interval.durationS);
    this.#acceleration +=
      share * (Math.max(0, own[0] ** 2 + own[1] ** 2 - this.#neutral) - this.#acceleration);
    this.#witnessed += share * ((seen[0] ** 2 + seen[1] ** 2) / WITNESSED_SHARE ** 2 - this.#witnessed);
    this.#unexplained += share * (this.#against - this.#unexplained);
    this.#swingSquared += share * (swing[0] ** 2 + swing[1] ** 2 - this.#swingSquared);
    this.#misfit += share * (innovationSquares[Aid.travel] / innovationVariances[Aid.travel] - this.#misfit);

    const floor = travel.model.notableAcceleration ** 2;
    const ratio =
      (Math.min(this.#acceleration, this.#witnessed) + floor) / (MARGIN ** 2 * this.#unexplained + floor);
    this.value = Math.log(ratio) + IDLE_SUPPORT - MISFIT_PENALTY * Math.max(0, this.#misfit - FITTING_SHARE);
    const circles =
      travel.model.constraint === 'nose' &&
      travel.speed < REACH * Math.abs(prediction.meanRate[travel.axes[UP]]);
    if (this.value > 0 && circles) this.value = 0;
    const outruns = travel.speed > RUNNING_SPEED + 2 * travel.speedSigma;
    if (this.value > 0 && !outruns) this.value *= Math.min(1, (this.#swingSquared / HAND_SWING ** 2) ** 2);
  }

  /** A multirotor explains its horizontal acceleration by its lean. A buoy leans so too, but heaves as much. */
  #judgeLean({ prediction, innovationSquares }: Hypothesis): void {
    this.#against = innovationSquares[Aid.travel] + prediction.sustainedAcceleration[2] ** 2;
    this.#neutral = 0;
  }

  /** A car hardly tilts. A plane banks so that it feels no sideways force, and its speeding up says nothing. */
  #judgePath(
    { filter, prediction, interval, stillness, innovationSquares }: Hypothesis,
    travel: TravelAid,
  ): void {
    const { rotation, meanRate, sustainedAcceleration } = prediction;
    const { durationS } = interval;
    const { axes, model } = travel;
    const { flies } = model;
    let tiltingSquared = 0,
      speedingUp = 0;
    for (let axis = 0; axis < 3; axis++) {
      const at = 3 * axis;
      const turn =
        rotation[at] * meanRate[0] + rotation[at + 1] * meanRate[1] + rotation[at + 2] * meanRate[2];
      if (axis < 2) tiltingSquared += (turn / durationS) ** 2;
      speedingUp += (rotation[at + axes[FORWARD]] * sustainedAcceleration[axis]) / durationS;
    }
    const tiltSigma = Math.sqrt(filter.covariance[diagonal(TILT)] + filter.covariance[diagonal(TILT + 1)]);
    const lean =
      LEAN_WEIGHT * Math.max(0, Math.abs(rotation[6 + axes[LEFT]]) / durationS - USUAL_LEAN - tiltSigma);
    const sideways = flies ? stillness.block.meanForce[axes[LEFT]] : STANDARD_GRAVITY * lean;
    const airborne = flies && travel.speed + 2 * travel.speedSigma > RUNNING_SPEED;
    this.#against =
      innovationSquares[Aid.travel] / model.slipS ** 2 +
      sideways ** 2 +
      (airborne ? 0 : (STANDARD_GRAVITY * TILTING_S) ** 2 * tiltingSquared);
    this.#neutral = flies ? speedingUp ** 2 : 0;
  }
}
