// Searches the gyro's axes and scale for those that hold gravity steadiest.
import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { quantileBy } from '../../math/statistics.js';
import { createVector, vectorLength } from '../../math/vector.js';
import { blocksOf, distance, medianVector, rowOf, sizeQuantile, type Triples } from '../triples.js';
import { PLAUSIBLE_GYRO } from '../../sensors/plausible.js';
import { ALL_AXES, SAME_AXES, type Axes } from '../../sensors/axes.js';
import { restingRate, stillStretches } from '../../motion/still-stretches.js';
import { trialOf, wanderScore, type GyroModel, type Trial } from './gravity-wander.js';
import { chooseWindows, type Steps } from './windows.js';

/** Short windows forgive a rough guess, and long ones see through the body's acceleration. */
const SHORT = { lengthS: 5, most: 8 };
const LONG = { lengthS: 36, most: 6 };
const FINALISTS = 4;
/** A guess that starts this far behind the leader is not worth refining. */
const HOPELESS = 3;
/** The fastest turns of a recording that shows anything lie between these, in rad/s. */
const SLOWEST_PEAK = 0.1;
/** The first steps of a refinement: a ratio, rad/s and g. */
const STEPS = { scale: 1.06, bias: 0.03, offset: 0.02 };
/** What each departure from the data as given must gain in score. */
const PRICE = 0.3;
/** What a change must gain in score to be believed: gravity's wander falls by a third. */
const CLEAR_GAIN = 0.8;

export interface GyroGuess extends GyroModel {
  score: number;
}

export interface GyroSearch {
  asGiven: GyroGuess;
  /** The simplest guess that explains the data. */
  best: GyroGuess;
  /** Other axes that do about as well. */
  rivals: Axes[];
  /** The score of ignoring the gyro. */
  blindScore: number;
  /** What a change must gain to be believed in this recording. */
  clearGain: number;
  /** Whether the gyro shows more than a constant and its noise. */
  varies: boolean;
  /** The score of a guess at another scale, with its biases fitted afresh. */
  scoreAt(guess: GyroGuess, scale: number): number;
}

function scored(trials: readonly Trial[], model: GyroModel): GyroGuess {
  return { ...model, score: wanderScore(trials, model) };
}

function ranked(guesses: readonly GyroGuess[]): GyroGuess[] {
  return guesses.toSorted((a, b) => a.score - b.score);
}

type Move = (model: GyroModel, step: number) => GyroModel;

const SCALE_MOVE: Move = (model, step) => ({ ...model, scale: model.scale * STEPS.scale ** step });
const BIAS_MOVES = [0, 1, 2].flatMap((axis): Move[] => [
  (model, step) => ({
    ...model,
    bias: model.bias.with(axis, model.bias[axis] + (step * STEPS.bias) / model.scale),
  }),
  (model, step) => ({ ...model, offset: model.offset.with(axis, model.offset[axis] + step * STEPS.offset) }),
]);

/** Goes downhill along each move in turn, in ever smaller steps. */
function refine(trials: readonly Trial[], start: GyroModel, moves: readonly Move[]): GyroGuess {
  let best = scored(trials, start);
  for (const size of [1, 1, 0.5, 0.25, 0.12, 0.06, 0.03]) {
    for (const move of moves) {
      for (const step of [size, -size]) {
        const next = scored(trials, move(best, step));
        if (next.score >= best.score) continue;
        best = next;
        break;
      }
    }
  }
  return best;
}

function scalesBetween(least: number, most: number, ratio: number): number[] {
  return Array.from(
    { length: Math.ceil(Math.log(most / least) / Math.log(ratio)) },
    (_, i) => least * ratio ** i,
  );
}

function varies(gyro: Triples, rateHz: number): boolean {
  const means = blocksOf(gyro, Math.max(4, rateHz / 4)).map(({ mean }) => mean);
  const usual = medianVector(means);
  const noise = quantileBy(
    gyro.length / 3 - 1,
    (row) => distance(rowOf(gyro, row), rowOf(gyro, row + 1)),
    0.5,
  );
  return (
    quantileBy(means.length, (index) => distance(means[index], usual), 0.97) >
    Math.max(noise, 0.05 * vectorLength(usual))
  );
}

/** Undefined for a recording that is too short, or whose gyro reads nothing. With `anyScale`, no scale is likelier than another. */
export function searchGyro(
  gyro: Triples,
  accel: Triples,
  steps: Steps,
  anyScale = false,
): GyroSearch | undefined {
  const rests = stillStretches({ gyro, accel }, steps.rateHz, false);
  const usual =
    rests.length > 0
      ? restingRate({ gyro }, rests)
      : medianVector(blocksOf(gyro, steps.rateHz).map(({ mean }) => mean));
  const [short, long] = [SHORT, LONG].map(({ lengthS, most }) =>
    chooseWindows(gyro, steps, usual, Math.max(lengthS, 16 / steps.rateHz), most).map((window) =>
      trialOf(window, accel),
    ),
  );
  const peak = sizeQuantile(gyro, 0.99);
  if (short.length === 0 || long.length === 0 || !(peak > 0)) return undefined;

  const zero = createVector();
  // The usual reading is no bias on a body that keeps turning.
  const modelOf = (axes: Axes, scale: number): GyroModel => ({
    axes,
    scale,
    bias: vectorLength(usual) * scale < PLAUSIBLE_GYRO.largestBias ? usual : zero,
    offset: zero,
  });
  const startOf = (model: GyroModel): GyroGuess =>
    ranked([model, { ...model, bias: zero }].map((start) => scored(long, start)))[0];
  // A bias that is a little off ruins a long window, so it is first found on the short ones.
  const warmed = (start: GyroGuess): GyroGuess =>
    ranked([start, scored(long, refine(short, start, BIAS_MOVES))])[0];
  const asGiven = refine(long, warmed(startOf(modelOf(SAME_AXES, 1))), BIAS_MOVES);
  const blindScore = wanderScore(long, modelOf(SAME_AXES, 0));
  const finalists = [asGiven];
  const consider = (starts: readonly GyroGuess[], moves: readonly Move[]): void => {
    for (const start of ranked(starts))
      if (start.score < ranked(finalists)[0].score + HOPELESS) finalists.push(refine(long, start, moves));
  };

  const [least, most] = [SLOWEST_PEAK / peak, PLAUSIBLE_GYRO.fastestUsualRate / peak];
  const units = [1, RADIANS_PER_DEGREE, 1 / RADIANS_PER_DEGREE].filter(
    (scale) => scale < most && (scale === 1 || scale > least),
  );
  const others = ALL_AXES.slice(1);
  const isClear = asGiven.score < blindScore - HOPELESS;
  const inUnit = (scale: number): GyroGuess[] => {
    const all = others.map((axes) => startOf(modelOf(axes, scale)));
    const byShort = ranked(all.map((start) => scored(short, start))).slice(0, 2);
    const leaders = ranked(all).filter(
      ({ axes }, place) => place < FINALISTS || byShort.some((other) => other.axes === axes),
    );
    return scale === 1 ? leaders : [startOf(modelOf(SAME_AXES, scale)), ...leaders];
  };
  const starts = units.flatMap(inUnit);
  consider(isClear ? starts : starts.map(warmed), BIAS_MOVES);

  const leader = ranked(finalists)[0];
  const bestScale = (trials: Trial[], axes: Axes, ratio: number): GyroGuess =>
    ranked(scalesBetween(least, most, ratio).map((scale) => scored(trials, modelOf(axes, scale))))[0];
  const free = [leader, ...[...new Set([SAME_AXES, leader.axes])].map((axes) => bestScale(long, axes, 1.06))];
  if (leader.score > blindScore - HOPELESS) {
    const rough = ranked(ALL_AXES.map((axes) => bestScale(short, axes, 1.3))).slice(0, FINALISTS);
    free.push(...rough.map((start) => scored(long, refine(short, start, [SCALE_MOVE]))));
  }
  consider(free, [SCALE_MOVE, ...BIAS_MOVES, SCALE_MOVE]);

  const priced = ({ axes, scale, score }: GyroGuess): number =>
    score +
    (axes.changes > 0 ? PRICE + 0.02 * axes.changes : 0) +
    (scale === 1 || anyScale ? 0 : units.includes(scale) ? PRICE : 2 * PRICE);
  // In a short recording the windows overlap, and the biases can be bent to fit a wrong guess.
  const clearGain = CLEAR_GAIN * (1 + Math.min(1, LONG.lengthS / (steps.stepsS.length / steps.rateHz)) ** 2);
  const cheapest = (guesses: GyroGuess[]): GyroGuess =>
    guesses.reduce((a, b) => (priced(b) < priced(a) ? b : a));
  const overall = cheapest(finalists);
  // Other axes must earn their place themselves, and not ride on the gain of a mended unit.
  const unturned = finalists.filter(
    ({ axes, scale }) => axes === SAME_AXES && Math.abs(Math.log(scale / overall.scale)) < 0.2,
  );
  const isNeedless = unturned.some(({ score }) => score - overall.score < clearGain);
  const best = isNeedless ? cheapest(unturned) : overall;
  const rivals = finalists.filter(({ axes, score }) => axes !== best.axes && score < best.score + PRICE);
  const scoreAt = (guess: GyroGuess, scale: number): number =>
    refine(long, { ...guess, scale }, BIAS_MOVES).score;
  return {
    clearGain,
    varies: varies(gyro, steps.rateHz),
    scoreAt,
    asGiven,
    best,
    rivals: [...new Set(rivals.map(({ axes }) => axes))],
    blindScore,
  };
}
