import { resolve } from 'node:path';
import { z } from 'zod';
import { parseWith } from '../../config/config-file.js';
import { prepareOptions } from '../../config/config.js';
import { InputError } from '../../errors.js';
import { gatherBytes, nameOf, type Input } from '../../files/file-bytes.js';
import { LARGEST_HELD_BYTES, sizeText } from '../../files/limits.js';
import { significant } from '../../math/rounding.js';
import { Notices, type Notice, type NoticeSink } from '../../sensors/notice.js';
import { flagOf } from '../../wording.js';
import { alignTracks, remainingErrors, type AlignedTracks } from './align.js';
import { alignSchema, parseBodyTurn, type AlignOptions } from './alignment.js';
import { CLEAR_AGREEMENT, fitClock } from './clock.js';
import type { ComparedInput, Comparison } from './comparison.js';
import { ATTITUDE_USES, readTrack, type ReadTrack, type TrackOptions } from './read-track.js';
import { comparisonCharts } from './report.js';
import { inverted } from './track.js';

/** The options for reading hold for both inputs, unless `a` or `b` says otherwise. */
export interface CompareOptions extends AlignOptions, TrackOptions {
  a?: TrackOptions;
  b?: TrackOptions;
  onNotice?: NoticeSink;
}

/** Less than this is within what an estimator's own errors explain. */
const NOTABLE_TILT_DEG = 3;

/** An attitude that is inverted, or has its scalar at the wrong end, turns at the right speed about the wrong axes. */
function warnOfInverse({ a, b, agreement }: AlignedTracks, notices: Notices): void {
  if (agreement >= CLEAR_AGREEMENT) return;
  const [ofA, ofB] = [fitClock(inverted(a), b, {}).agreement, fitClock(a, inverted(b), {}).agreement];
  if (Math.max(ofA, ofB) < CLEAR_AGREEMENT || 1 - Math.max(ofA, ofB) > (1 - agreement) / 3) return;
  const side = ofA > ofB ? 'a' : 'b';
  notices.warn(
    'attitude-inverse',
    `The two would match if ${side.toUpperCase()} were inverted. If its quaternions turn the world into the body, give --inverse-${side}. If their scalar is at the other end, name the fields with --columns-${side}.`,
  );
}

function warnOfTilt({ alignment }: AlignedTracks, notices: Notices): void {
  const { tiltDeg, tiltRemoved, basis } = alignment;
  if (tiltRemoved || tiltDeg < NOTABLE_TILT_DEG || !['fitted', 'given'].includes(basis.mounting)) return;
  const advice =
    tiltDeg > 150
      ? 'If one has its z axis down, give --frame-a ned or --frame-b ned.'
      : 'If one of them is not level, as with a camera or a y-up tracker, give --fit-tilt.';
  notices.warn(
    'worlds-tilted',
    `The two worlds' verticals are ${significant(tiltDeg)}° apart, which counts as error. ${advice}`,
  );
}

const placeOf = ([key]: PropertyKey[]): string => flagOf(String(key));
const readingSchema = z
  .object({ use: z.enum(ATTITUDE_USES), inverse: z.boolean(), times: z.string() })
  .partial();

async function readingOptions(shared: TrackOptions, own: TrackOptions = {}): Promise<TrackOptions> {
  const overrides = Object.entries(own).filter(([, value]) => value !== undefined);
  const { use, inverse, times, ...rest }: TrackOptions = { ...shared, ...Object.fromEntries(overrides) };
  return { ...(await prepareOptions(rest)), ...parseWith(readingSchema, { use, inverse, times }, placeOf) };
}

/** An input is read once as a table and again as a log, so a stream is held whole. */
async function rereadable(input: Input, name: string, onNotice: NoticeSink): Promise<Input> {
  if (typeof input === 'string') return input;
  return gatherBytes(input, new Notices(onNotice), (bytes) => {
    if (bytes > LARGEST_HELD_BYTES)
      throw new InputError(
        `${name} is over ${sizeText(LARGEST_HELD_BYTES)}. Save it to a file, and give the path.`,
      );
  });
}

function described(name: string, { track, use }: ReadTrack): ComparedInput {
  return { name, use, rows: track.timesS.length, rateHz: 1 / track.stepS };
}

/** Reads two inputs, aligns them, and measures what differs. A log that is given twice is set against the smoother. */
export async function compareFiles(givenA: Input, givenB: Input, given: CompareOptions): Promise<Comparison> {
  const {
    a: ownOfA,
    b: ownOfB,
    onNotice,
    offsetS,
    driftPpm,
    mounting,
    headingOffsetDeg,
    fitTilt,
    ...shared
  } = given;
  const options = parseWith(alignSchema, { offsetS, driftPpm, mounting, headingOffsetDeg, fitTilt }, placeOf);
  if (mounting !== undefined) parseBodyTurn(mounting);
  if (givenA === '-' && givenB === '-')
    throw new InputError('Standard input can be only one of the two. Save the other to a file.');
  const [optionsOfA, optionsOfB] = [
    await readingOptions(shared, ownOfA),
    await readingOptions(shared, ownOfB),
  ];
  const told: Notice[] = [];
  const tell: NoticeSink = (notice) => {
    if (told.some(({ message }) => message === notice.message)) return;
    told.push(notice);
    onNotice?.(notice);
  };
  const [nameOfA, nameOfB] = [givenA, givenB].map((input, side) =>
    typeof input === 'string' ? nameOf(input) : `input ${'AB'[side]}`,
  );
  const isOneInput =
    typeof givenA === 'string' && typeof givenB === 'string'
      ? resolve(givenA) === resolve(givenB)
      : givenA === givenB;
  const inputA = await rereadable(givenA, nameOfA, tell);
  const inputB = givenA === givenB ? inputA : await rereadable(givenB, nameOfB, tell);
  const a = await readTrack(inputA, optionsOfA, tell, nameOfA);
  const isSame = isOneInput && JSON.stringify(optionsOfA) === JSON.stringify(optionsOfB);
  const readB = (use = optionsOfB.use): Promise<ReadTrack> =>
    readTrack(inputB, { ...optionsOfB, use }, tell, nameOfB);
  // An attitude file has no samples to smooth, and can only be set against itself.
  const b = await (isSame && !optionsOfB.use ? readB('smooth').catch(() => readB()) : readB());

  const notices = new Notices(tell);
  const aligned = alignTracks(a.track, b.track, options, notices);
  warnOfInverse(aligned, notices);
  if (notices.isNew('attitude-inverse')) warnOfTilt(aligned, notices);
  const errors = remainingErrors(aligned, { originS: aligned.alignment.fromS });
  const comparison: Comparison = {
    ...aligned.alignment,
    totalRmsDeg: errors.total.rms,
    headingRmsDeg: errors.heading.rms,
    inclinationRmsDeg: errors.inclination.rms,
    totalMaxDeg: errors.total.worst.value,
    headingMaxDeg: errors.heading.worst.value,
    inclinationMaxDeg: errors.inclination.worst.value,
    rows: errors.total.count,
    a: described(nameOfA, a),
    b: described(nameOfB, b),
    notices: told,
  };
  return Object.defineProperty(comparison, 'charts', { value: comparisonCharts(aligned, errors) });
}
