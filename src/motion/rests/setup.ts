// What is known before the drift filter starts: the rests that the options allow, the sensors' noise and the first errors.
import { InputError } from '../../errors.js';
import type { EstimatorSettings } from '../../estimator/settings.js';
import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { median } from '../../math/statistics.js';
import { createVector, subtractVectors, vectorLength } from '../../math/vector.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { checkedVector } from '../checks.js';
import type { PathOptions } from '../path.js';
import { isLikeGravity, type Rig } from '../rig.js';
import { longestOf, meanOf, SensorBlocks } from '../still-stretches.js';
import type { TimeBase } from '../time-base.js';
import { findStances, type Candidate } from './candidates.js';
import type { DriftSetup } from './remove-drift.js';
import type { Integrated, SensorNoise } from './steps.js';

export interface RestOptions {
  /** False integrates straight through the rests. The opening one still gives the first tilt and the gyro's bias. */
  rests?: boolean;
  /** Takes every steady stretch for a rest, also where the readings add up to a speed. */
  trustRests?: boolean;
  /** False keeps the slight climb that a walk's strides add up to, which is otherwise taken for drift. */
  levelFloor?: boolean;
  /** How long the body rests at the start. By default this is detected; 0 says that it does not. */
  restS?: number;
}

/** What the stages before have found. */
export interface Findings {
  /** Before smoothing, in body axes. */
  raw: Record<'rates' | 'forces', Float64Array>;
  stills: readonly Candidate[];
  openingRows: number;
  /** The opening readings are steady, and show gravity. */
  isLevelled: boolean;
  /** By how much they miss it, in m/s². */
  offsetLeft: number;
  firstTimeS: number;
}

/** A consumer MEMS part, in the units of `SensorNoise`. Noisier sensors show themselves at rest. */
const USUAL_NOISE: SensorNoise = { gyroNoiseDensity: 2e-4, accelNoiseDensity: 2e-3, gyroBiasWalk: 3e-5 };
const BIAS_BLOCK_S = 2;
const FEWEST_BIAS_CHANGES = 3;
/** In m/s². */
const ACCEL_BIAS_SIGMA = 0.1;
const GYRO_BIAS_SIGMAS = { measured: 0.05 * RADIANS_PER_DEGREE, unknown: RADIANS_PER_DEGREE };
const TILT_SIGMAS = { stated: 0, levelled: RADIANS_PER_DEGREE, guessed: 15 * RADIANS_PER_DEGREE };
/** The smoother pulls the tilt towards the acceleration, which acts as this much gyro noise. */
const SMOOTHER_NOISE_DENSITY = 0.01;

/** The still stretches as `restS` wants them, and the rows of the one that opens the recording. */
export function openingOf(
  found: readonly Candidate[],
  { timesS, stepS }: TimeBase,
  { restS }: RestOptions,
): Pick<Findings, 'stills' | 'openingRows'> {
  if (restS === undefined) return { stills: found, openingRows: found[0]?.start === 0 ? found[0].end : 0 };
  const rows = Math.round(restS / stepS);
  if (!(rows >= 0 && rows <= timesS.length))
    throw new InputError(
      `--rest-s must lie between 0 and the length of the data, ${((timesS.length - 1) * stepS).toFixed(3)} s, not at ${restS}.`,
    );
  const later = found.filter(({ start }) => start > 0 && start >= rows);
  return { stills: rows > 1 ? [{ kind: 'still', start: 0, end: rows }, ...later] : later, openingRows: rows };
}

/** The walk of the gyro's bias that the still stretches show beyond their white noise, as while a sensor warms up. */
function biasWalkIn({ raw, stills }: Findings, stepS: number): number {
  const rows = Math.ceil(BIAS_BLOCK_S / stepS);
  const walks = stills.flatMap(({ start, end }) => {
    const blocks = new SensorBlocks(raw.rates.subarray(3 * start, 3 * end), rows);
    return Array.from({ length: Math.max(0, blocks.count - 1) }, (_, block) => {
      const change = vectorLength(
        subtractVectors(createVector(), blocks.meanAt(block + 1), blocks.meanAt(block)),
      );
      // The means of neighbouring blocks differ by two thirds of a block's walk, on each of three axes.
      return (
        (change ** 2 - (blocks.variances[block] + blocks.variances[block + 1]) / rows) / (2 * BIAS_BLOCK_S)
      );
    });
  });
  return walks.length >= FEWEST_BIAS_CHANGES ? Math.sqrt(Math.max(0, median(walks))) : 0;
}

function noiseOf(
  findings: Findings,
  stepS: number,
  settings: EstimatorSettings & { smooth?: boolean },
): SensorNoise {
  const { raw, stills } = findings;
  const { start = 0, end = 0 } = longestOf(stills) ?? {};
  const densityOf = (series: Float64Array): number =>
    end > start
      ? Math.sqrt(
          (new SensorBlocks(series.subarray(3 * start, 3 * end), end - start).variances[0] / 3) * stepS,
        )
      : 0;
  const {
    gyroNoiseDensity = Math.max(USUAL_NOISE.gyroNoiseDensity, densityOf(raw.rates)),
    accelNoiseDensity = Math.max(USUAL_NOISE.accelNoiseDensity, densityOf(raw.forces)),
    gyroBiasWalk = Math.max(USUAL_NOISE.gyroBiasWalk, biasWalkIn(findings, stepS)),
  } = settings;
  return settings.smooth
    ? { gyroNoiseDensity: SMOOTHER_NOISE_DENSITY, accelNoiseDensity, gyroBiasWalk: 0 }
    : { gyroNoiseDensity, accelNoiseDensity, gyroBiasWalk };
}

function candidatesOf(
  motion: Integrated,
  { stills, openingRows }: Findings,
  gravity: number,
  { restS }: RestOptions,
): Candidate[] {
  const stances = findStances(motion.rates, motion.forces, { rateHz: 1 / motion.stepS, gravity, stills });
  // Without gravity, or in a fall, a coasting body reads just what a resting one does.
  const supported = stills.filter(
    (still) => gravity > 0 && isLikeGravity(meanOf(motion.forces, still), gravity),
  );
  const firstRow = restS === undefined ? 0 : Math.max(1, openingRows);
  return [...supported, ...stances.filter(({ start }) => gravity > 0 && start >= firstRow)].sort(
    (a, b) => a.start - b.start,
  );
}

export function driftSetup(
  motion: Integrated,
  findings: Findings,
  rig: Rig,
  options: RestOptions & PathOptions & EstimatorSettings & { smooth?: boolean },
): DriftSetup {
  const { gravity = STANDARD_GRAVITY } = rig;
  const { openingRows, isLevelled, offsetLeft, firstTimeS } = findings;
  const velocity = rig.velocity && checkedVector(rig.velocity, 'first velocity');
  const opensAtRest = isLevelled && !(velocity && vectorLength(velocity) > 0);
  const tilt = rig.attitude && !options.smooth ? 'stated' : isLevelled ? 'levelled' : 'guessed';
  const gyroBias = GYRO_BIAS_SIGMAS[openingRows > 0 ? 'measured' : 'unknown'];
  return {
    candidates: options.rests === false ? [] : candidatesOf(motion, findings, gravity, options),
    trusts: options.trustRests === true,
    staysNear:
      options.passHz !== undefined || [options.highPassHz ?? 0].flat().every((cutoffHz) => cutoffHz > 0),
    learnsBias: !options.smooth && options.restS !== 0,
    openingRows: opensAtRest ? openingRows : 0,
    gravity,
    sensors: noiseOf(findings, motion.stepS, options),
    firstTimeS,
    levelFloor: options.levelFloor !== false,
    velocity,
    sigmas: {
      tilt: TILT_SIGMAS[tilt],
      gyroBias: options.smooth ? 0 : gyroBias,
      accelBias: Math.max(ACCEL_BIAS_SIGMA, offsetLeft),
    },
  };
}
