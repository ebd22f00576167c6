// First guesses at the clocks' relation, from the speed of rotation, which no mounting or world frame changes.
import { mean, median } from '../../math/statistics.js';
import { createVector, vectorLength } from '../../math/vector.js';
import { Transform } from '../../motion/spectrum.js';
import { offsetAt, type ClockRelation, type Track } from './track.js';

const MOST_GRID_POINTS = 2 ** 18;
/** The two must share this much of the shorter one. */
const LEAST_OVERLAP = 0.15;
const WHOLE_PEAKS = 6;
/** Drift smears the correlation of a whole track, so pieces of it are matched too. */
const [MOST_PIECES, PIECE_POINTS, PIECE_PEAKS] = [12, 400, 3];
/** An RC oscillator, or a rate taken from a data sheet, can be off by this much. */
const LARGEST_DRIFT = 0.05;

/** Speeds on an even grid, less their mean. The root keeps one fast turn or one glitch from deciding alone. */
function speedsOf(track: Track, gridS: number, windowS: number): Float64Array {
  const rate = createVector();
  const speeds = Float64Array.from(
    { length: Math.floor((track.lastS - track.firstS) / gridS) + 1 },
    (_, i) => (track.rateAt(rate, track.firstS + i * gridS, windowS) ? Math.sqrt(vectorLength(rate)) : NaN),
  );
  const level = mean(speeds.filter(Number.isFinite));
  return speeds.map((speed) => speed - level || 0);
}

/** A series with what it takes to correlate any part of it. */
class Signal {
  readonly length: number;
  readonly real: Float64Array;
  readonly imaginary: Float64Array;

  readonly #sums: Float64Array;
  readonly #squares: Float64Array;

  constructor(values: Float64Array, transform: Transform) {
    this.length = values.length;
    this.real = new Float64Array(transform.places.length);
    this.imaginary = new Float64Array(transform.places.length);
    this.#sums = new Float64Array(values.length + 1);
    this.#squares = new Float64Array(values.length + 1);
    values.forEach((value, i) => {
      this.real[transform.places[i]] = value;
      this.#sums[i + 1] = this.#sums[i] + value;
      this.#squares[i + 1] = this.#squares[i] + value * value;
    });
    transform.run(this.real, this.imaginary);
  }

  sum(start: number, count: number): number {
    return this.#sums[start + count] - this.#sums[start];
  }

  /** The sum of squares about the part's own mean. */
  spread(start: number, count: number): number {
    return this.#squares[start + count] - this.#squares[start] - this.sum(start, count) ** 2 / count;
  }
}

/** How strongly a correlation over this much data speaks for a match. */
export function evidenceOf(correlation: number, amount: number): number {
  return correlation > 0 ? -amount * Math.log(Math.max(1e-4, 1 - correlation ** 2)) : 0;
}

/** The lags at which `first[i + lag]` is most like `second[i]`, the best first. */
function bestLags(
  first: Signal,
  second: Signal,
  transform: Transform,
  { leastCount, most }: { leastCount: number; most: number },
): number[] {
  const { places } = transform;
  const size = places.length;
  const [products, unused] = [new Float64Array(size), new Float64Array(size)];
  // The forward transform of the conjugate is the inverse one, for a real result.
  for (let k = 0; k < size; k++) {
    products[places[k]] = first.real[k] * second.real[k] + first.imaginary[k] * second.imaginary[k];
    unused[places[k]] = first.real[k] * second.imaginary[k] - first.imaginary[k] * second.real[k];
  }
  transform.run(products, unused);
  const peaks: { lag: number; evidence: number }[] = [];
  let [twoBack, oneBack] = [0, 0];
  for (let lag = leastCount - second.length; lag <= first.length - leastCount; lag++) {
    const [start, otherStart] = [Math.max(0, lag), Math.max(0, -lag)];
    const count = Math.min(first.length - start, second.length - otherStart);
    const shared =
      products[(lag + size) % size] / size -
      (first.sum(start, count) * second.sum(otherStart, count)) / count;
    const spreads = first.spread(start, count) * second.spread(otherStart, count);
    const evidence = spreads > 1e-12 ? evidenceOf(shared / Math.sqrt(spreads), count) : 0;
    if (oneBack > twoBack && oneBack >= evidence) peaks.push({ lag: lag - 1, evidence: oneBack });
    [twoBack, oneBack] = [oneBack, evidence];
  }
  return peaks
    .sort((one, other) => other.evidence - one.evidence)
    .slice(0, most)
    .map(({ lag }) => lag);
}

/** Where the liveliest piece of each part of the series starts. */
function pieceStarts(signal: Signal): number[] {
  const parts = Math.min(MOST_PIECES, Math.floor(signal.length / PIECE_POINTS));
  return Array.from({ length: parts }, (_, part) => {
    let best = Math.floor((part * signal.length) / parts);
    const last = Math.floor(((part + 1) * signal.length) / parts) - PIECE_POINTS;
    for (let start = best; start <= last; start += PIECE_POINTS / 4)
      if (signal.spread(start, PIECE_POINTS) > signal.spread(best, PIECE_POINTS)) best = start;
    return best;
  });
}

/** The line through the most matches of pieces, if there is one that a clock could follow. */
function lineThrough(matches: readonly ClockRelation[], toleranceS: number): ClockRelation[] {
  let best: { line: ClockRelation; agreeing: number; missS: number } | undefined;
  for (const first of matches) {
    for (const second of matches.filter(({ atS }) => atS > first.atS)) {
      const line = { ...first, drift: (second.offsetS - first.offsetS) / (second.atS - first.atS) };
      if (Math.abs(line.drift) > LARGEST_DRIFT) continue;
      const missesS = matches
        .map(({ atS, offsetS }) => Math.abs(offsetAt(line, atS) - offsetS))
        .filter((missS) => missS <= toleranceS + Math.abs(line.drift) * 10 * toleranceS);
      const [agreeing, missS] = [missesS.length, median(missesS)];
      if (!best || agreeing > best.agreeing || (agreeing === best.agreeing && missS < best.missS))
        best = { line, agreeing, missS };
    }
  }
  return best ? [best.line] : [];
}

/** Relations between the clocks that are worth a closer look. */
export function guessClocks(a: Track, b: Track, windowS: number): ClockRelation[] {
  const gridS = Math.max(windowS / 4, (a.lastS - a.firstS + (b.lastS - b.firstS)) / (MOST_GRID_POINTS - 4));
  const speeds = [a, b].map((track) => speedsOf(track, gridS, Math.max(windowS, gridS)));
  const transform = new Transform(2 ** Math.ceil(Math.log2(speeds[0].length + speeds[1].length)));
  const signals = speeds.map((values) => new Signal(values, transform));
  const relation = (lag: number, pointOfA: number): ClockRelation => ({
    atS: a.firstS + pointOfA * gridS,
    offsetS: a.firstS - b.firstS + lag * gridS,
    drift: 0,
  });

  const short = signals[0].length < signals[1].length ? 0 : 1;
  const leastCount = Math.max(8, Math.ceil(LEAST_OVERLAP * signals[short].length));
  const whole = bestLags(signals[0], signals[1], transform, { leastCount, most: WHOLE_PEAKS });
  const pieces = pieceStarts(signals[short]).flatMap((start) => {
    const piece = new Signal(speeds[short].subarray(start, start + PIECE_POINTS), transform);
    const wanted = { leastCount: PIECE_POINTS - 1, most: PIECE_PEAKS };
    return bestLags(signals[1 - short], piece, transform, wanted).map((found) =>
      short === 0
        ? relation(start - found, start + PIECE_POINTS / 2)
        : relation(found - start, found + PIECE_POINTS / 2),
    );
  });
  return [...whole.map((lag) => relation(lag, 0)), ...lineThrough(pieces, 2 * gridS)];
}
