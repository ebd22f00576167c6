// Time, peak memory and file sizes of `plumbline reconstruct` on a million samples, beside a plain copy by `convert`.
import { appendFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableText } from '../cli/messages.js';
import { coningBody } from '../firmware-sim/rig/motion.js';
import { OFFSET_ACCELEROMETERS, rigCsv, simulateRig } from '../firmware-sim/rig/rig.js';
import { machineText } from './machine.js';
import { MAIN, measureProcess, scratchFolder } from './processes.js';

const LIMITS = { seconds: 10, megabytes: 1000, reportMegabytes: 10 };

const folder = scratchFolder();
const [input, rigFile] = ['input.csv', 'rig.json'].map((name) => join(folder, name));

function writeInput(): void {
  const noise = { gyroNoiseDps: 0.005, accelNoiseG: 1e-4 };
  const { recording } = simulateRig({ motion: coningBody({ restS: 2 }), durationS: 1000, ...noise });
  // Under these names the file is sample CSV too, and serves with and without the rig.
  const accelerometers = recording.accelerometers.map((channel, i) => ({
    ...channel,
    name: `acc_${'xyz'[i]}`,
  }));
  for (const piece of rigCsv({ ...recording, accelerometers })) appendFileSync(input, piece);
  const places = OFFSET_ACCELEROMETERS.map((place, i) => ({ column: accelerometers[i].name, ...place }));
  writeFileSync(rigFile, JSON.stringify({ accelerometers: places }));
}

function measure(label: string, command: string[]): string[] {
  const { seconds, processorS, peakMb } = measureProcess(folder, [MAIN, ...command]);
  const cells = [label, seconds.toFixed(1), processorS.toFixed(1), peakMb.toFixed(0)];
  if (command[0] !== 'reconstruct') return [...cells, '', ''];
  const reportMegabytes = statSync(join(folder, 'report.html')).size / 1e6;
  const isMet =
    seconds < LIMITS.seconds && peakMb < LIMITS.megabytes && reportMegabytes < LIMITS.reportMegabytes;
  if (!isMet) process.exitCode = 1;
  return [...cells, reportMegabytes.toFixed(1), isMet ? 'met' : 'MISSED'];
}

writeInput();
const reconstruct = ['reconstruct', input, '--out', folder];
const table = [
  ['1,000,001 samples, start-up and files included', 's', 'CPU s', 'peak MB', 'report MB', 'limits'],
  measure('reconstruct', reconstruct),
  measure('reconstruct --rig --high-pass-hz', [...reconstruct, '--rig', rigFile, '--high-pass-hz', '0.3']),
  measure('reconstruct --rig --smooth', [...reconstruct, '--rig', rigFile, '--smooth']),
  measure('convert', ['convert', input, '--out', join(folder, 'copy.csv')]),
];
console.log(`${machineText()}\n${tableText(table)}`);
