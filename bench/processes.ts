// Runs Plumbline and its peers as processes of their own, and measures them from outside.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export interface Usage {
  /** Start-up included. */
  seconds: number;
  /** Over all threads. */
  processorS: number;
  peakMb: number;
  stdout: string;
}

/** The path of a built file, from this folder. */
export function builtPath(name: string): string {
  return fileURLToPath(new URL(name, import.meta.url));
}

export const MAIN: string = builtPath('../cli/main.js');

/** A folder that is removed when the benchmark ends, however it ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'plumbline-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  process.on('SIGINT', () => process.exit(130));
  return folder;
}

/** Runs Node with these words. `folder` takes the figures that the process leaves. Throws if it fails. */
export function measureProcess(folder: string, words: readonly string[]): Usage {
  const env = { ...process.env, USAGE_FILE: join(folder, 'usage.json') };
  const startMs = performance.now();
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', new URL('./report-usage.js', import.meta.url).href, ...words],
    { env, encoding: 'utf8' },
  );
  const seconds = (performance.now() - startMs) / 1000;
  if (status !== 0) throw new Error(`${words.join(' ')} exited with ${status}: ${stderr}`);
  const own = JSON.parse(readFileSync(env.USAGE_FILE, 'utf8')) as Pick<Usage, 'processorS' | 'peakMb'>;
  return { seconds, stdout, ...own };
}
