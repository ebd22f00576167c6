import { createVector, type Vector3 } from '../math/vector.js';
import { Trend } from './trend.js';

/** What still counts as rest. Each use names its own, in the units of its readings. Infinity turns a limit off. */
export interface RestLimits {
  /** The RMS distance of a block's readings from their mean: noise, tremor and vibration. */
  rateSpread: number;
  forceSpread: number;
  /** How far a block's mean may be from the mean of the stretch so far. */
  rateChange: number;
  forceChange: number;
}

/** A short run of readings in body axes, summed up. */
export class RestBlock {
  durationS = 0;
  readonly meanRate: Vector3 = createVector();
  /** Variances are of the three axes together. */
  rateVariance = 0;
  hasForce = false;
  readonly meanForce: Vector3 = createVector();
  forceVariance = 0;
}

/**
 * Follows for how long the readings have been steady, block by block, without allocating. A steady turn or a
 * steady acceleration is steady too: `rate` and `force` have what a caller needs to tell those from rest.
 */
export class RestDetector {
  /** The length of the present steady stretch. 0 if the last block was not quiet in itself. */
  steadyS = 0;
  /** Whether the last block carried on the stretch of the one before. */
  continues = false;
  /** Lines through the stretch's block means. */
  readonly rate = new Trend();
  readonly force = new Trend();

  readonly #limits: RestLimits;

  constructor(limits: RestLimits) {
    this.#limits = limits;
  }

  restart(): void {
    this.steadyS = 0;
    this.continues = false;
    this.rate.clear();
    this.force.clear();
  }

  observe(block: RestBlock): void {
    const { rate, force } = this;
    const limits = this.#limits;
    let rateChange = 0;
    let forceChange = 0;
    for (let axis = 0; axis < 3; axis++) {
      rate.value[axis] = block.meanRate[axis];
      rateChange += (rate.value[axis] - rate.mean[axis]) ** 2;
      if (!block.hasForce) continue;
      force.value[axis] = block.meanForce[axis];
      if (force.count > 0) forceChange += (force.value[axis] - force.mean[axis]) ** 2;
    }
    const quiet =
      block.rateVariance <= limits.rateSpread ** 2 &&
      (!block.hasForce || block.forceVariance <= limits.forceSpread ** 2);
    this.continues =
      quiet &&
      this.steadyS > 0 &&
      rateChange <= limits.rateChange ** 2 &&
      forceChange <= limits.forceChange ** 2;
    if (!this.continues) this.restart();
    if (!quiet) return;
    this.steadyS += block.durationS;
    rate.add(block);
    if (block.hasForce) force.add(block);
  }
}
