import type { Command } from 'commander';
import { InputError } from '../src/errors.js';
import { showLive, type DashboardRecorder } from '../src/feeds/dashboard/live.js';
import type { Dashboard } from '../src/feeds/dashboard/server.js';
import { isStandardOutput } from '../src/feeds/feed-url.js';
import { Feeds, type FeedStatus } from '../src/feeds/feeds.js';
import { FEED_USAGE } from '../src/feeds/registry.js';
import { extraFields, type AttitudeCsvOptions } from '../src/files/attitude-csv.js';
import type { LiveSource } from '../src/live/live-source.js';
import type { NoticeSink } from '../src/sensors/notice.js';
import { addDashboardFlags, openDashboard, type DashboardFlags } from './dashboard.js';
import { repeated } from './flag-values.js';

export interface ViewerFlags extends DashboardFlags, AttitudeCsvOptions {
  feed?: string[];
  out?: string;
}

export function addViewerFlags(command: Command): Command {
  return addDashboardFlags(
    command
      .optionsGroup('Feeds and dashboard:')
      .option(
        '--feed <url>',
        `send attitudes to ${FEED_USAGE} (standard output); ?rate=60 fixes the rate; may be repeated`,
        repeated,
      ),
  );
}

export function feedsStandardOutput({ feed = [] }: ViewerFlags): boolean {
  return feed.some(isStandardOutput);
}

/** The feeds and the dashboard of one run. */
export class LiveViewers {
  readonly #feeds: Feeds;
  readonly #dashboard: Dashboard | undefined;

  static async open(sourceName: string, flags: ViewerFlags, onNotice: NoticeSink): Promise<LiveViewers> {
    if (flags.out === '-' && feedsStandardOutput(flags))
      throw new InputError('--out - and --feed - would mix on standard output. Give --out a file.');
    const feeds = await Feeds.open(flags.feed ?? [], {
      allowOrigins: flags.allowOrigin,
      extraFields: extraFields(flags),
      mayHoldInput: sourceName === '-' && !flags.dashboard,
      onNotice,
    });
    try {
      return new LiveViewers(feeds, flags.dashboard ? await openDashboard(flags, onNotice) : undefined);
    } catch (error) {
      await feeds.close();
      throw error;
    }
  }

  private constructor(feeds: Feeds, dashboard: Dashboard | undefined) {
    this.#feeds = feeds;
    this.#dashboard = dashboard;
  }

  /** With a recorder, the dashboard has a record button. */
  attach(source: LiveSource, recorder?: DashboardRecorder): void {
    this.#feeds.attach(source);
    if (this.#dashboard) showLive(this.#dashboard, source, { recorder, feedDrops: () => this.dropped() });
  }

  /** Lines that say where to look. */
  addresses(): string[] {
    const viewerHint = (address: string): string =>
      address.startsWith('foxglove:') ? ` (in the viewer, open ${address.replace('foxglove', 'ws')})` : '';
    return [
      ...this.feedStatus().map(({ address }) => `note: Feeding ${address}${viewerHint(address)}`),
      ...(this.#dashboard ? [`note: The dashboard is at ${this.#dashboard.url}`] : []),
    ];
  }

  feedStatus(): FeedStatus[] {
    return this.#feeds.status();
  }

  dropped(): number {
    return this.feedStatus().reduce((sum, { dropped }) => sum + dropped, 0);
  }

  async close(): Promise<void> {
    await Promise.all([this.#feeds.close(), this.#dashboard?.close()]);
  }
}
