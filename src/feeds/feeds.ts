import { InputError } from '../errors.js';
import type { Attitude } from '../estimator/attitude.js';
import type { LiveSource } from '../live/live-source.js';
import type { LiveAttitude } from '../live/output-ring.js';
import type { NoticeSink } from '../sensors/notice.js';
import { parseOrigin } from './access.js';
import type { Feed, FeedContext } from './feed.js';
import { HIGHEST_RATE_HZ, isStandardOutput, parseFeedUrl } from './feed-url.js';
import { FixedRate } from './fixed-rate.js';
import { feedMessage } from './message.js';
import { openOwnFeed, type OwnFeed } from './own-feed.js';

const REPORT_INTERVAL_MS = 1000;

/** The options that a run's feeds share. */
export interface FeedOptions {
  /** Web origins whose pages may read the feeds, such as https://app.foxglove.dev. */
  allowOrigins?: readonly string[];
  /** More numbers for every message, under the same names each time. */
  extraFields?: (attitude: Attitude) => Record<string, number>;
  /** The input can wait and nothing else reads the run, so a lone feed to standard output loses nothing. */
  mayHoldInput?: boolean;
  /** Hears of refused clients and of a broker that comes and goes. */
  onNotice?: NoticeSink;
}

/** How one feed is doing. */
export interface FeedStatus {
  address: string;
  /** Messages that a consumer was too slow to get, summed over the feed's consumers. */
  dropped: number;
}

function requestOf(feed: string | OwnFeed): { open(context: FeedContext): Promise<Feed>; rateHz?: number } {
  if (typeof feed === 'string') {
    const { kind, url, rateHz } = parseFeedUrl(feed);
    return { open: async (context) => (await kind.load()).open(url, context), rateHz };
  }
  const rateHz = feed?.rateHz;
  if (rateHz !== undefined && !(rateHz > 0 && rateHz <= HIGHEST_RATE_HZ))
    throw new InputError(`A feed's rateHz must be above 0 and at most ${HIGHEST_RATE_HZ}.`);
  return { open: async (context) => openOwnFeed(feed, context), rateHz };
}

/**
 * A run's feeds. Open them before the source, so that they miss nothing and a mistake touches no device.
 *
 * @example
 * await using feeds = await Feeds.open(['udp://127.0.0.1:9870?rate=60']);
 * feeds.attach(await openSource('sim'));
 */
export class Feeds {
  readonly #opened: { feed: Feed; rateHz?: number }[] = [];
  readonly #context: FeedContext;
  #source: LiveSource | undefined;
  #detach = (): void => {};
  #failure: Error | undefined;
  #closed: Promise<unknown> | undefined;

  /**
   * Each feed is a URL, written as for `--feed`, or an object of your own. Rejects with an InputError, and then leaves
   * nothing open.
   */
  static async open(wanted: readonly (string | OwnFeed)[], options: FeedOptions = {}): Promise<Feeds> {
    if (!Array.isArray(wanted)) throw new InputError('Feeds.open takes a list of feeds.');
    const requests = wanted.map(requestOf);
    if (wanted.filter((feed) => typeof feed === 'string' && isStandardOutput(feed)).length > 1)
      throw new InputError('Two feeds cannot share standard output. Give "-" once.');
    const feeds = new Feeds({ ...options, mayHoldInput: options.mayHoldInput && wanted.length === 1 });
    try {
      for (const { open, rateHz } of requests)
        feeds.#opened.push({ feed: await open(feeds.#context), rateHz });
    } catch (error) {
      await feeds.close();
      throw error;
    }
    return feeds;
  }

  private constructor({
    allowOrigins = [],
    extraFields,
    mayHoldInput = false,
    onNotice = () => {},
  }: FeedOptions) {
    this.#context = {
      allowOrigins: allowOrigins.map(parseOrigin),
      mayHoldInput,
      onNotice,
      toMessage: (attitude) => Object.assign(feedMessage(attitude), extraFields?.(attitude)),
      endRun: (error) => {
        this.#failure ??= error;
        this.#source?.requestStop();
      },
    };
  }

  /** Sends this source's attitudes from now on, in place of any earlier source's. */
  attach(source: LiveSource): void {
    this.#detach();
    this.#source = source;
    if (this.#opened.length === 0) return;
    const feeds = this.#opened.map(({ feed }) => feed);
    const senders = this.#opened.map(({ feed, rateHz }) => this.#sender(feed, rateHz));
    const send = (attitude: LiveAttitude): void => senders.forEach((sender) => sender(attitude));
    const flush = (): void => feeds.forEach((feed) => feed.flush());
    const report = (): void => feeds.forEach((feed) => feed.report?.(source.status()));
    const notify: NoticeSink = (notice) => feeds.forEach((feed) => feed.notify?.(notice));
    const timer = setInterval(report, REPORT_INTERVAL_MS).unref();
    for (const { caughtUp } of feeds) if (caughtUp) source.paceInputBy(caughtUp);
    source.on('attitude', send).on('batch', flush).on('link', report).on('notice', notify);
    this.#detach = () => {
      clearInterval(timer);
      source.off('attitude', send).off('batch', flush).off('link', report).off('notice', notify);
    };
  }

  /** Each feed's address and losses, in the order given. */
  status(): FeedStatus[] {
    return this.#opened.map(({ feed: { address, dropped } }) => ({ address, dropped }));
  }

  /** Gives consumers a second to take what is left. Rejects if a feed failed, as on a full disk. */
  async close(): Promise<void> {
    this.#detach();
    const close = (feed: Feed): Promise<unknown> =>
      feed.close().catch((error: Error) => (this.#failure ??= error));
    await (this.#closed ??= Promise.all(this.#opened.map(({ feed }) => close(feed))));
    if (this.#failure) throw this.#failure;
  }

  /** Closes the feeds at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #sender(feed: Feed, rateHz: number | undefined): (attitude: LiveAttitude) => void {
    const send = (attitude: LiveAttitude): void => feed.send(this.#context.toMessage(attitude), attitude);
    if (rateHz === undefined) return send;
    const grid = new FixedRate(rateHz, send);
    return (attitude) => grid.push(attitude);
  }
}
