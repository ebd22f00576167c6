import { createVector } from '../../math/vector.js';
import type { AidContext } from './aid.js';
import type { TravelAid } from './travel.js';

/** The vertical's usual place in the body is a mean over the first time. Swaying quicker than the second is left out. */
const POSE_MEMORY_S = 30;
const SWAY_S = 4;
/** A speed of this many of its standard deviations begins to show the bias. */
const KNOWN_SPEED_SIGMAS = 2.5;

/**
 * Holds the gyro's bias about the vertical still while nothing shows it. Without a field it shows only when the body
 * changes its pose, or as a sideways force at a known speed. Short of that, the filter would learn it from sways
 * that keep time with the body's real velocity, as on a boat.
 */
export class VerticalBiasHold {
  readonly #context: AidContext;
  /** The vertical in body axes: its recent mean, its usual place, and the mean square between the two. */
  readonly #recentUp = createVector();
  readonly #usualUp = createVector();
  #poseVariance = 0;
  #observedS = 0;

  constructor(context: AidContext) {
    this.#context = context;
  }

  restart(): void {
    this.#observedS = 0;
  }

  /** Tells the filter what to withhold from the measurements of motion that follow. */
  apply(travel: TravelAid | undefined): void {
    const { filter, prediction, interval, tuning } = this.#context;
    const { durationS } = interval;
    const recent = this.#recentUp,
      usual = this.#usualUp;
    this.#observedS = Math.min(this.#observedS, POSE_MEMORY_S) + durationS;
    const slow = durationS / this.#observedS,
      quick = durationS / Math.min(this.#observedS, SWAY_S + durationS);
    let apartSquared = 0,
      lengthSquared = Number.EPSILON;
    for (let axis = 0; axis < 3; axis++) {
      recent[axis] += quick * (prediction.rotation[6 + axis] / durationS - recent[axis]);
      usual[axis] += slow * (recent[axis] - usual[axis]);
      apartSquared += (recent[axis] - usual[axis]) ** 2;
      lengthSquared += usual[axis] ** 2;
    }
    this.#poseVariance += slow * (apartSquared - this.#poseVariance);
    for (let axis = 0; axis < 3; axis++) filter.heldDirection[axis] = usual[axis] / Math.sqrt(lengthSquared);
    const shown =
      travel?.model.constraint === 'nose'
        ? travel.speed / (KNOWN_SPEED_SIGMAS * travel.speedSigma + Number.EPSILON)
        : Math.sqrt(this.#poseVariance) / tuning.poseSpread;
    // The hold must be whole, as even a small leak adds up. It is gone at twice the threshold.
    filter.heldShare = Math.max(0, Math.min(1, 2 - shown));
  }
}
