import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/**
 * Collects this thread's garbage now. Otherwise the first collection of the run would have to move all that start-up
 * left behind, which takes milliseconds. Node offers this only behind a flag, so the flag is set for a moment.
 */
export function collectGarbage(): void {
  let collect: unknown = globalThis.gc;
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('globalThis.gc');
    setFlagsFromString('--no-expose-gc');
  }
  if (typeof collect === 'function') collect();
}
