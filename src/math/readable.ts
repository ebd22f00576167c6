// Attitudes and frames as people read them.
import { DEGREES_PER_RADIAN } from './angles.js';
import { eulerFromQuaternion } from './euler.js';
import type { WorldFrame } from './frames.js';
import { createVector, type Numbers, type Vector3 } from './vector.js';

const DIRECTIONS: Record<string, string> = { e: 'east', n: 'north', u: 'up', w: 'west', d: 'down' };
const yawPitchRoll = createVector();

/** Z-Y-X angles in degrees, in the order roll, pitch, yaw. */
export function rollPitchYawDeg(q: Numbers, out: Vector3 = createVector()): Vector3 {
  eulerFromQuaternion(yawPitchRoll, q, 'ZYX');
  for (let i = 0; i < 3; i++) out[i] = yawPitchRoll[2 - i] * DEGREES_PER_RADIAN;
  return out;
}

/** Where a frame's x, y and z point. */
export function directionsOf(frame: WorldFrame): string[] {
  return [...frame].map((letter) => DIRECTIONS[letter]);
}
