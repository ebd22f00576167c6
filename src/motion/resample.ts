import { InputError } from '../errors.js';
import { quaternionFromRotationVector } from '../math/axis-angle.js';
import {
  conjugateQuaternion,
  createQuaternion,
  multiplyQuaternions,
  normalizeQuaternion,
  quaternionDot,
  type Quaternion,
} from '../math/quaternion.js';
import { createVector, scaleVector, vectorLength, type Numbers } from '../math/vector.js';
import { Notices, type NoticeSink } from '../sensors/notice.js';
import { checkChoice, checkWhole } from './checks.js';
import { hermite, quintic, type QuinticKnot } from './hermite.js';
import { derivativesOfAttitudes, derivativesOfRates, reviewKnots, turnByRates, type Knots } from './knots.js';
import { PolynomialFit, windowStart } from './polynomial-fit.js';
import { BernsteinSpline } from './pose/spline.js';
import { trustOf, type Poses, type PoseTrack } from './pose/track.js';
import { checkSeries, columnOf, continuousQuaternions, readRow, writeRow } from './series.js';
import { slerp } from './slerp.js';
import { checkInside, checkTimes, intervalAt, runStarts, shareOf, type SeriesSource } from './times.js';

export const RESAMPLE_METHODS = ['linear', 'slerp', 'hermite', 'quintic', 'polynomial'] as const;
export type ResampleMethod = (typeof RESAMPLE_METHODS)[number];

/** Time laws: the share of the angle, from the share of the interval. All but the first stop at each knot. */
export const EASINGS = {
  linear: (share: number): number => share,
  cosine: (share: number): number => (1 - Math.cos(Math.PI * share)) / 2,
  cubic: (share: number): number => share * share * (3 - 2 * share),
  quintic: (share: number): number => share ** 3 * (10 - 15 * share + 6 * share * share),
};
export type Easing = keyof typeof EASINGS;

export interface AttitudeSeries {
  /** Strictly increasing. */
  timesS: Numbers;
  /** w, x, y, z for each time, of either sign and any length but zero. */
  quaternions: Numbers;
  /** Body rates in rad/s: x, y, z for each time. */
  rates?: Numbers;
  source?: SeriesSource;
}

export interface ResampleOptions {
  /** The default is hermite. */
  method?: ResampleMethod;
  /** For slerp: a named time law, or your own from [0, 1] to [0, 1]. */
  easing?: Easing | ((share: number) => number);
  /** For polynomial: its order, and how many neighbouring knots it is fitted to. */
  order?: number;
  knots?: number;
  onNotice?: NoticeSink;
}

/** Writes the attitude a share of the way along the interval that starts at `row`. */
type Piece = (out: Quaternion, row: number, share: number) => Quaternion;

const DEFAULT_ORDER = 3;
/** Beyond this, a polynomial through evenly spaced knots magnifies rounding by millions. */
const HIGHEST_ORDER = 30;

const from = createQuaternion();
const to = createQuaternion();
const spin = createQuaternion();
const turn = createVector();

/**
 * The attitudes at `timesS`, which may come in any order: w, x, y, z for each, with continuous signs. A dropout of the
 * series, a step of over five usual ones, is crossed by the shortest turn.
 *
 * @example
 * const atFrames = resample({ timesS, quaternions }, [0.25, 0.5], { method: 'slerp' });
 */
export function resample(
  series: AttitudeSeries,
  timesS: Numbers,
  options: ResampleOptions = {},
): Float64Array {
  const curve = attitudeCurve(series, options);
  checkInside(timesS, series.timesS, { name: 'The times asked for' });
  const result = new Float64Array(4 * timesS.length);
  const attitude = createQuaternion();
  for (let row = 0; row < timesS.length; row++) writeRow(result, row, curve(attitude, timesS[row]));
  return result;
}

/**
 * As `resample`, with what else a trajectory has: positions along the 'tr' curve of `PoseCurve`, or straight for the
 * methods linear and slerp, and flags. Those of a time in a dropout include `Flag.gap`.
 */
export function resampleTrajectory(
  track: AttitudeSeries & PoseTrack,
  timesS: Numbers,
  options: ResampleOptions = {},
): Poses {
  const quaternions = resample(track, timesS, options);
  const poses = { timesS: Float64Array.from(timesS), quaternions, ...trustOf([track], timesS) };
  if (!track.positionsM) return poses;
  checkSeries(track.positionsM, track.timesS.length, 3, 'position', track.source ?? { name: 'The poses' });
  const spline = new BernsteinSpline(track.timesS, track.positionsM, 3);
  const isStraight =
    options.method === 'linear' || options.method === 'slerp' || spline.firstOvershoot() !== undefined;
  const positionsM = new Float64Array(3 * timesS.length);
  const position = createVector();
  for (let row = 0; row < timesS.length; row++) {
    const piece = intervalAt(track.timesS, timesS[row]);
    const share = shareOf(track.timesS, piece, timesS[row]);
    writeRow(
      positionsM,
      row,
      isStraight ? spline.onChord(position, piece, share) : spline.inPiece(position, piece, share),
    );
  }
  return { ...poses, positionsM };
}

/**
 * Checks a series and gives its attitude at any time inside it. Each result takes the sign nearer the one before, and
 * the first the sign nearer the knot before it.
 */
export function attitudeCurve(
  { timesS, quaternions, rates, source = { name: 'The attitudes' } }: AttitudeSeries,
  options: ResampleOptions = {},
): (out: Quaternion, timeS: number) => Quaternion {
  checkTimes(timesS, source);
  checkSeries(quaternions, timesS.length, 4, 'quaternion', source);
  if (rates) checkSeries(rates, timesS.length, 3, 'body rate', source);
  const knots = { timesS, quaternions: continuousQuaternions(quaternions, source), rates };
  const piece = bridgingPiece(knots, options);
  reviewKnots(knots, source, new Notices(options.onNotice));
  const previous = createQuaternion(0);
  return (out, timeS) => {
    const row = intervalAt(timesS, timeS);
    piece(out, row, shareOf(timesS, row, timeS));
    if (quaternionDot(out, previous) < 0) for (let i = 0; i < 4; i++) out[i] = -out[i];
    previous.set(out);
    return out;
  };
}

/** Each run of knots between dropouts has a curve of its own, and a dropout is crossed by the shortest turn. */
function bridgingPiece(knots: Knots, options: ResampleOptions): Piece {
  const starts = runStarts(knots.timesS);
  // Made in any case, as it checks the options.
  const whole = pieceFor(knots, options);
  if (starts.length === 2) return whole;
  const bridge = slerpPiece(knots);
  const [timesS, rates] = [Float64Array.from(knots.timesS), knots.rates && Float64Array.from(knots.rates)];
  const pieces: Piece[] = [];
  const pieceOfRun = (start: number, end: number): Piece => {
    const run = {
      timesS: timesS.subarray(start, end),
      quaternions: knots.quaternions.subarray(4 * start, 4 * end),
      rates: rates?.subarray(3 * start, 3 * end),
    };
    const isTooShort =
      options.method === 'polynomial' && end - start < (options.knots ?? (options.order ?? 0) + 1);
    return pieceFor(run, isTooShort ? {} : options);
  };
  return (out, row, share) => {
    const run = intervalAt(starts, row);
    if (row + 1 === starts[run + 1]) return bridge(out, row, share);
    return (pieces[run] ??= pieceOfRun(starts[run], starts[run + 1]))(out, row - starts[run], share);
  };
}

function pieceFor(knots: Knots, { method = 'hermite', easing, order, knots: size }: ResampleOptions): Piece {
  checkChoice(method, RESAMPLE_METHODS, 'method');
  if (easing !== undefined && method !== 'slerp')
    throw new InputError(
      `An easing applies to slerp only, and the method is ${method}. Give --method slerp.`,
    );
  if ((order ?? size) !== undefined && method !== 'polynomial')
    throw new InputError(`--order and --knots do not apply to ${method}. Give --method polynomial.`);
  if (typeof easing === 'string') checkChoice(easing, Object.keys(EASINGS), 'easing');
  switch (method) {
    case 'linear':
      return orLongWay(knots, linearPiece(knots), steadyTurnPiece);
    case 'slerp': {
      const law = typeof easing === 'function' ? easing : EASINGS[easing ?? 'linear'];
      const piece = orLongWay(knots, slerpPiece(knots), steadyTurnPiece);
      return (out, row, share) => piece(out, row, law(share));
    }
    case 'hermite':
      return hermitePiece(knots, knots.rates ?? derivativesOfAttitudes(knots, 1));
    case 'quintic':
      return quinticPiece(knots);
    case 'polynomial':
      return orLongWay(knots, polynomialPiece(knots, order, size), hermitePiece);
  }
}

/** For a method that knows no rates: hands the intervals in which they show over half a turn to one that does. */
function orLongWay(knots: Knots, short: Piece, createLong: (knots: Knots, rates: Numbers) => Piece): Piece {
  const { timesS, quaternions, rates } = knots;
  if (!rates) return short;
  const long = createLong(knots, rates);
  return (out, row, share) => {
    quaternionFromRotationVector(spin, turnByRates(turn, timesS, rates, row));
    multiplyQuaternions(from, readRow(from, quaternions, row), spin);
    const isLong = vectorLength(turn) > Math.PI || quaternionDot(from, readRow(to, quaternions, row + 1)) < 0;
    return (isLong ? long : short)(out, row, share);
  };
}

function linearPiece({ quaternions }: Knots): Piece {
  return (out, row, share) => {
    for (let i = 0; i < 4; i++)
      out[i] = (1 - share) * quaternions[4 * row + i] + share * quaternions[4 * row + 4 + i];
    return normalizeQuaternion(out, out);
  };
}

function slerpPiece({ quaternions }: Knots): Piece {
  return (out, row, share) =>
    slerp(out, readRow(from, quaternions, row), readRow(to, quaternions, row + 1), share);
}

/** The steady turn at the mean rate, with slerp for the little that it misses. */
function steadyTurnPiece({ timesS, quaternions }: Knots, rates: Numbers): Piece {
  return (out, row, share) => {
    quaternionFromRotationVector(spin, turnByRates(turn, timesS, rates, row));
    multiplyQuaternions(to, readRow(to, quaternions, row + 1), conjugateQuaternion(spin, spin));
    slerp(out, readRow(from, quaternions, row), to, share);
    return multiplyQuaternions(out, out, quaternionFromRotationVector(spin, scaleVector(turn, turn, share)));
  };
}

function hermitePiece({ timesS, quaternions }: Knots, rates: Numbers): Piece {
  const [fromRate, toRate] = [createVector(), createVector()];
  return (out, row, share) =>
    hermite(
      out,
      readRow(from, quaternions, row),
      readRow(fromRate, rates, row),
      readRow(to, quaternions, row + 1),
      readRow(toRate, rates, row + 1),
      timesS[row + 1] - timesS[row],
      share,
    );
}

function quinticPiece(knots: Knots): Piece {
  const { timesS, quaternions } = knots;
  const rates = knots.rates ?? derivativesOfAttitudes(knots, 1);
  const accelerations = knots.rates ? derivativesOfRates(timesS, rates) : derivativesOfAttitudes(knots, 2);
  const [start, end] = [from, to].map((attitude) => {
    const knot = { attitude, rate: createVector(), acceleration: createVector() };
    return (row: number): QuinticKnot => {
      readRow(knot.attitude, quaternions, row);
      readRow(knot.rate, rates, row);
      readRow(knot.acceleration, accelerations, row);
      return knot;
    };
  });
  return (out, row, share) => quintic(out, start(row), end(row + 1), timesS[row + 1] - timesS[row], share);
}

function polynomialPiece({ timesS, quaternions }: Knots, givenOrder?: number, givenSize?: number): Piece {
  const rows = timesS.length;
  const order = givenOrder ?? Math.min(DEFAULT_ORDER, (givenSize ?? rows) - 1);
  const size = givenSize ?? order + 1;
  if (givenSize !== undefined) checkWhole(size, 'number of knots', 2);
  checkWhole(order, 'order', 1, HIGHEST_ORDER);
  if (size <= order)
    throw new InputError(
      `Order ${order} needs at least ${order + 1} knots, not ${size}. Raise --knots or lower --order.`,
    );
  if (size > rows) {
    throw new InputError(
      `A window of ${size} knots is longer than the data, which has ${rows} rows. Lower --knots or --order.`,
    );
  }

  const times = Float64Array.from(timesS);
  // Sorted queries need only the two latest fits, and neighbouring windows differ in parity.
  const latest: { start: number; elements: ((timeS: number) => number)[] }[] = [];
  const addFit = (out: Quaternion, centre: number, timeS: number, weight: number): void => {
    const start = windowStart(centre, size, rows);
    if (latest[start % 2]?.start !== start) {
      const fit = new PolynomialFit(times.subarray(start, start + size), order);
      const window = quaternions.subarray(4 * start, 4 * (start + size));
      latest[start % 2] = { start, elements: [0, 1, 2, 3].map((i) => fit.through(columnOf(window, 4, i))) };
    }
    latest[start % 2].elements.forEach((element, i) => (out[i] += weight * element(timeS)));
  };
  return (out, row, share) => {
    const timeS = times[row] + share * (times[row + 1] - times[row]);
    out.fill(0);
    if (size === order + 1) {
      addFit(out, row + 0.5, timeS, 1);
    } else {
      // Fits that miss the knots also miss each other. Fading from one to the next keeps the curve continuous.
      addFit(out, row, timeS, 1 - share);
      addFit(out, row + 1, timeS, share);
    }
    if (quaternionDot(out, out) > 1e-6) return normalizeQuaternion(out, out);
    throw new InputError(
      `Near ${timeS} s the body turns too far within ${size} knots for a polynomial of order ${order}. Lower --knots or raise --order.`,
    );
  };
}
