// With the right gyro, the accelerometer's readings turned into one frame average to a fixed gravity.
import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import type { Vector3 } from '../../math/vector.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { blockOf, type Triples } from '../triples.js';
import type { Axes } from '../../sensors/axes.js';
import { integrate, type Window } from './windows.js';

/** A window is smoothed down to this many averages at most, which removes most of the body's own acceleration. */
const MOST_AVERAGES = 7;
/** In rad². Agreement that is closer than this is no better. */
const FLOOR = 1e-4;

/** The true rate is scale · axes · (reading − bias). */
export interface GyroModel {
  axes: Axes;
  scale: number;
  bias: Vector3;
  /** The accelerometer's own bias in g, which would otherwise count against the gyro in every turn. */
  offset: Vector3;
}

export interface Trial extends Window {
  /** The mean acceleration around each knot, in g, in steps of four like the turns. */
  forces: Float64Array;
  attitudes: Float64Array;
}

export function trialOf(window: Window, accel: Triples): Trial {
  const forces = new Float64Array(window.turns.length);
  const half = (window.stride - 1) / 2;
  for (const [knot, row] of window.rows.entries())
    forces.set(
      blockOf(accel, row - half, row + half + 1).mean.map((value) => value / STANDARD_GRAVITY),
      4 * knot,
    );
  return { ...window, forces, attitudes: new Float64Array(forces.length) };
}

const matrix = new Float64Array(9);

/** Turns each knot's force into the window's first frame, in the place of its attitude. */
function turnForces({ forces, attitudes }: Trial, offset: Vector3): void {
  for (let at = 0; at < forces.length; at += 4) {
    const w = attitudes[at],
      x = attitudes[at + 1],
      y = attitudes[at + 2],
      z = attitudes[at + 3];
    const a = forces[at] - offset[0],
      b = forces[at + 1] - offset[1],
      c = forces[at + 2] - offset[2];
    const t0 = 2 * (y * c - z * b),
      t1 = 2 * (z * a - x * c),
      t2 = 2 * (x * b - y * a);
    attitudes[at] = a + w * t0 + y * t2 - z * t1;
    attitudes[at + 1] = b + w * t1 + z * t0 - x * t2;
    attitudes[at + 2] = c + w * t2 + x * t1 - y * t0;
  }
}

/** Smooths the first `count` vectors and keeps every second one. Returns how many that leaves. */
function halve(vectors: Float64Array, count: number): number {
  const left = (count - 1) >> 1;
  for (let at = 0; at < 4 * left; at += 4) {
    for (let i = at; i < at + 3; i++)
      vectors[i] = 0.25 * vectors[at + i] + 0.5 * vectors[at + i + 4] + 0.25 * vectors[at + i + 8];
  }
  return left;
}

function squaredWander(vectors: Float64Array, count: number): number {
  let squares = 0;
  let meanSquared = 0;
  for (let axis = 0; axis < 3; axis++) {
    let mean = 0;
    for (let at = axis; at < 4 * count; at += 4) {
      mean += vectors[at] / count;
      squares += (vectors[at] * vectors[at]) / count;
    }
    meanSquared += mean * mean;
  }
  // A wild guess smears gravity into nothing, which is steady too.
  const wander = squares - meanSquared + Math.max(0, 0.85 - Math.sqrt(meanSquared)) ** 2;
  return wander < 1 ? wander : 1;
}

/** The mean over windows of the logarithm of gravity's squared wander, so that no violent window decides. */
export function wanderScore(trials: readonly Trial[], { axes, scale, bias, offset }: GyroModel): number {
  for (let i = 0; i < 9; i++) matrix[i] = scale * axes.matrix[i];
  let score = 0;
  for (const trial of trials) {
    integrate(trial.attitudes, trial, matrix, bias);
    turnForces(trial, offset);
    let count = trial.rows.length;
    while (count > MOST_AVERAGES) count = halve(trial.attitudes, count);
    score += Math.log(FLOOR + squaredWander(trial.attitudes, count)) / trials.length;
  }
  return score;
}

/** How far gravity wanders under a model with this score. */
export function wanderDeg(score: number): number {
  return Math.sqrt(Math.max(0, Math.exp(score) - FLOOR)) / RADIANS_PER_DEGREE;
}
