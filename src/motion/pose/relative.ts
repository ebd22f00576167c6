// One body as seen from another, from the poses of both.
import { createDualQuaternion, relativePose } from '../../math/dual-quaternion.js';
import { PoseCurve, type PoseMethod } from './curve.js';
import { sharedTimes, timelines, type TimeOptions } from './overlap.js';
import { collectPoses, type Poses, type PoseTrack } from './track.js';

export interface RelativeOptions extends TimeOptions {
  /** How each body moves between its rows. The default is that of `PoseCurve`. */
  method?: PoseMethod;
}

/** Body b in the axes of body a. The result has positions if both tracks do. */
export function relativePoses(a: PoseTrack, b: PoseTrack, options: RelativeOptions = {}): Poses {
  const [timelineA, timelineB] = timelines(a, b, options);
  const hasPositions = a.positionsM !== undefined && b.positionsM !== undefined;
  if (!hasPositions && (a.positionsM ?? b.positionsM)) {
    options.onNotice?.({
      code: 'attitude-only',
      level: 'warning',
      message: `${(a.positionsM ? timelineB : timelineA).source.name} has no positions, so only attitudes are compared. Add pos_x, pos_y and pos_z for the full pose.`,
    });
  }
  const unwanted = hasPositions ? {} : { positionsM: undefined };
  const curveA = new PoseCurve({ ...a, ...timelineA, ...unwanted }, options);
  const curveB = new PoseCurve({ ...b, ...timelineB, ...unwanted }, options);
  const timesS = sharedTimes(timelineA, timelineB, options);

  const poseA = createDualQuaternion();
  const poseB = createDualQuaternion();
  return collectPoses(timesS, hasPositions, (timeS) =>
    relativePose(poseB, curveA.poseAt(poseA, timeS), curveB.poseAt(poseB, timeS)),
  );
}
