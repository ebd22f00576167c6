import { InputError, messageOf } from '../errors.js';
import type { LiveAttitude } from '../live/output-ring.js';
import { printable } from '../wording.js';
import type { Feed, FeedContext } from './feed.js';
import type { FeedMessage } from './message.js';
import { Outbox } from './outbox.js';

/**
 * A feed of your own, for the list that `Feeds.open` takes.
 *
 * @example
 * const feeds = await Feeds.open([{ rateHz: 10, send: (message) => database.insert(message) }]);
 */
export interface OwnFeed {
  /** Its name in `status()` and in notices. */
  address?: string;
  /** Send at this fixed rate, and not with every sample. */
  rateHz?: number;
  /**
   * Both objects are safe to keep. If it returns a promise, the next call waits for that while the run goes on, and a
   * feed that falls too far behind loses its oldest messages.
   */
  send(message: FeedMessage, attitude: LiveAttitude): unknown;
  /** Called once, after the last message. */
  close?(): unknown;
}

/** Gives a user's feed what the built-in ones have: a bounded queue, and no way to harm the run by failing. */
export function openOwnFeed(own: OwnFeed, { onNotice }: FeedContext): Feed {
  if (typeof own?.send !== 'function')
    throw new InputError('A feed must be a URL, or an object with a send function.');
  const address = printable(String(own.address ?? 'your own feed'));
  let busy = false;
  let failures = 0;
  let failure: InputError | undefined;

  const fail = (cause: unknown): void => {
    if (failures++ > 0) return;
    failure = new InputError(`The feed "${address}" failed: ${printable(messageOf(cause), 200)}`, { cause });
    onNotice({ code: 'feed-failed', level: 'warning', message: failure.message });
  };
  const write = ([[message, attitude]]: [FeedMessage, LiveAttitude][]): void => {
    try {
      const result = own.send(message, attitude) as PromiseLike<unknown> | undefined;
      if (typeof result?.then !== 'function') return;
      busy = true;
      void Promise.resolve(result)
        .catch(fail)
        .then(() => {
          busy = false;
          outbox.flush();
        });
    } catch (error) {
      fail(error);
    }
  };
  const outbox: Outbox<[FeedMessage, LiveAttitude]> = new Outbox({ isBusy: () => busy, write }, { batch: 1 });

  return {
    address,
    get dropped() {
      return outbox.dropped + failures;
    },
    send: (message, attitude) => outbox.push([message, attitude.clone()]),
    flush: () => outbox.flush(),
    async close() {
      await outbox.finish();
      await own.close?.();
      if (failure) throw failure;
    },
  };
}
