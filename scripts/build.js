// Builds dist/, installing the dependencies first on a fresh clone. Plain JavaScript, because it runs before
// the compiler is installed. Tool output goes to standard error, which leaves standard output to the data.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync } from 'node:fs';
import process from 'node:process';
import { fileURLToPath, URL } from 'node:url';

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
run(process.execPath, [compiler]);
chmodSync('dist/cli/main.js', 0o755);
