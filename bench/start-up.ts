// How long `plumbline --help` takes beside a Node that does nothing.
import { spawnSync } from 'node:child_process';
import { tableText } from '../cli/messages.js';
import { median } from '../src/math/statistics.js';
import { machineText } from './machine.js';
import { MAIN } from './processes.js';

const RUNS = 41;
const COMMANDS = {
  'node -e 0': ['-e', '0'],
  'plumbline --help': [MAIN, '--help'],
};

function elapsedMs(commandArguments: string[]): number {
  const startMs = performance.now();
  spawnSync(process.execPath, commandArguments, { stdio: 'ignore' });
  return performance.now() - startMs;
}

const runs = Array.from({ length: RUNS }, () => Object.values(COMMANDS).map(elapsedMs));
const medians = [0, 1].map((column) => median(runs.map((run) => run[column])));
const rows = Object.keys(COMMANDS).map((name, index) => [
  name,
  medians[index].toFixed(1),
  (medians[index] / medians[0]).toFixed(2),
]);
console.log(`${machineText()}\n${tableText([[`median of ${RUNS}`, 'ms', 'against Node'], ...rows])}`);
