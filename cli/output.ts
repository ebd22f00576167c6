import { existsSync, realpathSync, statSync } from 'node:fs';
import type { InputCounts } from '../api/index.js';
import { draftOf, writeTo as writeFileTo, type Output } from '../api/internal/files.js';
import { exitOnInterrupt } from './interrupt.js';
import { countsText, printNote, printSummary } from './messages.js';
import { showReadProgress } from './progress.js';

/** Runs a library call that writes to `path`. If it fails, or on Ctrl-C, says where the unfinished result is. */
export async function writing<Result>(
  path: string | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  const isFile = path !== undefined && existsSync(path) && statSync(path).isFile();
  const draft = draftOf(isFile ? realpathSync(path) : (path ?? '-'));
  const changedAt = (): number | undefined => (existsSync(draft) ? statSync(draft).mtimeMs : undefined);
  const before = changedAt();
  const mentionDraft = (): void => {
    if ((changedAt() ?? before) !== before) printNote(`The unfinished result is in ${draft}.`);
  };
  const stopWatching = exitOnInterrupt(mentionDraft);
  try {
    return await work();
  } catch (error) {
    mentionDraft();
    throw error;
  } finally {
    stopWatching();
  }
}

/** Gives undefined if the reader went away first, which is no fault. */
export function writeTo<Result>(
  path: string | undefined,
  produce: (output: Output) => Promise<Result>,
): Promise<Result | undefined> {
  return writing(path, () => writeFileTo(path, produce));
}

export async function writeText(path: string | undefined, text: string): Promise<void> {
  await writeTo(path, async (output) => output.write(text));
}

/** Has `write` turn an input into rows, and sums up. False if their reader went away first. */
export async function writeAndSumUp(
  flags: { out?: string; json?: boolean },
  write: (path: string) => Promise<InputCounts | undefined>,
): Promise<boolean> {
  const { out = '-' } = flags;
  // Rows on the terminal are progress enough.
  if (out === '-' && process.stdout.isTTY) showReadProgress(false);
  const counts = await writing(out, () => write(out));
  if (counts) printSummary(counts, countsText(counts), flags);
  return counts !== undefined;
}
