import { positionFromDualQuaternion, type DualQuaternion } from '../../math/dual-quaternion.js';
import { copyQuaternion, createQuaternion, quaternionDot } from '../../math/quaternion.js';
import { createVector, type Numbers } from '../../math/vector.js';
import { writeRow } from '../series.js';
import type { SeriesSource } from '../times.js';

/** A body's poses over time, as flat arrays. */
export interface PoseTrack {
  timesS: Numbers;
  /** w, x, y, z for each time, of any length and sign. */
  quaternions: Numbers;
  /** x, y, z in the world for each time. Absent for attitude alone. */
  positionsM?: Numbers;
  source?: SeriesSource;
}

/** Computed poses. The quaternions have unit length and no change of sign. */
export interface Poses {
  timesS: Float64Array;
  quaternions: Float64Array;
  /** Absent where the input had attitude alone. */
  positionsM?: Float64Array;
}

/** Calls `poseAt` for each time in turn, and keeps what it gives. */
export function collectPoses(
  timesS: Float64Array,
  hasPositions: boolean,
  poseAt: (timeS: number) => DualQuaternion,
): Poses {
  const quaternions = new Float64Array(4 * timesS.length);
  const positionsM = hasPositions ? new Float64Array(3 * timesS.length) : undefined;
  const attitude = createQuaternion();
  const position = createVector();
  for (let row = 0; row < timesS.length; row++) {
    const pose = poseAt(timesS[row]);
    const flips = row > 0 && quaternionDot(attitude, pose) < 0;
    copyQuaternion(attitude, pose);
    if (flips) for (let i = 0; i < 4; i++) attitude[i] = -attitude[i];
    writeRow(quaternions, row, attitude);
    if (positionsM) writeRow(positionsM, row, positionFromDualQuaternion(position, pose));
  }
  return positionsM ? { timesS, quaternions, positionsM } : { timesS, quaternions };
}
