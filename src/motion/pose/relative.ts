// One body as seen from another, from the poses of both.
import { createDualQuaternion, relativePose } from '../../math/dual-quaternion.js';
import { Notices, type NoticeSink } from '../../sensors/notice.js';
import { PoseCurve, type PoseMethod } from './curve.js';
import { reviewHeadings } from './headings.js';
import { sharedTimes, timelines, type TimeOptions } from './overlap.js';
import { collectPoses, trustOf, type Poses, type PoseTrack } from './track.js';

export interface RelativeOptions extends TimeOptions {
  /** How each body moves between its rows. The default is that of `PoseCurve`. */
  method?: PoseMethod;
}

/** Body b in the axes of body a. The result has positions if both tracks do, and so with flags and heading σ. */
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
  const tracks = [
    { ...a, ...timelineA, ...unwanted },
    { ...b, ...timelineB, ...unwanted },
  ];
  // Only the dropouts in the time that both cover are worth a word.
  const onNotice: NoticeSink = (notice) => notice.code === 'gap-bridged' || options.onNotice?.(notice);
  const [curveA, curveB] = tracks.map((track) => new PoseCurve(track, { method: options.method, onNotice }));
  const timesS = sharedTimes(timelineA, timelineB, options);
  reviewHeadings(tracks, timesS, new Notices(options.onNotice));

  const poseA = createDualQuaternion();
  const poseB = createDualQuaternion();
  const poses = collectPoses(timesS, hasPositions, (timeS) =>
    relativePose(poseB, curveA.poseAt(poseA, timeS), curveB.poseAt(poseB, timeS)),
  );
  return { ...poses, ...trustOf(tracks, timesS) };
}
