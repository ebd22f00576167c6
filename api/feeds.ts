export { Feeds, type FeedOptions, type FeedStatus } from '../src/feeds/feeds.js';
export type { FeedMessage } from '../src/feeds/message.js';
