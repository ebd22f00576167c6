// The offset and drift between two clocks, from the rotation that both saw.
import { Matrix, solve } from 'ml-matrix';
import { rotateVector, type Quaternion } from '../../math/quaternion.js';
import { mean } from '../../math/statistics.js';
import {
  copyVector,
  createVector,
  dot,
  scaleVector,
  setVector,
  subtractVectors,
  vectorLength,
  type Vector3,
} from '../../math/vector.js';
import { evidenceOf, guessClocks } from './correlation.js';
import {
  agreementOf,
  bestMounting,
  rateOfB,
  ratePairs,
  reweigh,
  weightOf,
  type RateSampling,
} from './rates.js';
import { offsetAt, overlapOf, type ClockRelation, type Track } from './track.js';

/** What the user has fixed. An offset holds at the start of the overlap. */
export interface KnownAlignment {
  offsetS?: number;
  drift?: number;
  mounting?: Quaternion;
}

export interface ClockFit {
  clock: ClockRelation;
  /** `repeats`: other offsets fit as well. `steady`: all do. `unlike`: none does. */
  doubt?: 'repeats' | 'steady' | 'unlike';
  /** Whether the drift stands out from its own uncertainty. If not, it is 0. */
  hasDrift: boolean;
  /** The correlation of the rates, from -1 to 1. */
  agreement: number;
  /** The window over which the rates stand out from their noise. */
  windowS: number;
}

interface Problem extends RateSampling {
  a: Track;
  b: Track;
  known: KnownAlignment;
}

interface Candidate {
  clock: ClockRelation;
  agreement: number;
  overlapS: number;
}

/** The shortest suits a hand, and the longest a noisy record of a slow vehicle. */
const WINDOWS_S = [0.1, 0.5, 2.5];
const LEAST_AGREEMENT = 0.6;
export const CLEAR_AGREEMENT = 0.9;
const [SEARCH_PAIRS, FINAL_PAIRS] = [3000, 15_000];
/** The fit is repeated without each of this many stretches in turn, which shows how sure its drift is. */
const BLOCKS = 10;
const DRIFT_SIGMAS = 4;
const SETTLED_S = 2e-5;
/** The unknowns: the offset, its change over half the overlap, and a small turn of the mounting. */
const [OFFSET, DRIFT, TURN, UNKNOWNS] = [0, 1, 2, 5];

/** The same relation, stated at the start of the overlap. */
function atStart({ a, b }: Problem, clock: ClockRelation): ClockRelation {
  const [atS] = overlapOf(a, b, clock);
  return { atS, offsetS: offsetAt(clock, atS), drift: clock.drift };
}

/** Each row holds the equation of one unknown, with its right side last. */
type NormalEquations = number[][];

/** How the miss of the rates changes with each unknown, by one track's account. `place` runs from -1 to 1. */
function setJacobian(out: Vector3[], rate: Vector3, change: Vector3, place: number): void {
  copyVector(out[OFFSET], change);
  scaleVector(out[DRIFT], change, place);
  setVector(out[TURN], 0, -rate[2], rate[1]);
  setVector(out[TURN + 1], rate[2], 0, -rate[0]);
  setVector(out[TURN + 2], -rate[1], rate[0], 0);
}

/** For each stretch of the overlap. Each product takes one factor from each track, so that their noise adds nothing. */
function normalEquations(problem: Problem, clock: ClockRelation): NormalEquations[] {
  const { a, b, known, windowS } = problem;
  const pairs = ratePairs(a, b, clock, problem);
  const blocks = Array.from({ length: BLOCKS }, () => Matrix.zeros(UNKNOWNS, UNKNOWNS + 1).to2DArray());
  if (pairs.length === 0) return blocks;
  if (!known.mounting) reweigh(pairs, bestMounting(pairs));
  const mounting = known.mounting ?? bestMounting(pairs);
  reweigh(pairs, mounting);
  const [fromS, toS] = overlapOf(a, b, clock);
  const nudgeS = Math.max(windowS / 8, a.stepS / 2, b.stepS / 2);
  const [changeOfA, changeOfB, before, miss] = Array.from({ length: 4 }, () => createVector());
  const [byA, byB] = [0, 1].map(() => Array.from({ length: UNKNOWNS }, () => createVector()));
  const changeAt = (out: Vector3, rateAt: (rate: Vector3, byS: number) => boolean): boolean => {
    if (!rateAt(before, -nudgeS) || !rateAt(out, nudgeS)) return false;
    scaleVector(out, subtractVectors(out, out, before), 0.5 / nudgeS);
    return true;
  };
  for (const { timeS, weight: ofRates, usualMiss, a: ofA, b: ofB } of pairs) {
    if (!changeAt(changeOfA, (rate, byS) => a.rateAt(rate, timeS + byS, windowS))) continue;
    if (!changeAt(changeOfB, (rate, byS) => rateOfB(rate, b, clock, timeS + byS, windowS))) continue;
    const share = (timeS - fromS) / (toS - fromS);
    rotateVector(ofA, mounting, ofA);
    setJacobian(byA, ofA, rotateVector(changeOfA, mounting, changeOfA), 2 * share - 1);
    setJacobian(byB, ofB, changeOfB, 2 * share - 1);
    // A glitch just beside the window spoils the change and not the rate.
    const missBeside = nudgeS * vectorLength(subtractVectors(miss, changeOfA, changeOfB));
    const weight = ofRates * weightOf(missBeside, usualMiss);
    subtractVectors(miss, ofB, ofA);
    blocks[Math.min(BLOCKS - 1, Math.floor(share * BLOCKS))].forEach((row, i) => {
      for (let j = 0; j < UNKNOWNS; j++) row[j] += weight * (dot(byA[i], byB[j]) + dot(byB[i], byA[j]));
      row[UNKNOWNS] += weight * (dot(byA[i], miss) + dot(byB[i], miss));
    });
  }
  return blocks;
}

/** The change of the offset in the middle of the overlap, and its further change from there to the end. */
function solveClock(blocks: readonly NormalEquations[], known: KnownAlignment): [number, number] {
  const directions = [
    // With a known offset, the line can only swing about its start.
    ...(known.offsetS === undefined ? [[1, 0, 0, 0, 0]] : []),
    ...(known.drift === undefined ? [[known.offsetS === undefined ? 0 : 1, 1, 0, 0, 0]] : []),
    ...(known.mounting ? [] : Matrix.eye(UNKNOWNS).to2DArray().slice(TURN)),
  ];
  if (directions.length === 0) return [0, 0];
  const free = new Matrix(directions);
  const sum = blocks.reduce((total, block) => total.add(block), Matrix.zeros(UNKNOWNS, UNKNOWNS + 1));
  const left = free.mmul(sum.subMatrix(0, UNKNOWNS - 1, 0, UNKNOWNS - 1)).mmul(free.transpose());
  // Motion about one axis leaves a turn open, which the singular values leave alone.
  const step = free.transpose().mmul(solve(left, free.mmul(sum.getColumnVector(UNKNOWNS)), true));
  return [step.get(OFFSET, 0) || 0, step.get(DRIFT, 0) || 0];
}

/** Gauss-Newton steps on the miss between the rates, until they are below `settledS`. */
function refine(problem: Problem, start: ClockRelation, settledS: number): ClockRelation {
  const { a, b, known, windowS } = problem;
  let clock = start;
  for (let round = 0; round < 12; round++) {
    const [fromS, toS] = overlapOf(a, b, clock);
    if (!(toS > fromS)) break;
    const [middleS, endS] = solveClock(normalEquations(problem, clock), known);
    const sizeS = Math.abs(middleS) + Math.abs(endS);
    const share = Math.min(1, windowS / sizeS);
    clock = {
      atS: fromS,
      offsetS: known.offsetS ?? offsetAt(clock, fromS) + share * (middleS - endS),
      drift: clock.drift + (2 * share * endS) / (toS - fromS),
    };
    if (sizeS < settledS) break;
  }
  return clock;
}

/** By the jackknife, which also sees errors that last for seconds, as an estimator's do. */
function driftSigma(problem: Problem, clock: ClockRelation): number {
  const blocks = normalEquations(problem, clock);
  const [fromS, toS] = overlapOf(problem.a, problem.b, clock);
  const endsS = blocks.map((_, index) => solveClock(blocks.toSpliced(index, 1), problem.known)[1]);
  const centreS = mean(endsS);
  const sigmaS = Math.sqrt((BLOCKS - 1) * mean(endsS.map((endS) => (endS - centreS) ** 2)));
  // No stamp is finer than a microsecond.
  return (2 * Math.max(sigmaS, 1e-6)) / (toS - fromS);
}

function candidateAt(problem: Problem, clock: ClockRelation): Candidate {
  const { a, b, known } = problem;
  const [fromS, toS] = overlapOf(a, b, clock);
  const agreement = agreementOf(ratePairs(a, b, clock, problem), known.mounting);
  return { clock, agreement, overlapS: toS - fromS };
}

/** With nothing to go by, clocks that overlap are taken to agree, and others to have started together. */
function plainGuess(problem: Problem): ClockRelation {
  const { a, b, known } = problem;
  const overlaps = a.firstS < b.lastS && b.firstS < a.lastS;
  const offsetS = known.offsetS ?? (overlaps ? 0 : a.firstS - b.firstS);
  return { atS: Math.max(a.firstS, b.firstS + offsetS), offsetS, drift: known.drift ?? 0 };
}

function search(problem: Problem): Pick<ClockFit, 'clock' | 'doubt' | 'agreement' | 'windowS'> {
  const { a, b, known, windowS } = problem;
  const plain = plainGuess(problem);
  const guesses = known.offsetS === undefined ? guessClocks(a, b, windowS) : [];
  const steady = { ...problem, known: { ...known, drift: 0 } };
  const rough = [plain, ...guesses].map((guess) =>
    candidateAt(problem, { ...guess, drift: known.drift ?? guess.drift }),
  );
  const promising = 0.8 * Math.max(...rough.map(({ agreement }) => agreement));
  const candidates = rough.map((candidate) => {
    const { clock, agreement } = candidate;
    if (agreement < Math.max(promising, LEAST_AGREEMENT / 2)) return candidate;
    return candidateAt(problem, refine(clock.drift === 0 ? steady : problem, clock, windowS / 50));
  });
  const evidence = ({ agreement, overlapS }: Candidate): number => evidenceOf(agreement, overlapS);
  const best = candidates.reduce((one, other) => (evidence(other) > evidence(one) ? other : one));
  const { agreement } = best;
  if (known.offsetS !== undefined) return { clock: best.clock, agreement, windowS };
  if (agreement < LEAST_AGREEMENT) return { clock: plain, doubt: 'unlike', agreement, windowS };

  const isAsGood = (other: Candidate): boolean =>
    other.overlapS > best.overlapS / 2 && 1 - other.agreement < 1.5 * (1 - agreement) + 1e-6;
  const shifted = [-7, -3, 3, 7].map((windows) =>
    candidateAt(problem, { ...best.clock, offsetS: best.clock.offsetS + windows * windowS }),
  );
  if (shifted.filter(isAsGood).length > 2) return { clock: plain, doubt: 'steady', agreement, windowS };
  const middleS = mean(overlapOf(a, b, best.clock));
  const apartS = (one: ClockRelation, other: ClockRelation): number =>
    Math.abs(offsetAt(one, middleS) - offsetAt(other, middleS));
  const rivals = candidates.filter((other) => isAsGood(other) && apartS(other.clock, best.clock) > windowS);
  const [nearest] = [best, ...rivals].sort(
    (one, other) => apartS(one.clock, plain) - apartS(other.clock, plain),
  );
  return { clock: nearest.clock, doubt: rivals.length > 0 ? 'repeats' : undefined, agreement, windowS };
}

/** Finds what `known` leaves open of the relation between the clocks. */
export function fitClock(a: Track, b: Track, known: KnownAlignment): ClockFit {
  const problemFor = (windowS: number, mostPairs: number): Problem => ({ a, b, known, windowS, mostPairs });
  const shorterS = Math.min(a.lastS - a.firstS, b.lastS - b.firstS);
  const windowsS = [...new Set(WINDOWS_S.map((windowS) => Math.max(windowS, a.stepS, b.stepS)))];
  let found = search(problemFor(windowsS[0], SEARCH_PAIRS));
  for (const windowS of windowsS.slice(1)) {
    // Over a few windows, any two motions look alike.
    if (found.agreement >= CLEAR_AGREEMENT || shorterS < 40 * windowS) break;
    const wider = search(problemFor(windowS, SEARCH_PAIRS));
    if (wider.agreement > found.agreement) found = wider;
  }
  if (found.agreement < LEAST_AGREEMENT || found.doubt === 'steady') return { ...found, hasDrift: false };

  const problem = problemFor(found.windowS, FINAL_PAIRS);
  let clock = refine(problem, found.clock, SETTLED_S);
  const hasDrift =
    known.drift === undefined && Math.abs(clock.drift) > DRIFT_SIGMAS * driftSigma(problem, clock);
  if (known.drift === undefined && !hasDrift) {
    const offsetS = known.offsetS ?? offsetAt(clock, mean(overlapOf(a, b, clock)));
    clock = refine({ ...problem, known: { ...known, drift: 0 } }, { ...clock, offsetS, drift: 0 }, SETTLED_S);
  }
  return { ...found, clock: known.offsetS === undefined ? atStart(problem, clock) : clock, hasDrift };
}
