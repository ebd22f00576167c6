import type { Attitude } from '../src/estimator/attitude.js';
import { extraFields as fieldsOf, type AttitudeCsvOptions } from '../src/files/attitude-csv.js';
import { checkColumnOptions } from '../src/files/column-options.js';

export { Feeds, type FeedOptions, type FeedStatus } from '../src/feeds/feeds.js';
export type { FeedMessage } from '../src/feeds/message.js';
export type { OwnFeed } from '../src/feeds/own-feed.js';

/** The further columns of attitude CSV, such as the bias, for the `extraFields` option of feeds. */
export function extraFields(columns: AttitudeCsvOptions): (attitude: Attitude) => Record<string, number> {
  return fieldsOf(checkColumnOptions(columns));
}
