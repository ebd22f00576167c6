import type { Quaternion } from '../../math/quaternion.js';
import type { RestBlock } from '../../sensors/rest.js';

const MEMORY_S = 2;
/** The share of the squared force that must lie on one axis: it is then within 27° of it. */
const LEAST_SHARE = 0.8;

/** Every travelling body feels its weight and its lift along one axis. This finds whether there is such an axis. */
export class Upright {
  /** The body axis with the most force on it, and whether that is nearly all. */
  axis = 2;
  holds = false;

  readonly #shares = new Float64Array(3);

  restart(levelFromBody: Quaternion): void {
    const q = levelFromBody,
      shares = this.#shares;
    shares[0] = 4 * (q[1] * q[3] - q[0] * q[2]) ** 2;
    shares[1] = 4 * (q[2] * q[3] + q[0] * q[1]) ** 2;
    shares[2] = 1 - shares[0] - shares[1];
    this.#choose();
  }

  observe({ hasForce, meanForce, durationS }: RestBlock): void {
    const total = meanForce[0] ** 2 + meanForce[1] ** 2 + meanForce[2] ** 2;
    if (!hasForce || !(total > 0)) return;
    for (let axis = 0; axis < 3; axis++)
      this.#shares[axis] +=
        (durationS / (MEMORY_S + durationS)) * (meanForce[axis] ** 2 / total - this.#shares[axis]);
    this.#choose();
  }

  #choose(): void {
    const shares = this.#shares;
    this.axis = shares[2] >= Math.max(shares[0], shares[1]) ? 2 : shares[1] > shares[0] ? 1 : 0;
    this.holds = shares[this.axis] > LEAST_SHARE;
  }
}
