// Two IMUs share gravity, but each finds north for itself. Whatever their headings differ by shows as a turn of the joint.
import { Flag } from '../../estimator/flags.js';
import { DEGREES_PER_RADIAN } from '../../math/angles.js';
import { significant } from '../../math/rounding.js';
import { quantile } from '../../math/statistics.js';
import type { Numbers } from '../../math/vector.js';
import type { Notices } from '../../sensors/notice.js';
import type { SeriesSource } from '../times.js';
import { trustOf, type PoseTrack } from './track.js';

/** The shares of the time from which a flag is worth a warning. A disturbance goes on doing harm after it has ended. */
const UNAIDED_SHARE = 0.5;
const DISTURBED_SHARE = 0.01;
const BROKEN_FLAGS = Flag.clipped | Flag.gap;
/** Two headings are doubted when their σ together passes this for a tenth of the motion. Two sound ones give 4 to 5°. */
const DOUBTFUL_SIGMA_DEG = 6;
const WITHOUT_FIELD =
  'Indoors, replay both with --no-mag, begin with both facing the same way, and keep the run short.';

/** Warns where the tracks' own flags and heading σ show that their headings may not agree at these times. */
export function reviewHeadings(
  tracks: readonly (PoseTrack & { source: SeriesSource })[],
  timesS: Numbers,
  notices: Notices,
): void {
  const bodies = tracks.map((track) => {
    const { flags = new Float64Array(timesS.length), headingSigmasRad } = trustOf([track], timesS);
    const shareOf = (bits: number): number =>
      track.flags ? flags.filter((set) => set & bits).length / flags.length : 0;
    return { name: track.source.name, flags, headingSigmasRad, shareOf, isJudged: track.flags !== undefined };
  });
  const namesOf = (chosen: typeof bodies): string => chosen.map(({ name }) => name).join(' and ');
  const rowsWithout = (bits: number): number[] =>
    Array.from(timesS, (_, row) => row).filter((row) => bodies.every(({ flags }) => !(flags[row] & bits)));
  // Until a sensor has turned, its σ allows for iron that it cannot yet tell from the field. So rests count only if there is little else.
  const [settled, moving] = [Flag.aligning, Flag.aligning | Flag.atRest].map(rowsWithout);
  const sigmasDeg = (moving.length > settled.length / 10 ? moving : settled).map(
    (row) =>
      Math.hypot(...bodies.map(({ headingSigmasRad }) => headingSigmasRad?.[row] ?? 0)) * DEGREES_PER_RADIAN,
  );

  const disturbed = bodies.filter(({ shareOf }) => shareOf(Flag.magneticDisturbance) >= DISTURBED_SHARE);
  const unaided = bodies.filter(
    (body) => !disturbed.includes(body) && body.shareOf(Flag.headingUnaided) >= UNAIDED_SHARE,
  );
  if (disturbed.length > 0) {
    const shares = disturbed.map(
      ({ name, shareOf }) => `${name} for ${significant(100 * shareOf(Flag.magneticDisturbance), 2)}%`,
    );
    notices.warn(
      'headings-disturbed',
      `The two headings cannot be trusted to agree: the magnetic field was disturbed at ${shares.join(' and at ')} of the time. Each IMU may have its own north, which turns the result about the vertical by up to tens of degrees. ${WITHOUT_FIELD}`,
    );
  }
  if (unaided.length > 0) {
    const isMixed = unaided.length === 1 && bodies.every(({ isJudged }) => isJudged);
    const result = isMixed
      ? `The other follows north, so the two headings cannot be trusted to agree. Give both a magnetometer, or neither. ${WITHOUT_FIELD}`
      : 'The relative attitude is right only as far as both bodies began with the same heading.';
    notices.warn(
      'heading-unaided',
      `${namesOf(unaided)}: no magnetometer held the heading, so it began at 0 and drifts. ${result}`,
    );
  }
  const sigmaDeg = quantile(sigmasDeg, 0.9);
  if (sigmaDeg > DOUBTFUL_SIGMA_DEG)
    notices.warn(
      'headings-uncertain',
      `The two headings cannot be trusted to agree: for a tenth of the time, their σ together is ${significant(sigmaDeg, 2)}° or more. ${unaided.length > 0 ? 'Keep the run shorter, or rest both sensors now and then.' : `Calibrate both magnetometers. ${WITHOUT_FIELD}`}`,
    );
  const broken = unaided.filter(({ shareOf }) => shareOf(BROKEN_FLAGS) > 0);
  if (broken.length > 0)
    notices.warn(
      'heading-lost',
      `${namesOf(broken)}: a sensor clipped or samples were lost, and nothing brings the heading back after that. From there on the two headings cannot be trusted to agree; the flags show where.`,
    );
}
