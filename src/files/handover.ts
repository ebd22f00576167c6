// Readers push their results, a chunk of a file at a time. These let a slow taker hold them back between chunks.
import { InputError } from '../errors.js';

/** Gives out items, and awaits `pause` after each batch and at its end. It stops when `pause` throws. */
export type Producer<Item, Result> = (
  give: (item: Item) => void,
  pause: () => Promise<void>,
) => Promise<Result>;

/** The producer's items for a `for await`. It runs no further ahead than one batch, and leaving the loop ends it. */
export async function* pulled<Item, Result>(
  produce: Producer<Item, Result>,
  signal?: AbortSignal,
): AsyncGenerator<Item, Result, undefined> {
  const batch: Item[] = [];
  const left = new Error('The loop was left.');
  let resume: (wanted: boolean) => void = () => {};
  let wake = (): void => {};
  let settled = false;
  const pause = async (): Promise<void> => {
    if (batch.length === 0) return;
    const wanted = new Promise<boolean>((resolve) => (resume = resolve));
    wake();
    if (!(await wanted)) throw left;
  };
  const result = produce((item) => batch.push(item), pause);
  const ended = result
    .catch(() => {})
    .then(() => {
      settled = true;
      wake();
    });
  try {
    while (!settled || batch.length > 0) {
      if (batch.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      for (const item of batch.splice(0)) {
        signal?.throwIfAborted();
        yield item;
      }
      resume(true);
    }
    return await result;
  } finally {
    resume(false);
    await ended;
  }
}

/** Throws if it has aborted already, or is no signal. */
export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal && typeof signal.throwIfAborted !== 'function')
    throw new InputError("The option signal must be an AbortSignal, such as a controller's signal.");
  signal?.throwIfAborted();
}

/** Settles as `work` does, or rejects as soon as the signal aborts, even if the work is waiting for a stalled input. */
export async function unlessAborted<Result>(
  signal: AbortSignal | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  if (!signal) return work();
  checkSignal(signal);
  let abort = (): void => {};
  const aborted = new Promise<never>((_, reject) => (abort = () => reject(signal.reason)));
  signal.addEventListener('abort', abort);
  try {
    return await Promise.race([aborted, work()]);
  } finally {
    signal.removeEventListener('abort', abort);
  }
}
