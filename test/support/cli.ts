import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';

export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Starts the built command. It is killed at the end of the test if it still runs. */
export function start(args: string[]) {
  const child = spawn(process.execPath, [MAIN, ...args]);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => {});
  onTestFinished(() => void child.kill('SIGKILL'));
  const done = once(child, 'close').then(([code]) => ({ code, ...output }));
  return { child, output, done };
}

/** Runs the built command to its end. */
export function plumbline(args: string[], input: string | Uint8Array = '') {
  const { child, done } = start(args);
  child.stdin.end(input);
  return done;
}

/** Waits for a condition, however slow the machine is. */
export function until(condition: () => unknown) {
  return vi.waitUntil(condition, { timeout: 90_000, interval: 10 });
}

/** A path in a folder that goes with the test, holding `contents` if they are given. */
export function temporary(name: string, contents?: string | Uint8Array) {
  const folder = mkdtempSync(join(tmpdir(), 'plumbline-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  if (contents !== undefined) writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

/** CSV as one object of numbers a row. */
export function parseCsv(text: string) {
  const [names, ...rows] = text
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return rows.map((row) =>
    Object.fromEntries(names.map((name, index) => [name, row[index] === '' ? NaN : Number(row[index])])),
  );
}
