// Rows a second and peak memory of `plumbline replay`, on a short and a long file, beside a plain Node script.
import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { tableText } from '../cli/messages.js';
import { simulate } from '../firmware-sim/device.js';
import { machineText } from './machine.js';
import { builtPath, MAIN, measureProcess, scratchFolder } from './processes.js';

const BLOCK_ROWS = 100_000;
const RATE_HZ = 250;
const RUNS = 3;
const PEER = builtPath('./replay-peer.js');

/** One simulated block over and over, with the time running on. */
function writeStream(path: string, rows: number): void {
  const text = Buffer.from(
    simulate({ rateHz: RATE_HZ, durationS: BLOCK_ROWS / RATE_HZ, header: false }),
  ).toString();
  const readings = text
    .trim()
    .split('\n')
    .map((line) => line.slice(line.indexOf(',')));
  const file = openSync(path, 'w');
  for (let first = 0; first < rows; first += BLOCK_ROWS) {
    const block = Buffer.from(
      readings.map((rest, index) => `${((first + index) / RATE_HZ).toFixed(3)}${rest}\n`).join(''),
    );
    writeSync(file, path.endsWith('.gz') ? gzipSync(block, { level: 1 }) : block);
  }
  closeSync(file);
}

function measure(name: string, rows: number, folder: string, command: string[]): string[] {
  const runs = Array.from({ length: RUNS }, () => measureProcess(folder, command));
  const rate = rows / Math.min(...runs.map((run) => run.seconds));
  return [name, String(rows), rate.toFixed(0), Math.max(...runs.map((run) => run.peakMb)).toFixed(0)];
}

const folder = scratchFolder();
const out = join(folder, 'out.csv');
const table = [[`best of ${RUNS}, start-up included`, 'rows', 'rows/s', 'peak MB']];
for (const [name, rows] of [
  ['short.csv', 1e6],
  ['short.csv.gz', 1e6],
  ['long.csv', 5e6],
] as const) {
  const path = join(folder, name);
  writeStream(path, rows);
  table.push(measure(`plumbline replay ${name}`, rows, folder, [MAIN, 'replay', path, '--out', out]));
  if (name === 'short.csv')
    table.push(measure('readline + npm ahrs', rows, folder, [PEER, path, out, String(RATE_HZ)]));
}
console.log(`${machineText()}\n${tableText(table)}`);
