import { InputError } from '../errors.js';
import type { EstimatorSettings } from '../estimator/settings.js';
import type { EulerSequence } from '../math/euler.js';
import { FRAME_FROM_ENU, WORLD_FRAMES, type WorldFrame } from '../math/frames.js';
import { rotateVector, rotateVectorInverse, type Quaternion } from '../math/quaternion.js';
import { createVector, subtractVectors, vectorLength, type Vector3 } from '../math/vector.js';
import { Notices, type NoticeSink } from '../sensors/notice.js';
import { STANDARD_GRAVITY } from '../sensors/units.js';
import type { AccelerometerLayout } from './accelerometer-layout.js';
import { coningHistory, eulerHistory } from './angle-histories.js';
import type { HighPassOptions } from './butterworth.js';
import { checkChoice, checkedVector } from './checks.js';
import {
  conditionRecording,
  type ConditioningOptions,
  type Readings,
  type MotionReadings,
} from './conditioning.js';
import { instantRates, integrateAttitude } from './integration.js';
import { motionSpectra, type MotionSpectra } from './motion-spectra.js';
import { highPassesOf, integratePath, restate, rotateRows, type PathOptions } from './path.js';
import { findStills } from './rests/candidates.js';
import { removeDrift } from './rests/remove-drift.js';
import { driftSetup, openingOf, type RestOptions } from './rests/setup.js';
import { firstAttitude, isLikeGravity, layoutOf, statedAttitude, type Rig } from './rig.js';
import { savitzkyGolay } from './savitzky-golay.js';
import { addSeries, interleave } from './series.js';
import { smoothedAttitudes } from './smoothed-attitude.js';
import { meanOf } from './still-stretches.js';

export interface ReconstructOptions extends ConditioningOptions, PathOptions, RestOptions, EstimatorSettings {
  /** Of the Savitzky-Golay filter: its window in samples, and its order. */
  window?: number;
  order?: number;
  /** Removes what the accelerometers read beyond gravity during the opening rest. */
  zeroAtRest?: boolean;
  /** Takes attitude from the smoother, which the estimator's settings tune, instead of the gyro alone. */
  smooth?: boolean;
  euler?: EulerSequence;
  /** The angles are turns about the world's fixed axes, and not the body's. */
  fixedAxes?: boolean;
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
  fixedAxes: boolean;
  eulerDeg: Float64Array;
  /** 0 where `moving` is. */
  coningDeg: Float64Array;
  moving: Uint8Array;
  clipped: Uint8Array;
  /** 1 where the body is held at rest. */
  resting: Uint8Array;
  /** The standard deviation of each coordinate of the position, before any high-pass. */
  positionSigmas: Float64Array;
  /** The high-pass of each world axis, if it has one. */
  highPasses: (HighPassOptions | undefined)[];
  spectra: MotionSpectra;
  /** The opening rest, and the bias seen in the steady readings at the start, in rad/s. */
  restS: number;
  gyroBias: Vector3;
  /** The RMS by which more than three accelerometers contradict each other, in m/s². */
  misfit: number;
}

/** Gentle enough to leave a tenth of the sample rate within 0.3%. */
export const DEFAULT_WINDOW = 9;
export const DEFAULT_ORDER = 5;

/** In a recording this long, drift is mentioned once the position's standard deviation passes so many metres. */
const LONG_S = 10;
const NOTABLE_SIGMA_M = 1;

/**
 * Recovers a rigid body's attitude and path from its gyro and accelerometers.
 *
 * @example
 * const { positions, positionSigmas } = reconstruct({ gyro, accelerometers }, { imuPosition: [0.1, 0, 0] });
 */
export function reconstruct(
  recording: MotionReadings,
  rig: Rig = {},
  options: ReconstructOptions = {},
): ReconstructedMotion {
  const { frame = 'enu', euler = 'ZYX', fixedAxes = false, window = DEFAULT_WINDOW } = options;
  const { gravity = STANDARD_GRAVITY } = rig;
  checkChoice(frame, WORLD_FRAMES, 'frame');
  if (!(gravity >= 0 && gravity < Infinity))
    throw new InputError(`Gravity must be 0 or more, in m/s² downwards, not ${gravity}.`);
  const origin = checkedVector(rig.position ?? [0, 0, 0], 'first position');
  const notices = new Notices(options.onNotice);
  const layout = layoutOf(rig, notices);

  const readings = conditionRecording(recording, !rig.accelerometers, options, notices);
  const { timesS, stepS, clipped } = readings;
  const highPasses = highPassesOf(options, 1 / stepS);
  if (options.gyroSampling === 'mean') readings.gyro = readings.gyro.map(instantRates);
  const raw = unsmoothed(readings, layout);
  const { openingRows, stills } = openingOf(findStills(raw.rates, raw.forces, 1 / stepS), readings, options);
  const gyroBias = removeBias(readings.gyro, raw.rates, openingRows);

  const { rates, angularAccelerations, accelerometers } = smoothReadings(readings, window, options.order);
  const { forces, misfit } = layout.solve(accelerometers, rates, angularAccelerations);
  // What the smoothing took out is put back for the spectra.
  const smoothedAway = layout.solve(readings.accelerometers, raw.rates, angularAccelerations).forces;
  addSeries(smoothedAway, forces, -1);

  const firstForce = meanOf(forces, { start: 0, end: Math.max(1, openingRows - window) });
  // A falling body's readings are steady too.
  const isLevelled = openingRows > 0 && isLikeGravity(firstForce, gravity);
  const quaternions = options.smooth
    ? smoothedAttitudes(readings, forces, rig.attitude && statedAttitude(rig.attitude), options)
    : integrateAttitude(rates, stepS, firstAttitude(rig, firstForce, gravity, openingRows > 0, notices));
  const offset = offsetAtRest(firstForce, quaternions.subarray(0, 4), gravity);
  if (options.zeroAtRest) removeOffset(forces, offset, isLevelled);
  const offsetLeft = isLevelled && !options.zeroAtRest ? vectorLength(offset) : 0;

  const integrated = { stepS, quaternions, rates, forces: rotateRows(forces, quaternions), clipped };
  const setup = driftSetup(
    integrated,
    { raw, stills, openingRows, isLevelled, offsetLeft, firstTimeS: timesS[0] },
    rig,
    options,
  );
  const { accelerations, velocities, positionSigmas, rests } = removeDrift(integrated, setup, notices);
  rotateRows(smoothedAway, quaternions);
  restate(frame, quaternions, [accelerations, velocities, positionSigmas, smoothedAway]);
  for (let at = 0; at < positionSigmas.length; at++) positionSigmas[at] = Math.abs(positionSigmas[at]);
  const positions = integratePath(velocities, stepS, {
    origin: rotateVector(origin, FRAME_FROM_ENU[frame], origin),
    rests,
    filters: highPasses,
  });
  if (!highPasses.some(Boolean)) mentionDrift(positionSigmas, timesS, notices);

  const restRows = isLevelled && vectorLength(setup.velocity ?? [0, 0, 0]) === 0 ? openingRows : 0;
  const resting = new Uint8Array(timesS.length);
  for (const { start, end } of rests) resting.fill(1, start, end);
  const coning = coningHistory(quaternions, velocities, rig.coningAxis);
  // Whatever velocity the opening rest shows is drift.
  for (const series of [coning.coningDeg, coning.moving]) series.fill(0, 0, restRows);
  const unfiltered = {
    rates: raw.rates,
    accelerations: addSeries(smoothedAway, accelerations),
  };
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
    fixedAxes,
    eulerDeg: eulerHistory(quaternions, euler, fixedAxes ? 'world' : 'body'),
    ...coning,
    clipped,
    resting,
    positionSigmas,
    highPasses,
    spectra: motionSpectra(unfiltered, 1 / stepS, { segment: options.segment, filters: highPasses }),
    restS: restRows * stepS,
    gyroBias,
    misfit,
  };
}

/** The readings as rows of x, y and z, with no allowance for the accelerometers' places. */
function unsmoothed(
  { gyro, accelerometers }: Readings,
  layout: AccelerometerLayout,
): Record<'rates' | 'forces', Float64Array> {
  const none = new Float64Array(3 * gyro[0].length);
  return { rates: interleave(gyro), forces: layout.solve(accelerometers, none, none).forces };
}

/** Takes the mean of the first rows out of the gyro's channels, and out of the same readings as one series. */
function removeBias(gyro: readonly Float64Array[], rates: Float64Array, rows: number): Vector3 {
  const bias = rows > 0 ? meanOf(rates, { start: 0, end: rows }) : createVector();
  gyro.forEach((values, axis) => {
    for (let row = 0; row < values.length; row++) rates[3 * row + axis] = values[row] -= bias[axis];
  });
  return bias;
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

function mentionDrift(positionSigmas: Float64Array, timesS: Float64Array, notices: Notices): void {
  const row = Math.floor(positionSigmas.findIndex((sigmaM) => sigmaM > NOTABLE_SIGMA_M) / 3);
  if (row < 0 || timesS[timesS.length - 1] - timesS[0] <= LONG_S) return;
  notices.inform(
    'drift',
    `From ${timesS[row].toFixed(1)} s on, the position is uncertain by over ${NOTABLE_SIGMA_M} m; the report plots it. Let the body rest more often, keep a part with --from-s and --to-s, or give --high-pass-hz if it moves about one place.`,
  );
}
