import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from '../../../src/math/angles.js';
import type { WorldFrame } from '../../../src/math/frames.js';

export const ANGLE_NAMES = ['Roll', 'Pitch', 'Yaw'];

/** The σ of roll, pitch and yaw, for a tilt error that is the same about both level axes. */
export function angleSigmasDeg(pitchDeg: number, tiltSigmaRad: number, headingSigmaRad: number): number[] {
  const pitchRad = pitchDeg * RADIANS_PER_DEGREE;
  const levelRad = tiltSigmaRad * Math.SQRT1_2;
  const sigmas = [
    levelRad / Math.cos(pitchRad),
    levelRad,
    Math.hypot(headingSigmaRad, levelRad * Math.tan(pitchRad)),
  ];
  return sigmas.map((sigma) => Math.min(180, sigma * DEGREES_PER_RADIAN));
}

/** As a pilot who looks along the body's x axis reads them: right wing down, nose up, and clockwise from north. */
export function pilotAngles(
  [roll, pitch, yaw]: Float64Array,
  frame: WorldFrame,
): { bankDeg: number; climbDeg: number; headingDeg: number } {
  const heading = { enu: 90 - yaw, nwu: -yaw, ned: yaw }[frame];
  return { bankDeg: roll, climbDeg: frame === 'ned' ? pitch : -pitch, headingDeg: (heading + 360) % 360 };
}

/** With a true minus sign, and none before zero. */
export function signed(value: number, decimals: number): string {
  const digits = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(digits) > 0 ? `−${digits}` : digits;
}
