import { InputError } from '../errors.js';
import type { Attitude } from '../estimator/attitude.js';
import type { LiveSource } from '../live/live-source.js';
import type { LiveAttitude } from '../live/output-ring.js';
import type { NoticeSink } from '../sensors/notice.js';
import { parseOrigin } from './access.js';
import type { Feed, FeedContext } from './feed.js';
import { isStandardOutput, parseFeedUrl } from './feed-url.js';
import { FixedRate } from './fixed-rate.js';
import { feedMessage } from './message.js';

const REPORT_INTERVAL_MS = 1000;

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

export interface FeedStatus {
  address: string;
  /** Messages that a consumer was too slow to get, summed over the feed's consumers. */
  dropped: number;
}

/** A run's feeds. Open them before the source, so that they miss nothing and a mistake touches no device. */
export class Feeds {
  readonly #opened: { feed: Feed; rateHz?: number }[] = [];
  readonly #context: FeedContext;
  #source: LiveSource | undefined;
  #detach = (): void => {};
  #failure: Error | undefined;
  #closed: Promise<unknown> | undefined;

  /** `urls` are written as for `--feed`. Rejects with an InputError, and then leaves nothing open. */
  static async open(urls: readonly string[], options: FeedOptions = {}): Promise<Feeds> {
    const requests = urls.map(parseFeedUrl);
    if (urls.filter(isStandardOutput).length > 1)
      throw new InputError('Two feeds cannot share standard output. Give "-" once.');
    const feeds = new Feeds({ ...options, mayHoldInput: options.mayHoldInput && urls.length === 1 });
    try {
      for (const { kind, url, rateHz } of requests)
        feeds.#opened.push({ feed: await (await kind.load()).open(url, feeds.#context), rateHz });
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

  status(): FeedStatus[] {
    return this.#opened.map(({ feed: { address, dropped } }) => ({ address, dropped }));
  }

  /** Gives consumers a second to take what is left. Rejects if a feed failed, as on a full disk. */
  async close(): Promise<void> {
    this.#detach();
    await (this.#closed ??= Promise.all(this.#opened.map(({ feed }) => feed.close())));
    if (this.#failure) throw this.#failure;
  }

  #sender(feed: Feed, rateHz: number | undefined): (attitude: LiveAttitude) => void {
    const send = (attitude: LiveAttitude): void => feed.send(this.#context.toMessage(attitude), attitude);
    if (rateHz === undefined) return send;
    const grid = new FixedRate(rateHz, send);
    return (attitude) => grid.push(attitude);
  }
}
