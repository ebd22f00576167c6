// One body as seen from another, from a first relative pose and the twists of both. Each body's increment multiplies
// its own pose on the right, so the relative pose Q = A* B becomes ΔA* Q ΔB. Neither pose in the world is ever formed,
// and two bodies far from the origin lose no digits to it.
import { InputError } from '../../errors.js';
import {
  createDualQuaternion,
  multiplyDualQuaternions,
  normalizeDualQuaternion,
  relativePose,
} from '../../math/dual-quaternion.js';
import { quaternionLength } from '../../math/quaternion.js';
import type { Numbers } from '../../math/vector.js';
import type { SeriesSource } from '../times.js';
import { sharedTimes, timelines, type TimeOptions } from './overlap.js';
import { collectPoses, trustOf, type Poses } from './track.js';
import { TwistIntegrator } from './twist-integrator.js';

/** A body's twists over time. */
export interface TwistTrack {
  timesS: Numbers;
  /** Six numbers for each time, in body axes: the angular velocity in rad/s, then the origin's velocity in m/s. */
  twists: Numbers;
  source?: SeriesSource;
}

/** Body b in the axes of body a. `firstPose` is that relative pose at the first time that both tracks cover. */
export function propagateRelativePose(
  firstPose: Numbers,
  a: TwistTrack,
  b: TwistTrack,
  options: TimeOptions = {},
): Poses {
  if (
    firstPose.length !== 8 ||
    !Array.from(firstPose).every(Number.isFinite) ||
    quaternionLength(firstPose) === 0
  ) {
    throw new InputError(
      'The first pose must be a dual quaternion: 8 numbers, of which the first 4 are not all zero.',
    );
  }
  const [timelineA, timelineB] = timelines(a, b, options);
  const bodyA = new TwistIntegrator(timelineA, a.twists);
  const bodyB = new TwistIntegrator(timelineB, b.twists);
  const timesS = sharedTimes(timelineA, timelineB, options);

  const pose = normalizeDualQuaternion(createDualQuaternion(), firstPose);
  let reachedS = Math.max(timelineA.timesS[0], timelineB.timesS[0]);
  const poses = collectPoses(timesS, true, (timeS) => {
    relativePose(pose, bodyA.displacement(reachedS, timeS), pose);
    multiplyDualQuaternions(pose, pose, bodyB.displacement(reachedS, timeS));
    reachedS = timeS;
    return normalizeDualQuaternion(pose, pose);
  });
  const tracks = [timelineA, timelineB].map((timeline) => ({ ...timeline, quaternions: [] }));
  return { ...poses, ...trustOf(tracks, timesS) };
}
