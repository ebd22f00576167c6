// The model: A(t) = world ⊗ B(t − offset) ⊗ mounting, where the world turns about the vertical alone unless asked.
import { InputError } from '../../errors.js';
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from '../../math/angles.js';
import { quaternionFromAxisAngle } from '../../math/axis-angle.js';
import {
  conjugateQuaternion,
  createQuaternion,
  multiplyQuaternions,
  rotateVector,
  type Quaternion,
} from '../../math/quaternion.js';
import { rollPitchYawDeg } from '../../math/readable.js';
import { rounded } from '../../math/rounding.js';
import { createVector, vectorLength } from '../../math/vector.js';
import type { Notices } from '../../sensors/notice.js';
import { parseBodyTurn, type Alignment, type AlignOptions } from './alignment.js';
import { fitClock, type ClockFit, type KnownAlignment } from './clock.js';
import { eigenpairs, fitMounting, ratePairs, SURE_MOUNTING_RAD, type MountingFit } from './rates.js';
import { ErrorSeries } from './series.js';
import { offsetAt, overlapOf, timeOnA, type ClockRelation, type Track } from './track.js';
import { refineByVerticals } from './verticals.js';

/** Two tracks, with all that it takes to lay one on the other. */
export interface AlignedTracks {
  a: Track;
  b: Track;
  clock: ClockRelation;
  mounting: Quaternion;
  world: Quaternion;
  alignment: Alignment;
  /** The correlation of the two bodies' rates, from -1 to 1. */
  agreement: number;
}

const UP = createVector(0, 0, 1);
const MOUNTING_PAIRS = 30_000;
/** Longer turns than the clock needs stand out further from the noise. */
const MOUNTING_WINDOW_S = 0.25;
/** A track that never turns faster than this, in rad/s, is at rest as far as a message goes. */
const RESTING_RATE = 5 * RADIANS_PER_DEGREE;

/** Visits both attitudes at each time of the sparser track, as interpolating that one would add errors of its own. */
function forEachPair(
  { a, b, clock, mounting }: Pick<AlignedTracks, 'a' | 'b' | 'clock' | 'mounting'>,
  visit: (timeS: number, ofA: Quaternion, mountedB: Quaternion) => void,
): void {
  const [ofA, ofB] = [createQuaternion(), createQuaternion()];
  const followsB = b.stepS > 1.1 * a.stepS;
  const { timesS } = followsB ? b : a;
  for (let row = 0; row < timesS.length; row++) {
    const timeS = followsB ? timeOnA(clock, timesS[row]) : timesS[row];
    const isPaired = followsB ? a.attitudeAt(ofA, timeS) : b.attitudeAt(ofB, timeS - offsetAt(clock, timeS));
    if (!isPaired) continue;
    if (followsB) b.row(ofB, row);
    else a.row(ofA, row);
    visit(timeS, ofA, multiplyQuaternions(ofB, ofB, mounting));
  }
}

/** The mean turn from B's world to A's: the best one about the vertical, and the best of all as heading ⊗ tilt. */
function fitWorld(tracks: Parameters<typeof forEachPair>[0]): {
  levelHeadingRad: number;
  headingRad: number;
  tilt: Quaternion;
} {
  const sums = new Float64Array(16);
  forEachPair(tracks, (_, ofA, ofB) => {
    const turn = multiplyQuaternions(ofA, ofA, conjugateQuaternion(ofB, ofB));
    for (let i = 0; i < 4; i++) for (let j = 0; j < 4; j++) sums[4 * i + j] += turn[i] * turn[j];
  });
  if (sums.every((sum) => sum === 0))
    throw new InputError(
      'A and B have no moment in common. Check --offset-s, or leave it out to have it found.',
    );
  const [{ vector: whole }] = eigenpairs([0, 4, 8, 12].map((at) => [...sums.subarray(at, at + 4)]));
  const headingRad = Math.atan2(2 * whole[0] * whole[3], whole[0] ** 2 - whole[3] ** 2);
  const tilt = quaternionFromAxisAngle(createQuaternion(), UP, -headingRad);
  return {
    levelHeadingRad: Math.atan2(2 * sums[3], sums[0] - sums[15]),
    headingRad,
    tilt: multiplyQuaternions(tilt, tilt, whole),
  };
}

function turns(track: Track): boolean {
  const rate = createVector();
  const spacingS = Math.max(0.5, (track.lastS - track.firstS) / 10_000);
  let first: Float64Array | undefined;
  for (let timeS = track.firstS; timeS < track.lastS; timeS += spacingS) {
    if (!track.rateAt(rate, timeS, 0.5)) continue;
    first ??= rate.slice();
    if (vectorLength(rate.map((value, axis) => value - (first?.[axis] ?? 0))) > RESTING_RATE) return true;
  }
  return false;
}

function warnOfClock({ doubt, clock }: ClockFit, isUnlike: boolean, notices: Notices): void {
  const taken = clock.offsetS === 0 ? 'The clocks are taken to agree' : 'The two are taken to start together';
  if (isUnlike)
    notices.warn(
      'motion-unlike',
      `The rotation rates of the two match at no offset, so nothing could be aligned. Check that they record the same motion, in the same unit of time.`,
    );
  else if (doubt === 'repeats')
    notices.warn(
      'offset-ambiguous',
      'The motion repeats, so several clock offsets fit alike, and the smallest found is taken. Give --offset-s, or record an uneven motion.',
    );
  else if (doubt)
    notices.warn(
      'offset-not-shown',
      `The rotation is too slight or too steady to show the clock offset. ${taken}. Give --offset-s, or record some brisk turns.`,
    );
}

function warnOfMounting({ axes, sigmaRad }: MountingFit, notices: Notices): void {
  if (axes === 2 && sigmaRad > SURE_MOUNTING_RAD)
    notices.warn(
      'mounting-rough',
      `The motion shows the mounting only to about ${rounded(3 * sigmaRad * DEGREES_PER_RADIAN, 0)}°. Give --mounting, or record brisker turns about two axes.`,
    );
  if (axes === 2) return;
  const cause =
    axes === 1
      ? 'The body turns about one axis only, which cannot show the mounting about that axis. That part is'
      : 'The body turns too little, against the noise, to show the mounting. It is';
  notices.warn(
    'mounting-not-shown',
    `${cause} taken as no turn, and any real one is counted as heading or as error. Give --mounting, or record turns about two axes.`,
  );
}

/** Finds what `options` leave open: first the clocks, then the mounting, then the heading. */
export function alignTracks(a: Track, b: Track, options: AlignOptions, notices: Notices): AlignedTracks {
  const { offsetS, driftPpm, headingOffsetDeg, fitTilt = false } = options;
  const known: KnownAlignment = {
    offsetS,
    drift: driftPpm === undefined ? (offsetS === undefined ? undefined : 0) : driftPpm / 1e6,
    mounting: options.mounting === undefined ? undefined : parseBodyTurn(options.mounting),
  };
  const timing = fitClock(a, b, known);
  const { clock } = timing;
  const isUnlike = timing.doubt === 'unlike' && turns(a) && turns(b);
  warnOfClock(timing, isUnlike, notices);

  const windowS = Math.max(MOUNTING_WINDOW_S, timing.windowS);
  const fit: MountingFit = known.mounting
    ? { mounting: known.mounting, axes: 2, sigmaRad: 0 }
    : fitMounting(isUnlike ? [] : ratePairs(a, b, clock, { windowS, mostPairs: MOUNTING_PAIRS }), windowS);
  if (!isUnlike) warnOfMounting(fit, notices);
  const refined = fit.sigmaRad > 0 ? refineByVerticals(a, b, clock, fit) : fit.mounting;
  const mounting = refined.map((value) => (refined[0] < 0 ? -value : value));

  const { levelHeadingRad, headingRad, tilt } = fitWorld({ a, b, clock, mounting });
  const headingDeg = headingOffsetDeg ?? (fitTilt ? headingRad : levelHeadingRad) * DEGREES_PER_RADIAN;
  const world = quaternionFromAxisAngle(createQuaternion(), UP, headingDeg * RADIANS_PER_DEGREE);
  if (fitTilt) multiplyQuaternions(world, world, tilt);

  const [fromS, toS] = overlapOf(a, b, clock);
  const [east, north, up] = rotateVector(createVector(), tilt, UP);
  const [roll, pitch, yaw] = rollPitchYawDeg(mounting);
  const offsetBasis = { none: 'fitted', repeats: 'ambiguous', steady: 'assumed', unlike: 'assumed' } as const;
  const isDoubtful = timing.doubt !== undefined || fit.sigmaRad > SURE_MOUNTING_RAD;
  const mountingBasis = (['assumed', 'ambiguous', isDoubtful ? 'ambiguous' : 'fitted'] as const)[fit.axes];
  const isMounted = known.mounting !== undefined || mountingBasis === 'fitted';
  const alignment: Alignment = {
    offsetS: clock.offsetS,
    driftPpm: driftPpm ?? clock.drift * 1e6,
    mountingDeg: [roll, pitch, yaw],
    mountingQuaternion: [mounting[0], mounting[1], mounting[2], mounting[3]],
    headingOffsetDeg: headingDeg,
    tiltDeg: Math.atan2(Math.hypot(east, north), up) * DEGREES_PER_RADIAN,
    tiltRemoved: fitTilt,
    basis: {
      offset: offsetS === undefined ? offsetBasis[timing.doubt ?? 'none'] : 'given',
      drift: known.drift === undefined ? (timing.hasDrift ? 'fitted' : 'assumed') : 'given',
      mounting: known.mounting ? 'given' : mountingBasis,
      heading: headingOffsetDeg === undefined ? (isMounted ? 'fitted' : 'ambiguous') : 'given',
    },
    fromS,
    toS,
  };
  return { a, b, clock, mounting, world, alignment, agreement: timing.agreement };
}

/** The errors that remain, between two times of A's clock. The series' own times count from `originS`. */
export function remainingErrors(
  aligned: AlignedTracks,
  { fromS = -Infinity, toS = Infinity, originS = 0 } = {},
): ErrorSeries {
  const errors = new ErrorSeries();
  forEachPair(aligned, (timeS, ofA, ofB) => {
    if (timeS >= fromS && timeS <= toS)
      errors.add(timeS - originS, ofA, multiplyQuaternions(ofB, aligned.world, ofB));
  });
  return errors;
}
