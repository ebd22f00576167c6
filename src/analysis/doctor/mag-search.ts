// With the right axes and hard iron, the magnetometer's readings turned into one frame by the gyro stay fixed.
import { Matrix, solve } from 'ml-matrix';
import {
  createMatrix,
  matrixFromQuaternion,
  transformVector,
  transposeMatrix,
  type Matrix3,
} from '../../math/matrix.js';
import { mean, shareWhere } from '../../math/statistics.js';
import {
  addVectors,
  createVector,
  dot,
  scaleVector,
  subtractVectors,
  type Vector3,
} from '../../math/vector.js';
import { isFresh, rowOf, type Triples } from '../triples.js';
import { ALL_AXES, type Axes } from '../../sensors/axes.js';
import { chooseWindows, integrate, type Steps, type Window } from './windows.js';

const WINDOW_S = 5;
const MOST_WINDOWS = 32;
const TURNED_AXES = ALL_AXES.filter((axes) => !axes.mirrored);
/** In rad/s, and what a change of bias must gain in score. */
const BIAS_STEP = 0.025;
const REBIAS_PRICE = 0.3;
const FEWEST_READINGS = 8;
/** As a share of the readings' own variance. Agreement that is closer than this is no better. */
const FLOOR = 1e-3;

/** The true field is axes · reading − offset, or its reverse: turning cannot tell the two apart. */
export interface MagGuess {
  axes: Axes;
  offset: Vector3;
  /** The mean over windows of the logarithm of the field's squared wander. */
  score: number;
  /** The same with no offset. */
  plainScore: number;
  /** The share of windows that clearly do better with no offset. */
  plainShare: number;
}

export interface MagSearch {
  /** One for each proper rotation of the axes, the unchanged ones first. */
  guesses: MagGuess[];
  /** The score of a field that turns with the sensor. */
  blindScore: number;
}

interface Trial {
  rotations: Matrix3[];
  fields: Vector3[];
  meanRotation: Matrix3;
}

interface Trials {
  trials: Trial[];
  floor: number;
  blindScore: number;
}

/** A window's squared wander for an offset h is constant − 2 slope · h + h · curvature · h. */
interface Parabola {
  constant: number;
  slope: Vector3;
  curvature: number[][];
}

function trialOf(window: Window, mag: Triples, bias: Vector3, scale: number): Trial {
  const attitudes = new Float64Array(window.turns.length);
  integrate(attitudes, window, createMatrix([scale, scale, scale]), bias);
  const trial: Trial = { rotations: [], fields: [], meanRotation: new Float64Array(9) };
  for (const [knot, row] of window.rows.entries()) {
    // A held reading is stale, unless it came within this knot.
    let fresh = false;
    for (let back = 0; back < window.stride; back++) fresh ||= isFresh(mag, Math.max(0, row - back));
    if (!fresh) continue;
    trial.rotations.push(matrixFromQuaternion(createMatrix(), attitudes.subarray(4 * knot, 4 * knot + 4)));
    trial.fields.push(rowOf(mag, row));
  }
  for (const rotation of trial.rotations)
    for (let i = 0; i < 9; i++) trial.meanRotation[i] += rotation[i] / trial.rotations.length;
  return trial;
}

function parabolaOf({ rotations, fields, meanRotation: r }: Trial, axes: Axes): Parabola {
  const [field, inBody, inWorld] = [createVector(), createVector(), createVector()];
  let squares = 0;
  for (let index = 0; index < fields.length; index++) {
    scaleVector(field, transformVector(field, axes.matrix, fields[index]), 1 / fields.length);
    squares += dot(field, field) * fields.length;
    addVectors(inBody, inBody, field);
    addVectors(inWorld, inWorld, transformVector(field, rotations[index], field));
  }
  const constant = squares - dot(inWorld, inWorld);
  const slope = subtractVectors(
    inBody,
    inBody,
    transformVector(field, transposeMatrix(createMatrix(), r), inWorld),
  );
  const curvature = [0, 1, 2].map((i) =>
    [0, 1, 2].map((j) => (i === j ? 1 : 0) - r[i] * r[j] - r[3 + i] * r[3 + j] - r[6 + i] * r[6 + j]),
  );
  return { constant, slope, curvature };
}

function valueAt({ constant, slope, curvature }: Parabola, offset: Vector3): number {
  const bent = curvature.map((row) => dot(row, offset));
  return Math.max(0, constant - 2 * dot(slope, offset) + dot(bent, offset));
}

/** Least squares, with each window weighted by its own error. A small ridge keeps unseen directions at zero. */
function fitOffset(parabolas: readonly Parabola[], floor: number): Vector3 {
  let offset = createVector();
  for (let round = 0; round < 6; round++) {
    const [normal, right] = [Matrix.zeros(3, 3), Matrix.zeros(3, 1)];
    for (const parabola of parabolas) {
      const weight = 1 / (floor + valueAt(parabola, offset));
      normal.add(new Matrix(parabola.curvature).mul(weight));
      right.add(Matrix.columnVector([...parabola.slope]).mul(weight));
    }
    normal.add(Matrix.eye(3).mul(1e-3 * normal.trace() + 1e-12 / floor));
    offset = Float64Array.from(solve(normal, right).to1DArray());
  }
  return offset;
}

/** The windows of one recording, ready to be tried at any scale of the gyro. */
function prepare(
  gyro: Triples,
  usualBias: Vector3,
  mag: Triples,
  steps: Steps,
  most: number,
): ((scale: number, bias?: Vector3) => Trials) | undefined {
  const windows = chooseWindows(gyro, steps, usualBias, Math.max(WINDOW_S, 16 / steps.rateHz), most);
  const trialsAt = (scale: number, bias = usualBias): Trial[] =>
    windows
      .map((window) => trialOf(window, mag, bias, scale))
      .filter(({ fields }) => fields.length >= FEWEST_READINGS);
  const variances = trialsAt(0).map(({ fields }) => {
    const centre = [0, 1, 2].map((axis) => mean(fields.map((field) => field[axis])));
    return Math.max(0, mean(fields.map((field) => dot(field, field))) - dot(centre, centre));
  });
  const floor = FLOOR * mean(variances);
  return floor > 0
    ? (scale, bias) => ({ trials: trialsAt(scale, bias), floor, blindScore: scoreOf(variances, floor) })
    : undefined;
}

function scoreOf(wanders: readonly number[], floor: number): number {
  return mean(wanders.map((wander) => Math.log(floor + Math.max(0, wander))));
}

function guessOf({ trials, floor }: Trials, axes: Axes): MagGuess {
  const parabolas = trials.map((trial) => parabolaOf(trial, axes));
  const offset = fitOffset(parabolas, floor);
  return {
    axes,
    offset,
    score: scoreOf(
      parabolas.map((parabola) => valueAt(parabola, offset)),
      floor,
    ),
    plainScore: scoreOf(
      parabolas.map(({ constant }) => constant),
      floor,
    ),
    plainShare: shareWhere(
      parabolas,
      (parabola) => 3 * (floor + parabola.constant) < valueAt(parabola, offset),
    ),
  };
}

/** `gyro` must be right by now. Undefined if there are too few readings. */
export function searchMag(gyro: Triples, bias: Vector3, mag: Triples, steps: Steps): MagSearch | undefined {
  const trials = prepare(gyro, bias, mag, steps, MOST_WINDOWS)?.(1);
  return (
    trials && { guesses: TURNED_AXES.map((axes) => guessOf(trials, axes)), blindScore: trials.blindScore }
  );
}

export interface FieldScale {
  /** What the gyro's turns must be multiplied by to match the field's. */
  scale: number;
  /** How much better that scores than a scale of 1, and than ignoring the gyro. */
  gain: number;
  explained: number;
  /** The gyro's bias that does best at a scale of 1. */
  bias: Vector3;
}

/** The field shows turns about the vertical, which gravity does not. Scales from 1/8 to 8 are tried. `up` is the mean vertical. */
export function scaleByField(
  gyro: Triples,
  bias: Vector3,
  mag: Triples,
  steps: Steps,
  up: Vector3,
): FieldScale | undefined {
  const trialsAt = prepare(gyro, bias, mag, steps, MOST_WINDOWS / 2);
  if (!trialsAt) return undefined;
  const given = trialsAt(1);
  const leader = TURNED_AXES.map((axes) => guessOf(given, axes)).reduce((a, b) =>
    b.score < a.score ? b : a,
  );
  let best = { scale: 1, score: leader.score, axes: leader.axes };
  const attempt = (scale: number, choices: readonly Axes[]): void => {
    const trials = trialsAt(scale);
    for (const axes of choices) {
      const { score } = guessOf(trials, axes);
      if (score < best.score) best = { scale, score, axes };
    }
  };
  const choices = [...new Set([TURNED_AXES[0], leader.axes])];
  for (let step = -6; step <= 6; step++) attempt(Math.SQRT2 ** step, choices);
  for (let ratio = 2 ** 0.25; ratio > 1.003; ratio **= 0.5)
    for (const scale of [best.scale * ratio, best.scale / ratio]) attempt(scale, [best.axes]);

  // Gravity hides the bias about the vertical too, and in a steady turn that passes for a wrong scale.
  let rival = { bias, score: leader.score - REBIAS_PRICE };
  for (let step = -10; step <= 10; step++) {
    const moved = bias.map((value, axis) => value + step * BIAS_STEP * up[axis]);
    const trials = trialsAt(1, moved);
    const score = Math.min(...choices.map((axes) => guessOf(trials, axes).score));
    if (score < rival.score) rival = { bias: moved, score };
  }
  const plainScore = rival.bias === bias ? leader.score : rival.score;
  return {
    scale: best.scale,
    gain: plainScore - best.score,
    explained: given.blindScore - best.score,
    bias: rival.bias,
  };
}
