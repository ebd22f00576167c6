import type { Quaternion } from './quaternion.js';
import { scaleVector, setVector, vectorLength, type Numbers, type Vector3 } from './vector.js';

/** Below this squared angle the three-term series are exact to the last bit, and cheaper than sine and cosine. */
const SERIES_LIMIT = 2.5e-3;

/** The increment quaternion of a rotation vector (axis times angle, in radians). */
export function quaternionFromRotationVector(out: Quaternion, rotation: Numbers): Quaternion {
  const x = rotation[0],
    y = rotation[1],
    z = rotation[2];
  const squared = x * x + y * y + z * z;
  let factor: number;
  if (squared < SERIES_LIMIT) {
    out[0] = 1 - squared * (1 / 8 - squared * (1 / 384 - squared * (1 / 46080)));
    factor = 0.5 - squared * (1 / 48 - squared * (1 / 3840 - squared * (1 / 645120)));
  } else {
    const angle = Math.sqrt(squared);
    out[0] = Math.cos(angle / 2);
    factor = Math.sin(angle / 2) / angle;
  }
  out[1] = x * factor;
  out[2] = y * factor;
  out[3] = z * factor;
  return out;
}

/** The shorter way round: the result is at most π long. */
export function rotationVectorFromQuaternion(out: Vector3, q: Numbers): Vector3 {
  const sine = Math.sqrt(q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
  const sign = q[0] < 0 ? -1 : 1;
  const factor = sine > 0 ? (2 * sign * Math.atan2(sine, sign * q[0])) / sine : 0;
  for (let i = 0; i < 3; i++) out[i] = q[i + 1] * factor;
  return out;
}

/** The axis may have any length but zero. */
export function quaternionFromAxisAngle(out: Quaternion, axis: Numbers, angleRad: number): Quaternion {
  const length = vectorLength(axis);
  if (!(length > 0)) throw new RangeError('A rotation axis cannot be the zero vector.');
  const factor = Math.sin(angleRad / 2) / length;
  for (let i = 3; i > 0; i--) out[i] = axis[i - 1] * factor;
  out[0] = Math.cos(angleRad / 2);
  return out;
}

/** Writes the unit axis and returns the angle in [0, π]. The identity gives the x axis. */
export function axisAngleFromQuaternion(outAxis: Vector3, q: Numbers): number {
  const angleRad = vectorLength(rotationVectorFromQuaternion(outAxis, q));
  if (angleRad > 0) scaleVector(outAxis, outAxis, 1 / angleRad);
  else setVector(outAxis, 1, 0, 0);
  return angleRad;
}
