import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { codeOf, InputError, messageOf } from '../../src/errors.js';
import { printable } from '../../src/wording.js';
import type { ProgramSubject, SubjectLink } from './subject.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const KEPT_ERROR_BYTES = 2048;
/** A program that has closed its output has this long to exit. */
const EXIT_PATIENCE_MS = 2000;
/** And its last words have this long to arrive. */
const LAST_WORDS_MS = 200;

/** Linux lists them, even those that have left the process group. */
function descendantsOf(pid: number): number[] {
  try {
    return readdirSync(`/proc/${pid}/task`)
      .flatMap((task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [])
      .flatMap((child) => [Number(child), ...descendantsOf(Number(child))]);
  } catch {
    return [];
  }
}

/** Ends a program and all that it started. Once it has exited, its number may name a stranger, but not its group's. */
function killAll(pid: number, isRunning: boolean): void {
  if (process.platform === 'win32') {
    if (isRunning) spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']);
    return;
  }
  for (const target of [-pid, ...(isRunning ? descendantsOf(pid) : [])]) {
    try {
      process.kill(target, 'SIGKILL');
    } catch {
      // It has gone already.
    }
  }
}

/** Calls `kill` if this process ends first, until the returned function is called. */
function onOwnEnd(kill: () => void): () => void {
  const onSignal = (signal: NodeJS.Signals): void => {
    kill();
    forget();
    // Listening must not save this process from a signal that would have ended it.
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  };
  const forget = (): void => {
    process.off('exit', kill);
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
  process.on('exit', kill);
  for (const signal of SIGNALS) process.on(signal, onSignal);
  return forget;
}

function startError(program: string, error: unknown): InputError {
  const absent = /\s/.test(program)
    ? 'there is no such program. Give each argument its own place in the list, as no shell splits them.'
    : "there is no such program. A bare name is looked for on the PATH, and ./NAME in the suite's folder.";
  const reasons: Record<string, string> = {
    ENOENT: absent,
    EACCES: 'permission denied. Make it executable, or put its interpreter first in the list.',
  };
  return new InputError(
    `Cannot run ${printable(program, 200)}: ${reasons[codeOf(error) ?? ''] ?? messageOf(error)}`,
  );
}

/** Starts a program in a process group of its own, with no shell. */
export async function startProgram({
  command: [program, ...words],
  folder,
}: ProgramSubject): Promise<SubjectLink> {
  let child;
  try {
    child = spawn(program, words, { cwd: folder, detached: process.platform !== 'win32' });
    await once(child, 'spawn');
  } catch (error) {
    throw startError(program, error);
  }
  const { stdin, stdout, stderr, pid } = child;
  let [isRunning, isKilled] = [true, false];
  const kill = (): void => {
    if (!isKilled) killAll(pid as number, isRunning);
    isKilled = true;
  };
  const forget = onOwnEnd(kill);
  const exited = new Promise<string | undefined>((resolve) =>
    child.once('exit', (code, signal) => {
      isRunning = false;
      // What it leaves behind would hold its output open.
      kill();
      resolve(signal ? `died of ${signal}` : code === 0 ? undefined : `exited with code ${code}`);
    }),
  );
  // Node throws away what nobody reads by the time that the program exits.
  const output = stdout.pipe(new PassThrough());
  let said = Buffer.alloc(0);
  stderr.on('data', (bytes: Buffer) => (said = Buffer.concat([said, bytes]).subarray(-KEPT_ERROR_BYTES)));
  const silent = new Promise((resolve) => stderr.once('close', resolve));
  // A program that stops reading shows in its answers and its exit code.
  stdin.on('error', () => {});
  const atMost = <Result>(promise: Promise<Result>, ms: number): Promise<Result | undefined> =>
    Promise.race([promise, delay(ms, undefined, { ref: false })]);
  return {
    output,
    write: (bytes) => new Promise((resolve) => stdin.write(bytes, () => resolve())),
    endInput: () => void stdin.end(),
    fault: () => atMost(exited, EXIT_PATIENCE_MS),
    lastWords: () => said.toString().split(/[\r\n]+/),
    async close() {
      kill();
      forget();
      await exited;
      await atMost(silent, LAST_WORDS_MS);
      for (const stream of [stdin, stdout, stderr, output]) stream.destroy();
    },
  };
}
