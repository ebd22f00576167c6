export const DEGREES_PER_RADIAN: number = 180 / Math.PI;
export const RADIANS_PER_DEGREE: number = Math.PI / 180;

/** The same direction within [−π, π]. */
export function wrapAngle(angleRad: number): number {
  return Math.abs(angleRad) <= Math.PI
    ? angleRad
    : angleRad - 2 * Math.PI * Math.round(angleRad / (2 * Math.PI));
}
