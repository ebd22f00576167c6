import { setTimeout as delay } from 'node:timers/promises';
import { InputError } from '../src/errors.js';
import { record, type Recording } from '../src/recording/recorder.js';
import { LiveSource, type LinkState } from '../src/live/live-source.js';
import type { RunOptions } from '../src/pipeline/options.js';
import type { Resumption } from '../src/pipeline/resumption.js';
import type { Notice } from '../src/sensors/notice.js';
import type { Transport } from '../src/transports/transport.js';
import type { Facts, Reopening, Tick, Trace } from './trace.js';

const POLL_MS = 2;
const LINK_PATIENCE_MS = 60_000;

/** The unpaced run of the same bytes. */
export interface Expected {
  ticks: Tick[];
  facts: Facts;
}

interface Seen extends Pick<Tick, 'gyro' | 'quaternion' | 'flags' | 'tickUs'> {
  publishedS: number;
}

/** A live run as `plumbline run --record` makes it, with every attitude kept. */
export class WatchedRun {
  readonly source: LiveSource;
  readonly seen: Seen[] = [];
  readonly reopenings: Reopening[] = [];
  isOver = false;

  readonly #recording: Recording;
  readonly #notices: Notice[] = [];

  static async open(
    transport: Transport,
    options: RunOptions,
    recordingPath: string,
    resumption?: Resumption,
  ): Promise<WatchedRun> {
    const source = await LiveSource.open(
      transport,
      { ...options, frame: 'enu' },
      { watchCollections: true, resumption },
    );
    try {
      return new WatchedRun(source, recordingPath);
    } catch (error) {
      await source.stop();
      throw error;
    }
  }

  private constructor(source: LiveSource, recordingPath: string) {
    this.source = source;
    this.#recording = record(source, recordingPath, { force: true });
    // `end` reports what either of them throws.
    this.#recording.finished.catch(() => {});
    void source.finished.catch(() => {}).then(() => (this.isOver = true));
    source.on('notice', (notice) => this.#notices.push(notice));
    source.subscribe(({ gyro, quaternion, flags, tickUs, publishedS }) =>
      this.seen.push({ gyro: [...gyro], quaternion: [...quaternion], flags, tickUs, publishedS }),
    );
  }

  async untilLink(state: LinkState): Promise<void> {
    const startMs = performance.now();
    while (!this.isOver && this.source.status().link !== state) {
      if (performance.now() - startMs > LINK_PATIENCE_MS)
        throw new InputError(`The link was never ${state}.`);
      await delay(POLL_MS);
    }
  }

  /** Resolves once the loop has dealt with every request so far, which it does between two reads. */
  async untilAnswered(): Promise<void> {
    await this.source.save();
  }

  /** Resolves once the loop has read all that was written: when a whole read has brought no sample. */
  async untilDrained(): Promise<void> {
    await this.untilAnswered();
    for (let before = -1; before !== (before = this.source.status().samples);) await this.untilAnswered();
  }

  /** Ends the run. Throws if its input was unusable, or it could not be recorded. */
  async end(): Promise<void> {
    await this.source.stop();
    await this.#recording.finished;
  }

  /**
   * What the run gave, set against the unpaced run of the same bytes. `writtenS` says when the device wrote each step,
   * where that is known.
   */
  async trace(expected: Expected, writtenS: readonly (number | undefined)[] = []): Promise<Trace> {
    const isWhole = this.seen.length === expected.ticks.length;
    const ticks = expected.ticks.map((tick): Tick => ({ ...tick, quaternion: undefined }));
    let next = 0;
    for (const { publishedS, ...seen } of this.seen) {
      const index = isWhole ? next : findFrom(expected.ticks, next, seen.gyro);
      if (index === undefined) continue;
      const sentS = writtenS[expected.ticks[index].step];
      Object.assign(ticks[index], seen, { wireUs: sentS && (publishedS - sentS) * 1e6 });
      next = index + 1;
    }
    const { format, samples, skipped, skippedAtStart, firstSkipped, missing, gaps, rateHz } =
      this.source.status();
    const facts = {
      ...expected.facts,
      isPaced: true,
      counts: { format, samples, skipped, skippedAtStart, firstSkipped, missing, gaps, rateHz },
      notices: this.#notices,
      live: { collectionsMs: await this.source.collectionsMs(), reopenings: this.reopenings },
    };
    return { ticks: [ticks], facts };
  }
}

function findFrom(ticks: readonly Tick[], from: number, gyro: readonly number[]): number | undefined {
  for (let index = from; index < ticks.length; index++)
    if (ticks[index].gyro.every((value, axis) => value === gyro[axis])) return index;
  return undefined;
}
