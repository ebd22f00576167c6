import { RADIANS_PER_DEGREE } from '../../src/math/angles.js';
import { quaternionFromEuler } from '../../src/math/euler.js';
import type { Quaternion } from '../../src/math/quaternion.js';
import { createVector, setVector, type Vector3 } from '../../src/math/vector.js';

/** Writes the attitude and the centre of mass's place in ENU. It must be smooth, and is asked for any time in any order. */
export type RigMotion = (timeS: number, attitude: Quaternion, position: Vector3) => void;

export interface ConingOptions {
  /** About the body's x axis. */
  spinHz?: number;
  /** How often that axis circles the east axis, and at what angle. */
  precessionHz?: number;
  coneDeg?: number;
  /** Eastwards, in m/s. */
  speed?: number;
  /** The centre of mass sways this far to the north and half as far up, in metres. */
  sway?: number;
  swayHz?: number;
  /** With this, the body first rests so long and then comes up to speed over a second. */
  restS?: number;
}

const RAMP_S = 1;

/** A clock that stands, speeds up with no jump in its first four derivatives, and then keeps time. */
function rampedTime(timeS: number, restS: number): number {
  const share = Math.max(0, (timeS - restS) / RAMP_S);
  return RAMP_S * (share >= 1 ? share - 0.5 : share ** 5 * (7 - share * (14 - share * (10 - 2.5 * share))));
}

/** A body that spins about its x axis while that axis cones about its path. */
export function coningBody({
  spinHz = 3,
  precessionHz = 0.7,
  coneDeg = 15,
  speed = 1,
  sway = 0.1,
  swayHz = 1.1,
  restS,
}: ConingOptions = {}): RigMotion {
  const angles = createVector();
  return (timeS, attitude, position) => {
    const elapsedS = restS === undefined ? timeS : rampedTime(timeS, restS);
    const phase = 2 * Math.PI * elapsedS;
    setVector(angles, precessionHz * phase, coneDeg * RADIANS_PER_DEGREE, spinHz * phase);
    quaternionFromEuler(attitude, angles, 'XZX');
    setVector(
      position,
      speed * elapsedS,
      sway * Math.sin(swayHz * phase),
      (sway / 2) * Math.sin(2 * swayHz * phase),
    );
  };
}
