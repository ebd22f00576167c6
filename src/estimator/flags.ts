/** The bits of `Attitude.flags`. */
export const Flag = {
  /** The first attitude is still being found, at the start or after a gap. */
  aligning: 1,
  atRest: 2,
  magneticDisturbance: 4,
  /** No magnetometer holds the heading: yaw is relative, and drifts. */
  headingUnaided: 8,
  /** A sensor is at the end of its range. */
  clipped: 16,
  /** Time was lost just before this sample, and was not integrated. */
  gap: 32,
  /** The link is silent, and this is the last attitude known. */
  stale: 64,
} as const;

/** These may last one sample, so whatever thins the attitudes has to carry them over. */
export const BRIEF_FLAGS: number = Flag.gap | Flag.clipped;

export type FlagName = keyof typeof Flag;

export const FLAG_WORDS: Readonly<Record<FlagName, string>> = {
  aligning: 'aligning',
  atRest: 'at rest',
  magneticDisturbance: 'magnetic disturbance',
  headingUnaided: 'heading unaided',
  clipped: 'clipped',
  gap: 'gap',
  stale: 'stale',
};

/** The names of the bits that are set. */
export function flagNames(flags: number): FlagName[] {
  return (Object.keys(Flag) as FlagName[]).filter((name) => flags & Flag[name]);
}
