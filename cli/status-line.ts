import type { FeedStatus, LatencySummary, LiveSource, RunStatus } from '../api/index.js';
import { FLAG_WORDS, flagNames } from '../api/internal/run.js';
import { counted } from '../api/internal/wording.js';
import { countsText } from './messages.js';
import { CLEAR_LINE } from './progress.js';

const TERMINAL_INTERVAL_MS = 100;
/** In a log or a pipe, a line now and then shows that the run is alive. */
const LOG_INTERVAL_MS = 2000;

function microseconds(value: number): string {
  return value.toFixed(value < 10 ? 1 : 0);
}

function statusText(source: LiveSource, feedDrops: number, width: number): string {
  const { link, samples, rateHz, latency, skipped, skippedAtStart = 0, missing, dropped } = source.status();
  if (samples === 0) return link === 'lost' ? 'link lost, retrying' : 'waiting for samples';
  const [roll, pitch, yaw] = Array.from(source.latest.rollPitchYawDeg(), (angle) =>
    angle.toFixed(1).padStart(6),
  );
  const flags =
    flagNames(source.latest.flags)
      .map((name) => FLAG_WORDS[name])
      .join(', ') || 'ok';
  const drops = `drops ${skipped - skippedAtStart + missing + dropped}${feedDrops > 0 ? `, feeds ${feedDrops}` : ''}`;
  const rate = `${rateHz.toFixed(0)} Hz`;
  const tick = `tick ${microseconds(latency.medianUs)}`;
  const wide = `roll ${roll}°  pitch ${pitch}°  yaw ${yaw}° | ${rate} | ${tick} µs, p99 ${microseconds(latency.p99Us)}, ${latency.overruns} late | ${drops} | ${flags}`;
  return wide.length <= width
    ? wide
    : `rpy ${roll} ${pitch} ${yaw} | ${rate} | ${tick} µs | ${drops} | ${flags}`.slice(0, width);
}

function latencyText({ medianUs, p99Us, p999Us, maxUs, overruns, budgetUs }: LatencySummary): string {
  const [median, p99, p999, worst] = [medianUs, p99Us, p999Us, maxUs].map(microseconds);
  return `tick time: median ${median} µs, p99 ${p99} µs, p99.9 ${p999} µs, worst ${worst} µs; ${counted(overruns, 'overrun')} of the ${budgetUs} µs budget`;
}

export function summaryText(status: RunStatus, feeds: readonly FeedStatus[] = []): string {
  return [
    `${status.source}: ${countsText(status)}`,
    ...(status.latency.count > 0 ? [latencyText(status.latency)] : []),
    ...feeds
      .filter(({ dropped }) => dropped > 0)
      .map(
        ({ address, dropped }) =>
          `warning: The feed to ${address} dropped ${counted(dropped, 'message')} that a consumer did not take in time. A lower ?rate= may help.`,
      ),
  ].join('\n');
}

/** For a message that may come before, while or after a status line is shown. */
export function printOverStatus(message: string): void {
  console.error(process.stderr.isTTY ? CLEAR_LINE + message : message);
}

/** The live status on standard error, with messages kept clear of it. */
export class StatusLine {
  readonly #inPlace = process.stderr.isTTY === true;
  readonly #timer: NodeJS.Timeout | undefined;

  constructor(source: LiveSource, shown: boolean, feedDrops = (): number => 0) {
    const draw = (): void => {
      if (this.#inPlace)
        process.stderr.write(
          CLEAR_LINE + statusText(source, feedDrops(), (process.stderr.columns || 80) - 3),
        );
      else console.error(statusText(source, feedDrops(), Infinity));
    };
    if (shown) this.#timer = setInterval(draw, this.#inPlace ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS);
  }

  close(): void {
    clearInterval(this.#timer);

    if (this.#inPlace && this.#timer) process.stderr.write(CLEAR_LINE);
  }
}
