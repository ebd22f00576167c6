/** How far a guided calibration has come. */
export interface CalibrationProgress {
  /** What to do next. */
  instruction: string;
  /** Every fit is as good as it can be. */
  isEnough: boolean;
  sensors: { name: string; grade: 'good' | 'fair' | 'poor' | 'skipped'; status: string }[];
  /** The six axes, as '+z', and whether each has pointed up. */
  faces?: { name: string; isSeen: boolean }[];
  /** Equal patches of the sphere, and whether the field has pointed at each. */
  patches?: { direction: number[]; isSeen: boolean }[];
}
