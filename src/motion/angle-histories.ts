import { DEGREES_PER_RADIAN } from '../math/angles.js';
import { EULER_SEQUENCES, eulerFromQuaternion, type EulerSequence } from '../math/euler.js';
import { createQuaternion, rotateVector } from '../math/quaternion.js';
import type { RateAxes } from '../math/rates.js';
import { createVector, cross, dot, vectorLength, type Numbers } from '../math/vector.js';
import { checkChoice, unitVector } from './checks.js';
import { readRow } from './series.js';

/** Below this speed, in m/s, the path has no tangent worth the name. */
const STANDSTILL = 1e-3;

/** Three angles in degrees for each quaternion, in the order of the sequence: about the body's axes, or the world's. */
export function eulerHistory(
  quaternions: Numbers,
  sequence: EulerSequence = 'ZYX',
  axes: RateAxes = 'body',
): Float64Array {
  checkChoice(sequence, EULER_SEQUENCES, 'Euler sequence');
  const history = new Float64Array((quaternions.length / 4) * 3);
  const attitude = createQuaternion();
  const angles = createVector();
  for (let row = 0; 3 * row < history.length; row++) {
    eulerFromQuaternion(angles, readRow(attitude, quaternions, row), sequence, axes);
    for (let i = 0; i < 3; i++) history[3 * row + i] = angles[i] * DEGREES_PER_RADIAN;
  }
  return history;
}

/** The angle between a body axis and the velocity. Where the body stands still, `moving` and the angle are both 0. */
export function coningHistory(
  quaternions: Numbers,
  velocities: Numbers,
  bodyAxis: Numbers = [1, 0, 0],
): { coningDeg: Float64Array; moving: Uint8Array } {
  const axis = unitVector(bodyAxis, 'coning axis');
  const coningDeg = new Float64Array(quaternions.length / 4);
  const moving = new Uint8Array(coningDeg.length);
  const attitude = createQuaternion();
  const [pointing, velocity, normal] = [createVector(), createVector(), createVector()];
  for (let row = 0; row < coningDeg.length; row++) {
    if (vectorLength(readRow(velocity, velocities, row)) < STANDSTILL) continue;
    rotateVector(pointing, readRow(attitude, quaternions, row), axis);
    const sine = vectorLength(cross(normal, pointing, velocity));
    coningDeg[row] = Math.atan2(sine, dot(pointing, velocity)) * DEGREES_PER_RADIAN;
    moving[row] = 1;
  }
  return { coningDeg, moving };
}
