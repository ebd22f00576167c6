import { attitudeInFrame, FRAME_FROM_ENU, type WorldFrame } from '../math/frames.js';
import { createQuaternion, rotateVector } from '../math/quaternion.js';
import { createVector } from '../math/vector.js';
import { highPass } from './butterworth.js';
import { checkedVector } from './checks.js';
import { integrateTrapezoid } from './integration.js';
import type { Rig } from './rig.js';
import { columnOf, readRow, writeRow } from './series.js';

export interface PathOptions {
  /** Removes drift from velocity and position: one cutoff, or one for each world axis with 0 for none. */
  highPassHz?: number | readonly number[];
  highPassOrder?: number;
  /** Of the results. The default is ENU. */
  frame?: WorldFrame;
}

const AXES = [0, 1, 2];

/** Turns specific forces into accelerations, and restates them and the attitudes in `frame`, both in place. */
export function toWorld(
  forces: Float64Array,
  quaternions: Float64Array,
  gravity: number,
  frame: WorldFrame,
): Float64Array {
  const attitude = createQuaternion();
  const vector = createVector();
  for (let row = 0; 3 * row < forces.length; row++) {
    rotateVector(vector, readRow(attitude, quaternions, row), readRow(vector, forces, row));
    vector[2] -= gravity;
    if (frame !== 'enu') {
      rotateVector(vector, FRAME_FROM_ENU[frame], vector);
      writeRow(quaternions, row, attitudeInFrame(attitude, attitude, frame));
    }
    writeRow(forces, row, vector);
  }
  return forces;
}

/** Velocity and position from world accelerations, high-passed where that is asked for. */
export function integratePath(
  accelerations: Float64Array,
  stepS: number,
  { position = [0, 0, 0], velocity = [0, 0, 0] }: Rig,
  { frame = 'enu', highPassHz = 0, highPassOrder: order }: PathOptions,
): { positions: Float64Array; velocities: Float64Array } {
  const [origin, firstVelocity] = [
    checkedVector(position, 'first position'),
    checkedVector(velocity, 'first velocity'),
  ].map((vector) => rotateVector(vector, FRAME_FROM_ENU[frame], vector));
  const cutoffsHz = checkedVector(
    typeof highPassHz === 'number' ? AXES.map(() => highPassHz) : highPassHz,
    'high-pass cutoffs',
  );
  const positions = new Float64Array(accelerations.length);
  const velocities = new Float64Array(accelerations.length);
  for (const axis of AXES) {
    const cutoffHz = cutoffsHz[axis];
    const speeds = integrateTrapezoid(columnOf(accelerations, 3, axis), stepS, firstVelocity[axis]);
    // Each is filtered once, so away from the ends the velocity stays the derivative of the position.
    const [kept, travel] = [speeds, integrateTrapezoid(speeds, stepS)].map((values) =>
      cutoffHz === 0 ? values : highPass(values, { cutoffHz, rateHz: 1 / stepS, order }),
    );
    for (let row = 0; row < kept.length; row++) {
      velocities[3 * row + axis] = kept[row];
      positions[3 * row + axis] = origin[axis] + travel[row];
    }
  }
  return { positions, velocities };
}
