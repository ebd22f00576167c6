import { createMatrix, multiplyMatrices, transposeMatrix, type Matrix3 } from '../../math/matrix.js';
import { significant } from '../../math/rounding.js';
import { vectorLength, type Numbers, type Vector3 } from '../../math/vector.js';
import { meanOf, type Stretch } from '../../motion/still-stretches.js';
import type { SensorCalibration } from '../../sensors/calibration.js';
import type { Mounting } from '../../sensors/mounting.js';
import type { Capture } from '../capture.js';

/** What calibration found for one sensor. */
export interface SensorFit {
  /** 'poor' was tried and refused. 'skipped' had nothing to try with. Neither has a correction. */
  grade: 'good' | 'fair' | 'poor' | 'skipped';
  summary: string;
  /** What to do for a better result. */
  advice?: string;
  correction?: SensorCalibration;
  /** What the correction leaves as it was. 'turn' is that of the magnetometer against the accelerometer. */
  notFitted?: ('scale' | 'misalignment' | 'turn')[];
  /** The share of directions that were seen: of the six faces, or of the whole sphere for a magnetometer. */
  coverage?: number;
  /** The RMS error that is left, as a share of gravity or of the field. Absent where no pose is spare. */
  residual?: number;
  poses?: number;
  /** The gyro's turns between poses, and the RMS angle by which it misses gravity after them. */
  turns?: number;
  residualDeg?: number;
  /** By how much the magnetometer is turned against the accelerometer. */
  turnDeg?: number;
  outlierShare?: number;
  /** How much more one direction read than another. */
  stretch?: number;
}

/** What the fits rest on, for pictures of them. */
export interface CalibrationEvidence {
  /** The axes that have pointed up, as '+z'. */
  facesSeen?: string[];
  /** By what share each pose misses gravity's length. */
  poses?: { before: number; after?: number }[];
  /** By what angle the gyro misses gravity after each turn. */
  turns?: { beforeDeg: number; afterDeg?: number }[];
  /** The magnetometer's readings, with x, y and z in turn, and the field's strength. */
  field?: { before: number[]; after?: number[]; strength: number };
  /** Equal patches of the sphere, and whether the field has pointed at each. */
  patches?: { direction: number[]; isSeen: boolean }[];
}

/** What every sensor's fit starts from. Each adds to `evidence`. */
export interface Session {
  recording: Capture;
  rateHz: number;
  stretches: readonly Stretch[];
  /** Sensors are compared with one another in body axes, as their own may differ. */
  mounting: Mounting;
  evidence: CalibrationEvidence;
}

/** The unit vector along a sensor's mean reading over a stretch. */
export function directionIn(triples: Numbers, stretch: Stretch): Vector3 {
  const mean = meanOf(triples, stretch);
  return mean.map((value) => value / vectorLength(mean));
}

/** A correction that was found in body axes, as one that comes before the mounting. */
export function inDeviceAxes(correction: Matrix3, mounting: Matrix3): Matrix3 {
  const back = transposeMatrix(createMatrix(), mounting);
  return multiplyMatrices(createMatrix(), multiplyMatrices(createMatrix(), back, correction), mounting);
}

export function stored(values: Numbers, factor = 1): number[] {
  return Array.from(values, (value) => significant(value * factor, 7));
}
