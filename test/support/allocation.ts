import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/**
 * Heap bytes allocated by `work()`, after three calls of `work('warm-up')`. `script` is module source that
 * defines `work`, and imports from the build as '$dist/...'. It runs in a process of its own, as the test
 * runner's transforms would allocate by themselves.
 */
export async function measureAllocation(
  script: string,
): Promise<{ bytes: number; collections: number; result: unknown }> {
  const source = `
    import { GCProfiler, getHeapStatistics } from 'node:v8';
    ${script.replaceAll('$dist', new URL('../../dist', import.meta.url).href)}
    const used = () => getHeapStatistics().used_heap_size;
    gc();
    for (let round = 0; round < 3; round++) used(work('warm-up'));
    gc({ type: 'minor' });
    const profiler = new GCProfiler();
    profiler.start();
    const before = used();
    const result = work();
    const allocated = used() - before;
    console.log(JSON.stringify({ bytes: allocated, collections: profiler.stop().statistics.length, result }));`;
  // Compiling on the same thread makes the moment of optimisation independent of the machine's load.
  const flags = [
    '--expose-gc',
    '--no-concurrent-recompilation',
    '--single-threaded-gc',
    '--input-type=module',
  ];
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, '--eval', source]);
  return JSON.parse(stdout);
}

/** What the measurement itself allocates stays below this. One number a Kalman step would be far above it. */
export const MEASUREMENT_BYTES = 16_384;
