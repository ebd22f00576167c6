import { InputError } from '../errors.js';
import type { EstimatorSettings } from '../estimator/settings.js';
import { significant } from '../math/rounding.js';
import { mean } from '../math/statistics.js';
import { vectorLength } from '../math/vector.js';
import { Notices, type NoticeSink } from '../sensors/notice.js';
import { STANDARD_GRAVITY } from '../sensors/units.js';
import { allanDeviation, clusterSizes, noiseTerms, type NoiseTerms } from './allan.js';
import { rateOf, type Capture } from './capture.js';
import { blockOf, type Triples } from './triples.js';
import { longestOf, stillStretches } from '../motion/still-stretches.js';

const SHORTEST_S = 5;
const FEWEST_SAMPLES = 100;

/** The noise of one axis of one sensor. */
export interface AxisNoise extends NoiseTerms {
  /** The Allan deviation at each of `tausS`. */
  deviations: number[];
}

/** What `measureNoise` found. */
export interface NoiseResult {
  rateHz: number;
  /** The still stretch that was used, in seconds from the first sample. */
  startS: number;
  durationS: number;
  /** The averaging times. */
  tausS: number[];
  /** For x, y and z: in rad/s, and in m/s². */
  gyro: AxisNoise[];
  accel?: AxisNoise[];
  /** The RMS over the axes. The bias's walk is left out where the recording was too short to show it. */
  settings: Pick<EstimatorSettings, 'gyroNoiseDensity' | 'gyroBiasWalk' | 'accelNoiseDensity'>;
}

export interface NoiseSetup {
  onNotice?: NoticeSink;
  /** Takes the share of the work that is done. */
  onProgress?: (share: number) => void;
}

function rms(axes: readonly AxisNoise[], term: 'noiseDensity' | 'biasWalk'): number {
  return significant(Math.sqrt(mean(axes.map((axis) => axis[term] ** 2))));
}

/** Analyses the longest stretch in which the device lay still. */
export function analyseNoise(recording: Capture, { onNotice, onProgress }: NoiseSetup = {}): NoiseResult {
  const rateHz = rateOf(recording) || 1;
  const { start, end } = longestOf(stillStretches(recording, rateHz)) ?? { start: 0, end: 0 };
  const [startS, durationS, wholeS] = [start, end - start, recording.timesS.length].map(
    (rows) => rows / rateHz,
  );
  if (durationS < SHORTEST_S || end - start < FEWEST_SAMPLES) {
    throw new InputError(
      `The device is still for ${significant(durationS)} s of ${significant(wholeS)} s at a stretch, and noise needs ${SHORTEST_S} s and ${FEWEST_SAMPLES} samples or more. ` +
        'Record it untouched on a firm surface: a minute gives the noise density, and an hour the bias. If it was still, check the units with plumbline doctor.',
    );
  }
  const notices = new Notices(onNotice);
  if (durationS < wholeS - 1)
    notices.warn(
      'not-still',
      `The device moved, so only the ${significant(durationS)} s from ${significant(startS)} s on are used, of ${significant(wholeS)} s.`,
    );
  const { gaps = 0, missing = 0 } = recording.counts ?? {};
  if (gaps > 0 || missing > 0.01 * (end - start))
    notices.warn(
      'noise-gaps',
      'Samples are missing, and the rest are taken as evenly spaced. The figures may be somewhat high.',
    );
  const force = recording.accel && vectorLength(blockOf(recording.accel, start, end).mean);
  if (force && Math.abs(force / STANDARD_GRAVITY - 1) > 0.3)
    notices.warn(
      'noise-unit',
      `The accelerometer reads ${significant(force)} m/s² at rest, so its figures may be in another unit. Check --accel-unit.`,
    );

  const sizes = clusterSizes(end - start);
  const tausS = sizes.map((size) => size / rateHz);
  let done = 0;
  const axesOf = (triples: Triples): AxisNoise[] =>
    [0, 1, 2].map((axis) => {
      const deviations = allanDeviation(triples.subarray(3 * start, 3 * end), axis, sizes);
      onProgress?.(++done / (recording.accel ? 6 : 3));
      return { ...noiseTerms(tausS, deviations), deviations };
    });
  const [gyro, accel] = [axesOf(recording.gyro), recording.accel && axesOf(recording.accel)];
  const isMuted = gyro.some(({ noiseDensity }) => noiseDensity === 0);
  if (isMuted)
    notices.warn(
      'noise-muted',
      'A gyro axis shows no white noise, so the gyro gives no settings. Turn off any dead band or automatic zeroing in the device.',
    );
  const walking = gyro.filter(({ resolved }) => resolved);
  const settings = {
    ...(!isMuted && { gyroNoiseDensity: rms(gyro, 'noiseDensity') }),
    ...(!isMuted && walking.length >= 2 && { gyroBiasWalk: rms(gyro, 'biasWalk') }),
    ...(accel && rms(accel, 'noiseDensity') > 0 && { accelNoiseDensity: rms(accel, 'noiseDensity') }),
  };
  return { rateHz, startS, durationS, tausS, gyro, accel, settings };
}
