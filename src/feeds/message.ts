import { DEGREES_PER_RADIAN } from '../math/angles.js';
import type { WorldFrame } from '../math/frames.js';
import { rounded } from '../math/rounding.js';
import type { RunStatus } from '../live/live-source.js';
import type { LiveAttitude } from '../live/output-ring.js';

/** One attitude as every feed sends it. It is flat, and its names are those of the attitude CSV. */
export interface FeedMessage {
  time_s: number;
  /** Rises by one with each message of a feed, so a jump shows a loss. */
  sequence: number;
  frame: WorldFrame;
  rotation: 'body-to-world';
  qw: number;
  qx: number;
  qy: number;
  qz: number;
  roll_deg: number;
  pitch_deg: number;
  yaw_deg: number;
  flags: number;
  tilt_sigma_deg: number;
  heading_sigma_deg: number;
}

export function feedMessage(attitude: LiveAttitude): FeedMessage {
  const { quaternion } = attitude;
  const angles = attitude.rollPitchYawDeg();
  return {
    time_s: attitude.timeS,
    sequence: attitude.sequence,
    frame: attitude.frame,
    rotation: 'body-to-world',
    qw: rounded(quaternion[0], 12),
    qx: rounded(quaternion[1], 12),
    qy: rounded(quaternion[2], 12),
    qz: rounded(quaternion[3], 12),
    roll_deg: rounded(angles[0], 6),
    pitch_deg: rounded(angles[1], 6),
    yaw_deg: rounded(angles[2], 6),
    flags: attitude.flags,
    tilt_sigma_deg: rounded(attitude.tiltSigmaRad * DEGREES_PER_RADIAN, 4),
    heading_sigma_deg: rounded(attitude.headingSigmaRad * DEGREES_PER_RADIAN, 4),
  };
}

/** The state of a run, for the feeds that have a place for it. */
export function statusMessage(status: RunStatus, feedDropped: number): Record<string, string | number> {
  return {
    source: status.source,
    link: status.link,
    samples: status.samples,
    rate_hz: rounded(status.rateHz, 3),
    skipped: status.skipped,
    missing: status.missing,
    gaps: status.gaps,
    dropped: status.dropped + feedDropped,
    tick_p99_us: rounded(status.latency.p99Us, 1),
    overruns: status.latency.overruns,
  };
}
