import { Matrix, solve } from 'ml-matrix';
import type { Triples } from './triples.js';

const POINTS_PER_DECADE = 8;
/** The longest averaging time still has this many separate averages behind it. */
const FEWEST_AVERAGES = 8;
/** Below this averaging time, a sensor's low-pass filter hides its white noise. */
const SHORTEST_FIT_S = 0.1;
/** The floor of flicker noise is √(2 ln 2 / π) times the bias instability. */
const FLICKER_FLOOR = Math.sqrt((2 * Math.LN2) / Math.PI);

/** The numbers of samples to average over, evenly spaced in their logarithm. */
export function clusterSizes(samples: number): number[] {
  const steps = Math.floor(POINTS_PER_DECADE * Math.log10(samples / FEWEST_AVERAGES));
  return [
    ...new Set(Array.from({ length: steps + 1 }, (_, step) => Math.round(10 ** (step / POINTS_PER_DECADE)))),
  ];
}

/** The overlapping Allan deviation of one axis, at each cluster size. */
export function allanDeviation(triples: Triples, axis: number, sizes: readonly number[]): number[] {
  const count = triples.length / 3;
  const sums = new Float64Array(count + 1);
  // Less the first reading, so that gravity costs the sums no digits.
  for (let row = 0; row < count; row++) sums[row + 1] = sums[row] + (triples[3 * row + axis] - triples[axis]);
  return sizes.map((size) => {
    const terms = count - 2 * size + 1;
    let squares = 0;
    for (let at = 0; at < terms; at++) {
      const change = sums[at + 2 * size] - 2 * sums[at + size] + sums[at];
      squares += change * change;
    }
    return Math.sqrt(squares / (2 * terms)) / size;
  });
}

/** In the unit of the readings, written u. */
export interface NoiseTerms {
  /** White noise, in u/√Hz. */
  noiseDensity: number;
  /** The lowest deviation over 0.664, in u, and the averaging time at which it lies. */
  biasInstability: number;
  biasInstabilityAtS: number;
  /** The bias's random walk, in u/√s. */
  biasWalk: number;
  /** Whether the curve rises again. If not, the last two are only upper bounds. */
  resolved: boolean;
}

/** Fits σ² = N²/τ + floor² + K²τ/3 with no term negative, each point weighted by how well it is known. */
function fitVariances(tausS: readonly number[], variances: readonly number[]): number[] {
  const shapes = (tauS: number): number[] => [1 / tauS, 1, tauS / 3];
  let expected = variances;
  let best = [0, 0, 0];
  // The second and third rounds weigh by the model, as weights from the data would favour points that are low by chance.
  for (let round = 0; round < 3; round++) {
    const weights = tausS.map((tauS, index) => 1 / (expected[index] * Math.sqrt(tauS)));
    const wanted = Matrix.columnVector(variances.map((variance, index) => variance * weights[index]));
    const design = new Matrix(
      tausS.map((tauS, index) => shapes(tauS).map((shape) => shape * weights[index])),
    );
    let leastError = Infinity;
    for (const used of [[0], [0, 1], [0, 2], [0, 1, 2], [1], [2], [1, 2]]) {
      const columns = design.subMatrixColumn(used);
      const terms = solve(columns, wanted, true);
      const error = columns.mmul(terms).sub(wanted).norm();
      if (terms.min() < 0 || error >= leastError) continue;
      leastError = error;
      best = [0, 1, 2].map((term) => (used.includes(term) ? terms.get(used.indexOf(term), 0) : 0));
    }
    expected = tausS.map((tauS) => shapes(tauS).reduce((sum, shape, term) => sum + shape * best[term], 0));
  }
  return best;
}

export function noiseTerms(tausS: readonly number[], deviations: readonly number[]): NoiseTerms {
  const lastS = tausS[tausS.length - 1];
  const first = Math.max(
    0,
    Math.min(tausS.findLastIndex((tauS) => tauS < SHORTEST_FIT_S) + 1, tausS.length - 4),
  );
  const [times, values] = [tausS.slice(first), deviations.slice(first)];
  const lowest = Math.min(...values);
  const [white, , walk] =
    lowest > 0
      ? fitVariances(
          times,
          values.map((value) => value ** 2),
        )
      : [0, 0, 0];
  const lowestAtS = times[values.indexOf(lowest)];
  const resolved = lowestAtS < lastS / 2 && (walk * lastS) / 3 > (3 * white) / lastS;
  return {
    noiseDensity: Math.sqrt(white),
    biasInstability: lowest / FLICKER_FLOOR,
    biasInstabilityAtS: lowestAtS,
    biasWalk: resolved ? Math.sqrt(walk) : values[values.length - 1] * Math.sqrt(3 / lastS),
    resolved,
  };
}
