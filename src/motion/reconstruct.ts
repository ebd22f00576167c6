import { InputError } from '../errors.js';
import type { EstimatorSettings } from '../estimator/settings.js';
import type { EulerSequence } from '../math/euler.js';
import { WORLD_FRAMES, type WorldFrame } from '../math/frames.js';
import { rotateVectorInverse, type Quaternion } from '../math/quaternion.js';
import { significant } from '../math/rounding.js';
import { mean } from '../math/statistics.js';
import { createVector, subtractVectors, vectorLength, type Vector3 } from '../math/vector.js';
import { Notices, type NoticeSink } from '../sensors/notice.js';
import { STANDARD_GRAVITY } from '../sensors/units.js';
import { coningHistory, eulerHistory } from './angle-histories.js';
import { checkChoice } from './checks.js';
import {
  conditionRecording,
  type ConditioningOptions,
  type Readings,
  type MotionReadings,
} from './conditioning.js';
import { instantRates, integrateAttitude } from './integration.js';
import { openingRest } from './opening-rest.js';
import { integratePath, toWorld, type PathOptions } from './path.js';
import { firstAttitude, isLikeGravity, layoutOf, statedAttitude, type Rig } from './rig.js';
import { savitzkyGolay } from './savitzky-golay.js';
import { columnOf, interleave } from './series.js';
import { smoothedAttitudes } from './smoothed-attitude.js';
import { welchSpectrum, type Spectrum } from './spectrum.js';

export interface ReconstructOptions extends ConditioningOptions, PathOptions, EstimatorSettings {
  /** Of the Savitzky-Golay filter: its window in samples, and its order. */
  window?: number;
  order?: number;
  /** How long the body rests at the start. By default this is detected; 0 says that it does not. */
  restS?: number;
  /** Removes what the accelerometers read beyond gravity during that rest. */
  zeroAtRest?: boolean;
  /** Takes attitude from the smoother, which the estimator's settings tune, instead of the gyro alone. */
  smooth?: boolean;
  euler?: EulerSequence;
  /** The length of the spectra's segments in samples, a power of two. */
  segment?: number;
  onNotice?: NoticeSink;
}

/** Each series is one flat array with a row for every time. Lengths are in metres, and vectors in the world frame. */
export interface ReconstructedMotion {
  frame: WorldFrame;
  rateHz: number;
  timesS: Float64Array;
  /** w, x, y, z, body to world. */
  quaternions: Float64Array;
  /** Of the centre of mass. The accelerations are without gravity. */
  positions: Float64Array;
  velocities: Float64Array;
  accelerations: Float64Array;
  /** In body axes and rad/s, smoothed and less the bias. */
  rates: Float64Array;
  eulerSequence: EulerSequence;
  eulerDeg: Float64Array;
  /** 0 where `moving` is. */
  coningDeg: Float64Array;
  moving: Uint8Array;
  clipped: Uint8Array;
  /** Of the three rates and the three accelerations. */
  spectra: { rates: Spectrum[]; accelerations: Spectrum[] };
  /** The opening rest, and the bias seen in it in rad/s. */
  restS: number;
  gyroBias: Vector3;
  /** The RMS by which more than three accelerometers contradict each other, in m/s². */
  misfit: number;
}

/** Gentle enough to leave a tenth of the sample rate within 0.3%. */
export const DEFAULT_WINDOW = 9;
export const DEFAULT_ORDER = 5;

const AXES = [0, 1, 2];
/** An error at rest is mentioned once it would move the body this far, in metres. */
const NOTABLE_DRIFT = 0.1;
const LONG_S = 20;

/** Recovers a rigid body's attitude and path from its gyro and accelerometers. */
export function reconstruct(
  recording: MotionReadings,
  rig: Rig = {},
  options: ReconstructOptions = {},
): ReconstructedMotion {
  const { frame = 'enu', euler = 'ZYX', window = DEFAULT_WINDOW } = options;
  const { gravity = STANDARD_GRAVITY } = rig;
  checkChoice(frame, WORLD_FRAMES, 'frame');
  if (!(gravity >= 0 && gravity < Infinity))
    throw new InputError(`Gravity must be 0 or more, in m/s² downwards, not ${gravity}.`);
  const notices = new Notices(options.onNotice);
  const layout = layoutOf(rig, notices);

  const readings = conditionRecording(recording, !rig.accelerometers, options, notices);
  const { timesS, stepS, clipped } = readings;
  if (options.gyroSampling === 'mean') readings.gyro = readings.gyro.map(instantRates);
  const restRows = restRowsOf(readings, options.restS);
  const gyroBias = removeBias(readings.gyro, restRows);

  const { rates, angularAccelerations, accelerometers } = smoothReadings(readings, window, options.order);
  const { forces, misfit } = layout.solve(accelerometers, rates, angularAccelerations);

  const firstForce = meanForce(forces, Math.max(1, restRows - window));
  // A falling body's readings are steady too.
  const isResting = restRows > 0 && isLikeGravity(firstForce, gravity);
  const quaternions = options.smooth
    ? smoothedAttitudes(readings, forces, rig.attitude && statedAttitude(rig.attitude), options)
    : integrateAttitude(rates, stepS, firstAttitude(rig, firstForce, gravity, restRows > 0, notices));

  const offset = offsetAtRest(firstForce, quaternions.subarray(0, 4), gravity);
  if (options.zeroAtRest) removeOffset(forces, offset, isResting);
  const offsetLeft = isResting && !options.zeroAtRest ? vectorLength(offset) : 0;
  if (!options.highPassHz) mentionDrift(offsetLeft, timesS.length * stepS, notices);

  const accelerations = toWorld(forces, quaternions, gravity, frame);
  const { positions, velocities } = integratePath(accelerations, stepS, rig, options);
  const coning = coningHistory(quaternions, velocities, rig.coningAxis);
  if (isResting && vectorLength(rig.velocity ?? [0, 0, 0]) === 0) {
    // Whatever velocity the opening rest shows is drift.
    for (const series of [coning.coningDeg, coning.moving]) series.fill(0, 0, restRows);
  }
  const spectraOf = (series: Float64Array): Spectrum[] =>
    AXES.map((axis) => welchSpectrum(columnOf(series, 3, axis), 1 / stepS, options.segment));
  return {
    frame,
    rateHz: 1 / stepS,
    timesS,
    quaternions,
    positions,
    velocities,
    accelerations,
    rates,
    eulerSequence: euler,
    eulerDeg: eulerHistory(quaternions, euler),
    ...coning,
    clipped,
    spectra: { rates: spectraOf(rates), accelerations: spectraOf(accelerations) },
    restS: restRows * stepS,
    gyroBias,
    misfit,
  };
}

function restRowsOf({ gyro, accelerometers, timesS, stepS }: Readings, restS: number | undefined): number {
  if (restS === undefined) return openingRest(gyro, accelerometers, stepS);
  const rows = Math.round(restS / stepS);
  if (rows >= 0 && rows <= timesS.length) return rows;
  throw new InputError(
    `--rest-s must lie between 0 and the length of the data, ${((timesS.length - 1) * stepS).toFixed(3)} s, not at ${restS}.`,
  );
}

function removeBias(gyro: readonly Float64Array[], restRows: number): Vector3 {
  return Float64Array.from(gyro, (values) => {
    const bias = restRows > 0 ? mean(values, 0, restRows) : 0;
    for (let row = 0; row < values.length; row++) values[row] -= bias;
    return bias;
  });
}

function smoothReadings(
  { gyro, accelerometers, stepS }: Readings,
  window: number,
  order = Math.min(DEFAULT_ORDER, window - 1),
): { rates: Float64Array; angularAccelerations: Float64Array; accelerometers: Float64Array[] } {
  const smoothed = (values: Float64Array): Float64Array => savitzkyGolay(values, { window, order });
  // A window of one sample switches smoothing off, and the derivative is then the central difference.
  const slope = { ...(window === 1 ? { window: 3, order: 2 } : { window, order }), derivative: 1, stepS };
  return {
    rates: interleave(gyro.map(smoothed)),
    angularAccelerations: interleave(gyro.map((values) => savitzkyGolay(values, slope))),
    accelerometers: accelerometers.map(smoothed),
  };
}

function meanForce(forces: Float64Array, rows: number): Vector3 {
  return Float64Array.from(AXES, (axis) => mean(columnOf(forces.subarray(0, 3 * rows), 3, axis), 0, rows));
}

/** What a resting body's accelerometers read beyond gravity, in body axes. */
function offsetAtRest(force: Vector3, attitude: Quaternion, gravity: number): Vector3 {
  const expected = rotateVectorInverse(createVector(), attitude, [0, 0, gravity]);
  return subtractVectors(expected, force, expected);
}

function removeOffset(forces: Float64Array, offset: Vector3, isResting: boolean): void {
  if (!isResting)
    throw new InputError(
      '--zero-at-rest needs an opening rest that shows gravity, and none was found. If there is one, give its length with --rest-s.',
    );
  for (let i = 0; i < forces.length; i++) forces[i] -= offset[i % 3];
}

function mentionDrift(offset: number, durationS: number, notices: Notices): void {
  const drift = (offset * durationS * durationS) / 2;
  if (drift > NOTABLE_DRIFT) {
    notices.inform(
      'offset-at-rest',
      `At rest the accelerometers miss gravity by ${offset.toPrecision(2)} m/s², enough to drift ${significant(drift, 2)} m by the end. --zero-at-rest or --high-pass-hz helps.`,
    );
  } else if (durationS > LONG_S) {
    notices.inform(
      'drift',
      `Over ${durationS.toFixed(0)} s, most sensors drift by many metres. Keep a few seconds with --from-s and --to-s, or give --high-pass-hz if the body moves about one place.`,
    );
  }
}
