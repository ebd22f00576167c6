import { DEGREES_PER_RADIAN } from '../../src/math/angles.js';
import { angleBetween } from '../../src/math/quaternion.js';
import type { ReconstructedMotion } from '../../src/motion/reconstruct.js';
import type { SimulatedRig } from './rig.js';

export interface RigErrors {
  attitudeDeg: number;
  positionM: number;
  coningDeg: number;
}

/** Slower than this, in m/s, any error of velocity swings the path's tangent widely. */
const SLOW = 0.5;

/** The worst errors of a reconstruction in ENU over some rows, with x as the coning axis. */
export function rigErrors(
  motion: ReconstructedMotion,
  { truth }: SimulatedRig,
  start = 0,
  end = motion.timesS.length,
): RigErrors {
  const worst = { attitudeDeg: 0, positionM: 0, coningDeg: 0 };
  for (let row = start; row < end; row++) {
    const attitude = truth.quaternions.subarray(4 * row, 4 * row + 4);
    const missRad = angleBetween(attitude, motion.quaternions.subarray(4 * row));
    worst.attitudeDeg = Math.max(worst.attitudeDeg, missRad * DEGREES_PER_RADIAN);
    const miss = [0, 1, 2].map((axis) => motion.positions[3 * row + axis] - truth.positions[3 * row + axis]);
    worst.positionM = Math.max(worst.positionM, Math.hypot(...miss));

    const [w, x, y, z] = attitude;
    const [east, north, up] = truth.velocities.subarray(3 * row, 3 * row + 3);
    const speed = Math.hypot(east, north, up);
    if (speed < SLOW) continue;
    const along = (1 - 2 * (y * y + z * z)) * east + 2 * (x * y + w * z) * north + 2 * (x * z - w * y) * up;
    const coningDeg = Math.acos(Math.max(-1, Math.min(1, along / speed))) * DEGREES_PER_RADIAN;
    worst.coningDeg = Math.max(worst.coningDeg, Math.abs(motion.coningDeg[row] - coningDeg));
  }
  return worst;
}
