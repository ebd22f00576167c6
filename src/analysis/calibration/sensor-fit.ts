import { significant } from '../../math/rounding.js';
import type { Numbers } from '../../math/vector.js';
import type { SensorCalibration } from '../../sensors/calibration.js';

/** What calibration found for one sensor. */
export interface SensorFit {
  /** 'poor' was tried and refused. 'skipped' had nothing to try with. Neither has a correction. */
  grade: 'good' | 'fair' | 'poor' | 'skipped';
  summary: string;
  /** What to do for a better result. */
  advice?: string;
  correction?: SensorCalibration;
  /** The share of directions that were seen: of the six faces, or of the whole sphere for a magnetometer. */
  coverage?: number;
  /** The RMS error that is left, as a share of gravity or of the field. */
  residual?: number;
  poses?: number;
  outlierShare?: number;
  /** How much more one direction read than another. */
  stretch?: number;
}

export function stored(values: Numbers, factor = 1): number[] {
  return Array.from(values, (value) => significant(value * factor, 7));
}
