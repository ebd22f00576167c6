import type { Numbers } from '../../math/vector.js';
import { runStarts } from '../times.js';

/** Between evenly spaced keys no inner coefficient lies this many of the longest steps from its key. */
const OVERSHOOT_STEPS = 2.5;

/**
 * Cubic Bernstein pieces through a series, `width` numbers a key, that join with no jump in the first or second
 * derivative. The first two pieces are one cubic, and so are the last two, which keeps the ends fourth-order accurate.
 * A dropout ends one spline and begins another, and the piece across it is straight.
 */
export class BernsteinSpline {
  readonly #timesS: Numbers;
  readonly #values: Numbers;
  readonly #width: number;
  readonly #slopes: Float64Array;
  readonly #dropouts = new Set<number>();

  constructor(timesS: Numbers, values: Numbers, width: number) {
    this.#timesS = timesS;
    this.#values = values;
    this.#width = width;
    this.#slopes = new Float64Array(values.length);
    const [times, keys, starts] = [Float64Array.from(timesS), Float64Array.from(values), runStarts(timesS)];
    starts.slice(1).forEach((end, run) => {
      const start = starts[run];
      this.#dropouts.add(end - 1);
      if (end - start > 1)
        this.#slopes.set(
          solveSlopes(times.subarray(start, end), keys.subarray(width * start, width * end), width),
          width * start,
        );
    });
  }

  /** On the straight line from one key to the next. */
  onChord(out: Float64Array, piece: number, share: number): Float64Array {
    for (let i = 0; i < this.#width; i++)
      out[i] = (1 - share) * this.#coefficient(piece, 0, i) + share * this.#coefficient(piece, 3, i);
    return out;
  }

  inPiece(out: Float64Array, piece: number, share: number): Float64Array {
    const rest = 1 - share;
    for (let i = 0; i < this.#width; i++) {
      out[i] =
        rest * rest * (rest * this.#coefficient(piece, 0, i) + 3 * share * this.#coefficient(piece, 1, i)) +
        share * share * (3 * rest * this.#coefficient(piece, 2, i) + share * this.#coefficient(piece, 3, i));
    }
    return out;
  }

  /** The four Bernstein coefficients of one piece. */
  coefficients(piece: number): Float64Array[] {
    return [0, 1, 2, 3].map((index) =>
      new Float64Array(this.#width).map((_, i) => this.#coefficient(piece, index, i)),
    );
  }

  /**
   * The first piece that swings much further than any key lies from the next, if there is one. A steep slope between
   * two keys close in time does this to a long piece beside them.
   */
  firstOvershoot(): number | undefined {
    const pieces = this.#timesS.length - 1;
    let longestStep = 0;
    for (let piece = 0; piece < pieces; piece++) {
      longestStep = Math.max(longestStep, this.#distance(piece, 0, 3));
    }
    // Keys that differ by rounding alone are not worth a word.
    const limit = OVERSHOOT_STEPS * longestStep + 1e-6;
    for (let piece = 0; piece < pieces; piece++) {
      if (!(this.#distance(piece, 0, 1) <= limit && this.#distance(piece, 2, 3) <= limit)) return piece;
    }
    return undefined;
  }

  #distance(piece: number, from: number, to: number): number {
    let squared = 0;
    for (let i = 0; i < this.#width; i++) {
      squared += (this.#coefficient(piece, to, i) - this.#coefficient(piece, from, i)) ** 2;
    }
    return Math.sqrt(squared);
  }

  #coefficient(piece: number, index: number, element: number): number {
    const at = (piece + (index >> 1)) * this.#width + element;
    if (index === 0 || index === 3) return this.#values[at];
    const reach =
      this.#dropouts.size > 1 && this.#dropouts.has(piece)
        ? (this.#coefficient(piece, 3, element) - this.#coefficient(piece, 0, element)) / 3
        : (this.#slopes[at] * (this.#timesS[piece + 1] - this.#timesS[piece])) / 3;
    return index === 1 ? this.#values[at] + reach : this.#values[at] - reach;
  }
}

/** The derivative at each key, from one tridiagonal system. Two keys give a line and three a parabola. */
function solveSlopes(timesS: Numbers, values: Numbers, width: number): Float64Array {
  const last = timesS.length - 1;
  const length = (piece: number): number => timesS[piece + 1] - timesS[piece];
  const chord = (piece: number, i: number): number =>
    (values[(piece + 1) * width + i] - values[piece * width + i]) / length(piece);
  const slopes = new Float64Array(values.length);
  if (last === 1) return slopes.map((_, at) => chord(0, at % width));

  const upper = new Float64Array(last + 1);
  for (let key = 0; key <= last; key++) {
    // The equation of each key ties its slope to its neighbours' and to the chords of two pieces.
    const isEnd = key === 0 || key === last;
    const near = Math.max(key - 1, 0);
    const far = key === 0 ? 1 : key === last ? last - 2 : key;
    const share = length(near) / (length(near) + length(far));
    let below = 1 - share;
    let diagonal = 2;
    let above = share;
    let nearWeight = 3 * (1 - share);
    let farWeight = 3 * share;
    if (isEnd) {
      below = above = 1;
      diagonal = last === 2 ? 1 : 1 - share;
      nearWeight = last === 2 ? 2 : (2 + share) * (1 - share);
      farWeight = last === 2 ? 0 : share * share;
    }
    if (key > 0) diagonal -= below * upper[key - 1];
    upper[key] = above / diagonal;
    for (let i = 0; i < width; i++) {
      const known = key > 0 ? below * slopes[(key - 1) * width + i] : 0;
      slopes[key * width + i] = (nearWeight * chord(near, i) + farWeight * chord(far, i) - known) / diagonal;
    }
  }
  for (let at = last * width - 1; at >= 0; at--) {
    slopes[at] -= upper[Math.floor(at / width)] * slopes[at + width];
  }
  return slopes;
}
