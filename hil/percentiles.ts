export interface Percentiles {
  medianUs: number;
  p99Us: number;
  p999Us: number;
  maxUs: number;
}

/** By the nearest rank, so that each is a duration that was measured. All are 0 if there is none. */
export function percentiles(durationsUs: ArrayLike<number>): Percentiles {
  return percentilesOfSorted(Float64Array.from(durationsUs).sort());
}

export function percentilesOfSorted(sorted: Float64Array): Percentiles {
  const at = (perMille: number): number => sorted[Math.ceil((sorted.length * perMille) / 1000) - 1] ?? 0;
  return { medianUs: at(500), p99Us: at(990), p999Us: at(999), maxUs: at(1000) };
}
