import { quaternionFromEuler } from '../math/euler.js';
import type { Quaternion } from '../math/quaternion.js';
import { createVector, type Vector3 } from '../math/vector.js';

const angles = createVector();

/** The attitude with yaw 0 at which a body at rest would read this specific force. */
export function levelFromForce(out: Quaternion, force: Vector3): Quaternion {
  angles[0] = 0;
  angles[1] = Math.atan2(-force[0], Math.sqrt(force[1] * force[1] + force[2] * force[2]));
  angles[2] = Math.atan2(force[1], force[2]);
  return quaternionFromEuler(out, angles, 'ZYX');
}

/** The Z-Y-X yaw of an attitude. */
export function yawOf(q: Quaternion): number {
  return Math.atan2(2 * (q[1] * q[2] + q[0] * q[3]), 1 - 2 * (q[2] * q[2] + q[3] * q[3]));
}
