/** Keeps the thread and its core busy, as a slow listener would. */
export function spin(durationMs: number): void {
  for (const untilMs = performance.now() + durationMs; performance.now() < untilMs;);
}
