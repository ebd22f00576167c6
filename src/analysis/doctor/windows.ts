// Stretches of motion, thinned so that thousands of guesses about the gyro can be tried on them.
import { quantile, spreadOut } from '../../math/statistics.js';
import type { Numbers } from '../../math/vector.js';
import { blockOf, distance, type Triples } from '../triples.js';

const KNOT_S = 0.025;
const FEWEST_KNOTS = 12;

export interface Window {
  /** The row of each knot. */
  rows: Int32Array;
  /** For each knot: the gyro's integral since the knot before (x, y, z), and the time since then. */
  turns: Float64Array;
  /** The rows that each knot stands for. */
  stride: number;
}

/** The step before each row, NaN for one that must not be integrated. */
export interface Steps {
  stepsS: Float64Array;
  rateHz: number;
}

function windowAt(gyro: Triples, stepsS: Float64Array, start: number, knots: number, stride: number): Window {
  const rows = Int32Array.from({ length: knots }, (_, knot) => start + knot * stride + (stride - 1) / 2);
  const turns = new Float64Array(4 * knots);
  for (let knot = 1; knot < knots; knot++) {
    for (let row = rows[knot - 1] + 1; row <= rows[knot]; row++) {
      for (let axis = 0; axis < 3; axis++)
        turns[4 * knot + axis] += 0.5 * (gyro[3 * row + axis] + gyro[3 * row + axis - 3]) * stepsS[row];
      turns[4 * knot + 3] += stepsS[row];
    }
  }
  return { rows, turns, stride };
}

/** Unbroken windows from all over the recording, leaving out those in which the gyro does least. */
export function chooseWindows(
  gyro: Triples,
  { stepsS, rateHz }: Steps,
  bias: Numbers,
  lengthS: number,
  most: number,
): Window[] {
  const stride = 2 * Math.floor((KNOT_S * rateHz) / 2) + 1;
  const knots = Math.floor(Math.min(lengthS * rateHz, 0.7 * stepsS.length) / stride);
  if (knots < FEWEST_KNOTS) return [];
  const length = knots * stride;
  const hop = Math.ceil(Math.max(length / 4, stepsS.length / 400));
  const candidates: { start: number; activity: number }[] = [];
  for (let start = 0; start + length <= stepsS.length; start += hop) {
    if (stepsS.subarray(start + 1, start + length).includes(NaN)) continue;
    const { mean, spread } = blockOf(gyro, start, start + length);
    candidates.push({ start, activity: Math.hypot(spread, distance(mean, bias)) });
  }
  if (candidates.length === 0) return chooseWindows(gyro, { stepsS, rateHz }, bias, lengthS / 2, most);
  const lively =
    0.15 *
    quantile(
      candidates.map(({ activity }) => activity),
      0.95,
    );
  return spreadOut(
    candidates.filter(({ activity }) => activity >= lively),
    most,
  ).map(({ start }) => windowAt(gyro, stepsS, start, knots, stride));
}

/**
 * Writes each knot's attitude against the first, as quaternions, for a true rate of matrix · (reading − bias).
 * It is spelt out because the searches run it millions of times.
 */
export function integrate(out: Float64Array, { turns }: Window, m: Float64Array, bias: Float64Array): void {
  let w = 1,
    x = 0,
    y = 0,
    z = 0;
  for (let at = 0; at < turns.length; at += 4) {
    const spanS = turns[at + 3];
    const u0 = turns[at] - bias[0] * spanS,
      u1 = turns[at + 1] - bias[1] * spanS,
      u2 = turns[at + 2] - bias[2] * spanS;
    const t0 = m[0] * u0 + m[1] * u1 + m[2] * u2,
      t1 = m[3] * u0 + m[4] * u1 + m[5] * u2,
      t2 = m[6] * u0 + m[7] * u1 + m[8] * u2;
    // tan(angle / 2) / angle, by its series.
    const squared = t0 * t0 + t1 * t1 + t2 * t2;
    const gain = 0.5 + squared / 24 + (squared * squared) / 240;
    const a = gain * t0,
      b = gain * t1,
      c = gain * t2;
    const nextW = w - x * a - y * b - z * c,
      nextX = x + w * a + y * c - z * b,
      nextY = y + w * b + z * a - x * c,
      nextZ = z + w * c + x * b - y * a;
    const norm = 1 / Math.sqrt(1 + gain * gain * squared);
    out[at] = w = nextW * norm;
    out[at + 1] = x = nextX * norm;
    out[at + 2] = y = nextY * norm;
    out[at + 3] = z = nextZ * norm;
  }
}
