// Its server is loaded by the first call, which keeps other programs' start-up short.
import { basename } from 'node:path';
import { z } from 'zod';
import { parseWith, strictKeys } from '../src/config/config-file.js';
import { InputError } from '../src/errors.js';
import type { Feeds } from '../src/feeds/feeds.js';
import { nameOf, type Input } from '../src/files/file-bytes.js';
import type { LiveSource } from '../src/live/live-source.js';
import type { InputCounts } from '../src/pipeline/sample-stream.js';
import type { WithUnits } from '../src/pipeline/unit-names.js';
import type { Recordings } from '../src/recording/recordings.js';
import type { CalibrationProgress } from '../src/reports/calibration-progress.js';
import type { NoticeSink } from '../src/sensors/notice.js';
import { replay, type ReplayOptions } from './replay.js';

/** The options of `serveDashboard`. */
export interface DashboardOptions {
  /** 127.0.0.1 by default. Off loopback, commands need the token that `url` holds. */
  host?: string;
  /** 0 takes any free one. With neither host nor port it is 8642, or a free one if that is taken. */
  port?: number;
  /** Web origins whose pages may watch, besides the dashboard's own. */
  allowOrigins?: readonly string[];
  /** Hears of refused pages. */
  onNotice?: NoticeSink;
}

/** A dashboard that is being served. It shows one run or one file. */
export interface Dashboard {
  /** The address to open. */
  readonly url: string;
  /** Shows a live run. With `recordings` the page has a record button, and with `feeds` it counts their losses. `calibration` is for `calibrate`. */
  attach(
    source: LiveSource,
    extras?: { recordings?: Recordings; feeds?: Feeds; calibration?: () => CalibrationProgress | undefined },
  ): void;
  /** Replays an input, and resolves once it is ready to be played. It starts when the first page opens. */
  play<Unit extends string = string>(
    input: Input,
    options?: WithUnits<ReplayOptions, Unit>,
  ): Promise<InputCounts>;
  /** Stops serving, and leaves the run going. */
  close(): Promise<void>;
  /** Closes it at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void>;
}

const USUAL_PORT = 8642;
const addressSchema = strictKeys({
  host: z.string().min(1),
  port: z.number().int().min(0).max(65535),
  allowOrigins: z.array(z.string()),
}).partial();

/**
 * Serves the dashboard of `plumbline run` and `plumbline replay`.
 *
 * @example
 * const dashboard = await serveDashboard();
 * dashboard.attach(await openSource('sim'));
 * console.log(dashboard.url);
 */
export async function serveDashboard({ onNotice, ...given }: DashboardOptions = {}): Promise<Dashboard> {
  const { host, port, allowOrigins } = parseWith(addressSchema, given, 'The options');
  const [{ Dashboard: Server }, { showLive }, { Playback, readTimeline }] = await Promise.all([
    import('../src/feeds/dashboard/server.js'),
    import('../src/feeds/dashboard/live.js'),
    import('../src/feeds/dashboard/playback.js'),
  ]);
  const endpoint =
    (host ?? port) === undefined ? undefined : { host: host ?? '127.0.0.1', port: port ?? USUAL_PORT };
  const server = await Server.open({ endpoint, allowOrigins, onNotice });
  let taken = false;
  let closed: Promise<void> | undefined;
  const take = (): void => {
    if (taken || closed) throw new InputError('This dashboard is in use or closed. Serve another.');
    taken = true;
  };
  const close = (): Promise<void> => (closed ??= server.close());

  return {
    url: server.url,
    attach(source, { recordings, feeds, calibration } = {}) {
      take();
      const feedDrops = (): number => (feeds?.status() ?? []).reduce((sum, { dropped }) => sum + dropped, 0);
      showLive(server, source, { recorder: recordings, feedDrops, calibration });
    },
    async play(input, options) {
      take();
      const tell: NoticeSink = (notice) => {
        options?.onNotice?.(notice);
        server.notify(notice);
      };
      const name = typeof input === 'string' && input !== '-' ? basename(input) : nameOf(input).toLowerCase();
      const replayOptions: ReplayOptions = { ...options, onNotice: tell };
      const timeline = await readTimeline(name, (sink) => replay(input, sink, replayOptions), tell).catch(
        (error: unknown) => {
          taken = false;
          throw error;
        },
      );
      server.show(new Playback(server, timeline));
      return timeline.counts;
    },
    close,
    [Symbol.asyncDispose]: close,
  };
}
