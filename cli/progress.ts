import { progressChannel, type ReadProgress } from '../api/internal/files.js';

/** A job that ends sooner shows nothing. */
const FIRST_AFTER_MS = 1000;
const EVERY_MS = 200;
export const CLEAR_LINE = '\r\x1b[K';

type Terminal = Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>;

/** The progress that now stands on the terminal's last line. */
let shown: Progress | undefined;

/** Makes room for a message. The line comes back with the next update. */
export function clearProgress(): void {
  shown?.clear();
}

function durationText(seconds: number): string {
  return seconds < 90 ? `${Math.ceil(seconds)} s` : `${Math.round(seconds / 60)} min`;
}

/** One line on standard error that follows a long job. It writes nothing to a pipe or a file. */
export class Progress {
  readonly #label: string;
  readonly #terminal: Terminal;
  readonly #startMs = performance.now();
  #nextMs = this.#startMs + FIRST_AFTER_MS;

  constructor(label: string, terminal: Terminal = process.stderr) {
    this.#label = label;
    this.#terminal = terminal;
  }

  /** `share` runs from 0 to 1, and is undefined where the end is not known. Cheap enough to call often. */
  update(share: number | undefined, detail?: string): void {
    const nowMs = performance.now();
    if (!this.#terminal.isTTY || process.env.TERM === 'dumb' || nowMs < this.#nextMs) return;
    this.#nextMs = nowMs + EVERY_MS;
    const done = Math.min(share ?? 0, 1);
    const leftS = ((nowMs - this.#startMs) / 1000) * (1 / done - 1);
    const facts = [
      done > 0 && `${Math.floor(100 * done)}%`,
      detail,
      done > 0 && `${durationText(leftS)} left`,
    ];
    const line = `${this.#label}: ${facts.filter(Boolean).join(', ')}`;
    // A line that wraps could not be erased, and its end says the most.
    this.#terminal.write(CLEAR_LINE + line.slice(-((this.#terminal.columns || 80) - 1)));
    shown = this; // eslint-disable-line @typescript-eslint/no-this-alias
  }

  clear(): void {
    if (shown !== this) return;
    this.#terminal.write(CLEAR_LINE);
    shown = undefined;
  }
}

const lines = new WeakMap<ReadProgress, Progress>();

function followRead(message: unknown): void {
  const read = message as ReadProgress;
  const line = lines.get(read) ?? new Progress(read.name);
  lines.set(read, line);
  if (read.finished) line.clear();
  else line.update(read.total > 0 ? read.done / read.total : undefined, `${read.samples} samples`);
}

/** Turns the progress of every `readInput` on or off. */
export function showReadProgress(show: boolean): void {
  progressChannel.unsubscribe(followRead);
  if (show) progressChannel.subscribe(followRead);
}
