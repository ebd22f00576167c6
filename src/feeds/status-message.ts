import { rounded } from '../math/rounding.js';
import type { RunStatus } from '../live/live-source.js';

/** The state of a run, for the feeds that have a place for it. */
export function statusMessage(status: RunStatus, feedDropped: number): Record<string, string | number> {
  return {
    source: status.source,
    link: status.link,
    samples: status.samples,
    rate_hz: rounded(status.rateHz, 3),
    skipped: status.skipped,
    missing: status.missing,
    gaps: status.gaps,
    dropped: status.dropped + feedDropped,
    tick_p99_us: rounded(status.latency.p99Us, 1),
    overruns: status.latency.overruns,
  };
}
