import { Flag } from '../../estimator/flags.js';
import { positionFromDualQuaternion, type DualQuaternion } from '../../math/dual-quaternion.js';
import { copyQuaternion, createQuaternion, quaternionDot } from '../../math/quaternion.js';
import { createVector, type Numbers } from '../../math/vector.js';
import { writeRow } from '../series.js';
import { dropoutTest, intervalAt, shareOf, type SeriesSource } from '../times.js';

/** A body's poses over time, as flat arrays. */
export interface PoseTrack {
  timesS: Numbers;
  /** w, x, y, z for each time, of any length and sign. */
  quaternions: Numbers;
  /** x, y, z in the world for each time. Absent for attitude alone. */
  positionsM?: Numbers;
  /** The estimator's `Flag` bits and the standard deviation of its heading, for each time. */
  flags?: Numbers;
  headingSigmasRad?: Numbers;
  source?: SeriesSource;
}

/** Computed poses. The quaternions have unit length and no change of sign. */
export interface Poses {
  timesS: Float64Array;
  quaternions: Float64Array;
  /** Absent where the input had attitude alone. */
  positionsM?: Float64Array;
  /** `Flag` bits. Absent where the input had none and no time falls in a dropout. */
  flags?: Float64Array;
  headingSigmasRad?: Float64Array;
}

/**
 * How far results at some times can be trusted, by the tracks that they come from: the flags of the nearest row of
 * each, with `Flag.gap` in a dropout, and the tracks' heading σ together. What one track lacks, the results lack.
 */
export function trustOf(
  tracks: readonly PoseTrack[],
  timesS: Numbers,
): Pick<Poses, 'flags' | 'headingSigmasRad'> {
  const flags = new Float64Array(timesS.length);
  const hasFlags = tracks.every((track) => track.flags);
  const headingSigmasRad = tracks.every((track) => track.headingSigmasRad)
    ? new Float64Array(timesS.length)
    : undefined;
  for (const track of tracks) {
    const isLost = dropoutTest(track.timesS);
    for (let row = 0; row < timesS.length; row++) {
      if (isLost(timesS[row])) flags[row] |= Flag.gap;
      if (!hasFlags && !headingSigmasRad) continue;
      const before = intervalAt(track.timesS, timesS[row]);
      const nearest = before + Math.round(shareOf(track.timesS, before, timesS[row]));
      if (hasFlags) flags[row] |= track.flags?.[nearest] ?? 0;
      if (headingSigmasRad)
        headingSigmasRad[row] = Math.hypot(headingSigmasRad[row], track.headingSigmasRad?.[nearest] || 0);
    }
  }
  return {
    ...((hasFlags || flags.some(Boolean)) && { flags }),
    ...(headingSigmasRad && { headingSigmasRad }),
  };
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
