// Builds dist/, installing the dependencies first on a fresh clone. Plain JavaScript, because it runs before
// the compiler is installed. Tool output goes to standard error, which leaves standard output to the data.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import process from 'node:process';
import { fileURLToPath, URL } from 'node:url';
import { bundlePages } from './bundle-pages.js';
import { unlessUnchanged } from './unless-unchanged.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function run(command, commandArguments, options = {}) {
  const { status } = spawnSync(command, commandArguments, { stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

const compiler = 'node_modules/typescript/bin/tsc';
if (!existsSync(compiler)) {
  // No dependency needs its install script, and skipping them keeps "prepare" from building twice.
  run('npm', ['ci', '--include=dev', '--ignore-scripts'], { shell: process.platform === 'win32' });
}

const settings = ['scripts', 'tsconfig.json', 'package-lock.json'];
const { include } = JSON.parse(readFileSync('tsconfig.json', 'utf8'));
await unlessUnchanged('node', [...settings, ...include], () => {
  run(process.execPath, [compiler]);
  chmodSync('dist/cli/main.js', 0o755);
});
await unlessUnchanged('pages', [...settings, 'dashboard'], () => {
  run(process.execPath, [compiler, '--project', 'dashboard']);
  return bundlePages();
});
