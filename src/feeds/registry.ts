import type { FeedModule } from './feed.js';

export interface FeedKind {
  usage: string;
  /** Run only when the feed is asked for, so that its libraries cost the other runs nothing. */
  load(): Promise<FeedModule>;
}

/** The kinds of feed, by their URL's scheme. */
export const FEEDS: ReadonlyMap<string, FeedKind> = new Map<string, FeedKind>([
  ['udp', { usage: 'udp://HOST:PORT', load: () => import('./udp.js') }],
  ['ws', { usage: 'ws://HOST:PORT', load: () => import('./websocket.js') }],
  ['foxglove', { usage: 'foxglove://HOST:PORT', load: () => import('./foxglove.js') }],
  ['mqtt', { usage: 'mqtt://HOST/TOPIC', load: () => import('./mqtt.js') }],
  ['mqtts', { usage: 'mqtts://HOST/TOPIC', load: () => import('./mqtt.js') }],
  ['stdout', { usage: '-', load: () => import('./standard-output.js') }],
]);

export const FEED_USAGE: string = Array.from(FEEDS.values(), ({ usage }) => usage).join(', ');
