import { performance } from 'node:perf_hooks';

function measureOriginS(): number {
  // The tightest of a few brackets, in case the thread was interrupted within one.
  let originS = 0;
  let narrowestMs = Infinity;
  for (let attempt = 0; attempt < 20; attempt++) {
    const beforeMs = performance.now();
    const systemS = Number(process.hrtime.bigint()) / 1e9;
    const afterMs = performance.now();
    if (afterMs - beforeMs >= narrowestMs) continue;
    narrowestMs = afterMs - beforeMs;
    originS = systemS - (beforeMs + afterMs) / 2000;
  }
  return originS;
}

const ORIGIN_S = measureOriginS();

/** Seconds on the system's monotonic clock, which every thread and process of a machine shares. */
export function monotonicS(): number {
  return ORIGIN_S + performance.now() / 1000;
}
