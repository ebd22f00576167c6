import { InputError } from '../errors.js';
import type { Attitude } from '../estimator/attitude.js';
import { Flag } from '../estimator/flags.js';
import type { Input } from '../files/file-bytes.js';
import { DEGREES_PER_RADIAN } from '../math/angles.js';
import {
  conjugateQuaternion,
  createQuaternion,
  multiplyQuaternions,
  quaternionDot,
} from '../math/quaternion.js';
import type { Numbers } from '../math/vector.js';
import type { AttitudeSink } from '../pipeline/pipeline.js';
import type { InputCounts } from '../pipeline/sample-stream.js';
import type { NoticeSink } from '../sensors/notice.js';
import type { Sample } from '../sensors/sample.js';
import { estimateFile, type FileHooks, type FileOptions } from './estimate-file.js';

export interface AttitudeError {
  totalRad: number;
  /** The part about the vertical. */
  headingRad: number;
  /** The angle between the two verticals. */
  inclinationRad: number;
}

/** RMS errors over the scored rows. */
export interface Score {
  scoredSamples: number;
  totalDeg: number;
  headingDeg: number;
  inclinationDeg: number;
  /** The share of errors within three of the estimator's own standard deviations. */
  tiltWithin3Sigma: number;
  headingWithin3Sigma: number;
}

const difference = createQuaternion();

/** Splits estimate · conj(reference) as Laidig et al. (BROAD, 2021) do. Neither needs unit length. */
export function attitudeError(out: AttitudeError, estimate: Numbers, reference: Numbers): AttitudeError {
  multiplyQuaternions(difference, estimate, conjugateQuaternion(difference, reference));
  const w = Math.abs(difference[0]),
    z = Math.abs(difference[3]);
  const horizontal = difference[1] ** 2 + difference[2] ** 2;
  out.totalRad = 2 * Math.atan2(Math.sqrt(horizontal + z * z), w);
  out.headingRad = 2 * Math.atan2(z, w);
  out.inclinationRad = 2 * Math.atan2(Math.sqrt(horizontal), Math.sqrt(w * w + z * z));
  return out;
}

/** Gathers the errors of ENU attitudes against their samples' references. */
export class Scorer {
  readonly #error: AttitudeError = { totalRad: 0, headingRad: 0, inclinationRad: 0 };
  readonly #sums = { count: 0, total: 0, heading: 0, inclination: 0, tiltWithin: 0, headingWithin: 0 };

  add(attitude: Attitude, sample: Sample): void {
    // Some systems write zeros where they lost track.
    if (!sample.hasReference || !sample.scored || quaternionDot(sample.reference, sample.reference) === 0)
      return;
    const { totalRad, headingRad, inclinationRad } = attitudeError(
      this.#error,
      attitude.quaternion,
      sample.reference,
    );
    const sums = this.#sums;
    sums.count++;
    sums.total += totalRad ** 2;
    sums.heading += headingRad ** 2;
    sums.inclination += inclinationRad ** 2;
    if (inclinationRad <= 3 * attitude.tiltSigmaRad) sums.tiltWithin++;
    if (headingRad <= 3 * attitude.headingSigmaRad) sums.headingWithin++;
  }

  result(): Score {
    const { count, total, heading, inclination, tiltWithin, headingWithin } = this.#sums;
    if (count === 0) {
      throw new InputError(
        'There is nothing to score against. The input needs ref_w, ref_x, ref_y and ref_z, on rows where movement (if present) is 1.',
      );
    }
    const rmsDeg = (sum: number): number => Math.sqrt(sum / count) * DEGREES_PER_RADIAN;
    return {
      scoredSamples: count,
      totalDeg: rmsDeg(total),
      headingDeg: rmsDeg(heading),
      inclinationDeg: rmsDeg(inclination),
      tiltWithin3Sigma: tiltWithin / count,
      headingWithin3Sigma: headingWithin / count,
    };
  }
}

/** The score of one input. */
export interface FileScore extends Score {
  /** Without one, heading and total error hold an arbitrary offset. */
  usedMagnetometer: boolean;
  input: InputCounts;
}

/** Replays a file against its own reference, which is ENU whatever `options.frame` says. */
export async function scoreFile(
  path: Input,
  options: FileOptions = {},
  onNotice?: NoticeSink,
  pause?: FileHooks['pause'],
): Promise<FileScore> {
  const scorer = new Scorer();
  let sawField = false;
  const sink: AttitudeSink = (attitude, sample) => {
    sawField ||= (attitude.flags & Flag.headingUnaided) === 0;
    scorer.add(attitude, sample);
  };
  const input = await estimateFile(path, { ...options, frame: 'enu' }, sink, { onNotice, pause });
  return { ...scorer.result(), usedMagnetometer: sawField, input };
}
