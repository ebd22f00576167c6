// The model: A(t) = world ⊗ B(t − offset) ⊗ mounting, where the world turns about the vertical alone unless asked.
import { z } from 'zod';
import { strictKeys } from '../../config/config-file.js';
import { InputError } from '../../errors.js';
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from '../../math/angles.js';
import { quaternionFromAxisAngle } from '../../math/axis-angle.js';
import { quaternionFromMatrix } from '../../math/matrix.js';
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
import { parseMounting } from '../../sensors/mounting.js';
import type { Notices } from '../../sensors/notice.js';
import { fitClock, type ClockFit, type KnownAlignment } from './clock.js';
import { eigenpairs, fitMounting, ratePairs, type MountingFit } from './rates.js';
import { ErrorSeries } from './series.js';
import { offsetAt, overlapOf, timeOnA, type ClockRelation, type Track } from './track.js';

/** Whatever is given here is not fitted. */
export interface AlignOptions {
  /** A's clock minus B's. With it, the drift is 0 unless that is given too. */
  offsetS?: number;
  /** How much faster A's clock runs than B's, in parts per million. */
  driftPpm?: number;
  /** How A's body sits on B's, written as for `mount`: "x,y,z" for no turn, "y,-x,z" or "rpy:0,0,90". */
  mounting?: string;
  /** A's yaw minus B's, anticlockwise seen from above. */
  headingOffsetDeg?: number;
  /** Also fit a tilt between the two worlds. It hides any steady error of inclination. */
  fitTilt?: boolean;
}

/** The keys of `AlignOptions`, for a program's options and a suite alike. */
export const alignSchema: z.ZodType<AlignOptions> = strictKeys({
  offsetS: z.number(),
  driftPpm: z.number().min(-200_000).max(200_000),
  mounting: z.string(),
  headingOffsetDeg: z.number(),
  fitTilt: z.boolean(),
}).partial();

/** `assumed`: the motion cannot show it. `ambiguous`: other values fit as well as this one. */
export type AlignmentBasis = 'fitted' | 'given' | 'assumed' | 'ambiguous';

export interface Alignment {
  /** A's clock minus B's at the same moment, which with a drift is `fromS`. */
  offsetS: number;
  driftPpm: number;
  /** The roll, pitch and yaw of A's body on B's. */
  mountingDeg: [number, number, number];
  /** The same turn as w, x, y, z: it takes vectors in A's axes to B's. */
  mountingQuaternion: [number, number, number, number];
  headingOffsetDeg: number;
  /** The angle between the two worlds' verticals. It stays in the errors unless `tiltRemoved`. */
  tiltDeg: number;
  tiltRemoved: boolean;
  /** Where each value came from. */
  basis: Record<'offset' | 'drift' | 'mounting' | 'heading', AlignmentBasis>;
  /** When both ran, on A's clock. */
  fromS: number;
  toS: number;
}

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

/** Throws if the text is no rotation of a whole body. */
export function parseBodyTurn(text: string, name = '--mounting'): Quaternion {
  try {
    if (!text.includes('=')) return quaternionFromMatrix(createQuaternion(), parseMounting([text]).gyro);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  throw new InputError(
    `${name} must be a rotation. Name each axis once, with signs that keep it right-handed, as in x,-y,-z, or give angles, as in rpy:0,0,90.`,
  );
}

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

function warnOfMounting({ axes }: MountingFit, notices: Notices): void {
  if (axes === 2) return;
  const cause =
    axes === 1
      ? 'The body turns about one axis only, which cannot show the mounting about that axis. That part is'
      : 'The body turns too little to show the mounting. It is';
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
    ? { mounting: known.mounting, axes: 2 }
    : fitMounting(isUnlike ? [] : ratePairs(a, b, clock, { windowS, mostPairs: MOUNTING_PAIRS }), windowS);
  if (!isUnlike) warnOfMounting(fit, notices);
  const mounting = fit.mounting.map((value) => (fit.mounting[0] < 0 ? -value : value));

  const { levelHeadingRad, headingRad, tilt } = fitWorld({ a, b, clock, mounting });
  const headingDeg = headingOffsetDeg ?? (fitTilt ? headingRad : levelHeadingRad) * DEGREES_PER_RADIAN;
  const world = quaternionFromAxisAngle(createQuaternion(), UP, headingDeg * RADIANS_PER_DEGREE);
  if (fitTilt) multiplyQuaternions(world, world, tilt);

  const [fromS, toS] = overlapOf(a, b, clock);
  const [east, north, up] = rotateVector(createVector(), tilt, UP);
  const [roll, pitch, yaw] = rollPitchYawDeg(mounting);
  const offsetBasis = { none: 'fitted', repeats: 'ambiguous', steady: 'assumed', unlike: 'assumed' } as const;
  const mountingBasis = (['assumed', 'ambiguous', timing.doubt ? 'ambiguous' : 'fitted'] as const)[fit.axes];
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

/** Each part of an alignment as its name, its value, and where that came from. */
export function alignmentRows(alignment: Alignment): [string, string, string][] {
  const { offsetS, driftPpm, mountingDeg, headingOffsetDeg, tiltDeg, tiltRemoved, basis } = alignment;
  const fixed = (value: number, decimals: number): string => (rounded(value, decimals) + 0).toFixed(decimals);
  const words = {
    fitted: 'fitted',
    given: 'given',
    assumed: 'not shown by the motion',
    ambiguous: 'ambiguous',
  };
  return [
    ['clock offset', `${fixed(offsetS, 5)} s`, words[basis.offset]],
    ['clock drift', `${fixed(driftPpm, 1)} ppm`, words[basis.drift]],
    ['mounting', `rpy:${mountingDeg.map((angle) => fixed(angle, 2)).join()}`, words[basis.mounting]],
    ['heading offset', `${fixed(headingOffsetDeg, 2)}°`, words[basis.heading]],
    ['tilt between worlds', `${fixed(tiltDeg, 2)}°`, tiltRemoved ? 'fitted' : 'left in the errors'],
  ];
}
