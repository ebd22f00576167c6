import type { Numbers } from './vector.js';

/** A quantile is taken from this many values at most, spread evenly. */
const MOST_SORTED = 20_000;
const FEWEST_FOR_BURSTS = 20;

/** The value that `share` of `count` values lie below. NaN if there are none. */
export function quantileBy(count: number, valueAt: (index: number) => number, share: number): number {
  const values = new Float64Array(Math.max(0, Math.min(count, MOST_SORTED)));
  for (let i = 0; i < values.length; i++) values[i] = valueAt(Math.floor((i * count) / values.length));
  return values.sort()[Math.round(share * (values.length - 1))] ?? NaN;
}

export function quantile(values: Numbers, share: number): number {
  return quantileBy(values.length, (index) => values[index], share);
}

export function shareWhere<Item>(items: readonly Item[], test: (item: Item) => boolean): number {
  return items.filter(test).length / Math.max(1, items.length);
}

/** At most `most` of the items, evenly spaced. */
export function spreadOut<Item>(items: readonly Item[], most: number): Item[] {
  const count = Math.min(items.length, most);
  return Array.from(
    { length: count },
    (_, index) => items[Math.floor(((index + 0.5) * items.length) / count)],
  );
}

/** Of the values that are finite, the upper one if two are in the middle. NaN if there are none. */
export function median(values: Numbers): number {
  const sorted = Float64Array.from(values).filter(Number.isFinite).sort();
  return sorted[sorted.length >> 1] ?? NaN;
}

/** Of the values from `start` up to `end`. */
export function mean(values: Numbers, start = 0, end: number = values.length): number {
  let sum = 0;
  for (let index = start; index < end; index++) sum += values[index];
  return sum / (end - start);
}

function stepsOf(times: Numbers): Float64Array {
  const steps = new Float64Array(Math.max(0, times.length - 1));
  for (let row = 0; row < steps.length; row++) steps[row] = times[row + 1] - times[row];
  return steps;
}

/** The usual step between times that rise strictly. Lost rows do not lengthen it. */
export function medianStep(times: Numbers): number {
  const steps = stepsOf(times).sort();
  return steps[steps.length >> 1];
}

/**
 * The period behind stamps that may repeat or come in bursts: their mean step, without jumps and without runs of
 * `mostRepeats` equal stamps. NaN if they never rise.
 */
export function meanStep(times: Numbers, mostRepeats = Infinity): number {
  const steps = stepsOf(times);
  const rises = steps.filter((step) => step > 0);
  // Among a few steps, a jump would pass for the pause between two bursts.
  const longest = 20 * quantile(rises, rises.length < FEWEST_FOR_BURSTS ? 0.5 : 0.9);
  let [sum, count, repeats] = [0, 0, 0];
  for (const step of steps) {
    if (step === 0 || Number.isNaN(step)) {
      repeats++;
      continue;
    }
    if (Math.abs(step) <= longest && repeats < mostRepeats) [sum, count] = [sum + step, count + 1 + repeats];
    repeats = 0;
  }
  return sum > 0 ? sum / count : NaN;
}
