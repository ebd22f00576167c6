import { codeOf, fileError } from '../errors.js';
import type { Feed, FeedContext } from './feed.js';
import { Outbox } from './outbox.js';

/** A pipe takes 4 kB whole or not at all, so a run that leaves a stalled reader behind leaves it no half line. */
const LINES_A_WRITE = 4;

/** JSON lines. The run ends when their reader goes. */
export async function open(_url: URL, { endRun, mayHoldInput }: FeedContext): Promise<Feed> {
  const { stdout } = process;
  let ended = false;
  let onCaughtUp = (): void => {};
  const isBusy = (): boolean => !ended && stdout.writableLength > 0;
  const written = (error?: Error | null): void => {
    if (error && !ended) {
      ended = true;
      const readerGone = ['EPIPE', 'ECONNRESET'].includes(codeOf(error) ?? '');
      endRun(readerGone ? undefined : fileError('write', 'standard output', error));
    }
    outbox.flush();
    if (!isBusy()) onCaughtUp();
  };
  const outbox: Outbox<string> = new Outbox(
    { isBusy, write: (lines) => void (ended || stdout.write(lines.join(''), written)) },
    { batch: LINES_A_WRITE, capacity: mayHoldInput ? Infinity : undefined },
  );
  const caughtUp = async (): Promise<void> => {
    if (isBusy()) await new Promise<void>((resolve) => (onCaughtUp = resolve));
  };

  return {
    address: 'standard output',
    get dropped() {
      return outbox.dropped;
    },
    send: (message) => outbox.push(`${JSON.stringify(message)}\n`),
    flush: () => outbox.flush(),
    caughtUp: mayHoldInput ? caughtUp : undefined,
    close: () => outbox.finish(mayHoldInput ? Infinity : undefined),
  };
}
