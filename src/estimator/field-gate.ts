import { createVector, type Vector3 } from '../math/vector.js';
import type { Sample } from '../sensors/sample.js';

/** A repeated value still holds while the body has turned less than this since it was new. */
const HOLDS_WITHIN_RAD = 0.005;

/** A field may grow by this factor with each reading. A magnet that stays gets through, and a damaged value does not. */
const MOST_GROWTH = 3;

/** Tells a magnetometer's real readings from zeros, spikes, and a value that is repeated until the next is ready. */
export class FieldGate {
  readonly #last = createVector();
  #turnedRad = 0;
  /** The square of the longest field that is believed now. It outlasts a gap. */
  #ceiling = Infinity;

  admits(sample: Sample, rate: Vector3): boolean {
    const field = sample.mag,
      last = this.#last;
    this.#turnedRad += (Math.abs(rate[0]) + Math.abs(rate[1]) + Math.abs(rate[2])) * sample.stepS;
    if (!sample.hasMag) return false;
    const x = field[0],
      y = field[1],
      z = field[2];
    if (x === 0 && y === 0 && z === 0) return false;
    if (x === last[0] && y === last[1] && z === last[2]) return this.#turnedRad < HOLDS_WITHIN_RAD;
    const squared = x * x + y * y + z * z;
    const isSpike = squared > this.#ceiling;
    this.#ceiling = MOST_GROWTH * MOST_GROWTH * Math.min(squared, this.#ceiling);
    if (isSpike) return false;

    last[0] = x;
    last[1] = y;
    last[2] = z;
    this.#turnedRad = 0;
    return true;
  }

  restart(): void {
    this.#last.fill(0);
  }
}
