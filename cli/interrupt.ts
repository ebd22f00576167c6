import { Exit } from './exit-codes.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Under npm, one Ctrl-C arrives twice: from the terminal, and passed on by npm. */
const ECHO_MS = 1000;

/** Aborts on the first Ctrl-C, so that a command can finish in good order. A later one ends the process at once. */
export function interruptSignal(): AbortSignal {
  const controller = new AbortController();
  let firstAtMs = 0;
  for (const name of SIGNALS) {
    process.on(name, () => {
      if (!controller.signal.aborted) firstAtMs = performance.now();
      else if (performance.now() - firstAtMs > ECHO_MS) process.exit(Exit.interrupted);
      controller.abort();
    });
  }
  return controller.signal;
}

/** For work that cannot finish early: Ctrl-C calls `onStop` and exits, until the returned function is called. */
export function exitOnInterrupt(onStop: () => void = () => {}): () => void {
  const stop = (): void => {
    onStop();
    process.exit(Exit.interrupted);
  };
  for (const name of SIGNALS) process.on(name, stop);
  return () => SIGNALS.forEach((name) => process.off(name, stop));
}
