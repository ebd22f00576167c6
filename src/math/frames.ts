import { createQuaternion, multiplyQuaternions, type Quaternion } from './quaternion.js';
import type { Numbers } from './vector.js';

export const WORLD_FRAMES = ['enu', 'ned', 'nwu'] as const;
export type WorldFrame = (typeof WORLD_FRAMES)[number];

/** The rotation that takes east-north-up coordinates to each frame's own. */
export const FRAME_FROM_ENU: Readonly<Record<WorldFrame, Quaternion>> = {
  enu: createQuaternion(),
  ned: createQuaternion(0, Math.SQRT1_2, Math.SQRT1_2, 0),
  nwu: createQuaternion(Math.SQRT1_2, 0, 0, -Math.SQRT1_2),
};

/** Restates a body-to-ENU attitude against another world frame. The body's axes stay as they are. */
export function attitudeInFrame(out: Quaternion, enuFromBody: Numbers, frame: WorldFrame): Quaternion {
  return multiplyQuaternions(out, FRAME_FROM_ENU[frame], enuFromBody);
}
