import type { RunStatus } from '../live/live-source.js';
import type { LiveAttitude } from '../live/output-ring.js';
import type { Notice, NoticeSink } from '../sensors/notice.js';
import type { FeedMessage } from './message.js';

/** One open feed. None of its calls may wait for a consumer, or throw because of one. */
export interface Feed {
  /** Where consumers find it. It is printed, so it holds no password. */
  readonly address: string;
  /** Messages that a consumer was too slow or too absent to get. */
  readonly dropped: number;
  /** `attitude` is reused, and `message` is not. */
  send(message: FeedMessage, attitude: LiveAttitude): void;
  /** Follows each run of attitudes that came together. */
  flush(): void;
  /** Called every second, and when the link changes. */
  report?(status: RunStatus): void;
  notify?(notice: Notice): void;
  /** Only for a feed that has been asked to lose nothing: resolves when it has caught up. */
  caughtUp?(): Promise<void>;
  close(): Promise<void>;
}

export interface FeedContext {
  /** Web origins, besides a server's own, whose pages may read it. */
  allowOrigins: readonly string[];
  /** The input can wait and has no other consumer, so a feed with one reader may hold it back. */
  mayHoldInput: boolean;
  onNotice: NoticeSink;
  /** The message that this run makes of an attitude. */
  toMessage(attitude: LiveAttitude): FeedMessage;
  /** Ends the run: quietly, or with this error. */
  endRun(error?: Error): void;
}

/** What a feed's file exports. `open` rejects with an InputError that names the fix. */
export interface FeedModule {
  open(url: URL, context: FeedContext): Promise<Feed>;
}
