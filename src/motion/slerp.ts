import { quaternionDot, type Quaternion } from '../math/quaternion.js';
import type { Numbers } from '../math/vector.js';

/** Below this half angle the arc and its chord agree to rounding. */
const STRAIGHT_RAD = 1e-8;

/**
 * The attitude a `share` of the way from one unit quaternion to another, about a fixed axis and the shorter way
 * round. Its sign follows `from`. `out` may be either input.
 */
export function slerp(out: Quaternion, from: Numbers, to: Numbers, share: number): Quaternion {
  const sign = quaternionDot(from, to) < 0 ? -1 : 1;
  let difference = 0;
  let sum = 0;
  for (let i = 0; i < 4; i++) {
    difference += (from[i] - sign * to[i]) ** 2;
    sum += (from[i] + sign * to[i]) ** 2;
  }
  const arc = 2 * Math.atan2(Math.sqrt(difference), Math.sqrt(sum));
  // The usual divisor, sin(arc), is left to the normalisation.
  const fromWeight = arc < STRAIGHT_RAD ? 1 - share : Math.sin((1 - share) * arc);
  const toWeight = sign * (arc < STRAIGHT_RAD ? share : Math.sin(share * arc));
  for (let i = 0; i < 4; i++) out[i] = fromWeight * from[i] + toWeight * to[i];
  const length = Math.sqrt(quaternionDot(out, out));
  for (let i = 0; i < 4; i++) out[i] /= length;
  return out;
}
