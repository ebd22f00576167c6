// Time, peak memory and file sizes of `plumbline reconstruct` on a million samples, beside a plain copy by `convert`.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { tableText } from '../cli/messages.js';
import { coningBody } from '../firmware-sim/rig-motion.js';
import { OFFSET_ACCELEROMETERS, rigCsv, simulateRig } from '../firmware-sim/rig.js';
import { machineText } from './machine.js';

const MAIN = fileURLToPath(new URL('../cli/main.js', import.meta.url));
const PEAK_MEMORY = fileURLToPath(new URL('./peak-memory.js', import.meta.url));
const PROCESSOR_TIME = fileURLToPath(new URL('./processor-time.js', import.meta.url));
const LIMITS = { seconds: 10, megabytes: 1000, reportMegabytes: 10 };

const folder = mkdtempSync(join(tmpdir(), 'plumbline-bench-'));
const [input, rigFile, peakFile, timeFile] = ['input.csv', 'rig.json', 'peak', 'time'].map((name) =>
  join(folder, name),
);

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
  const startMs = performance.now();
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--import', PEAK_MEMORY, '--import', PROCESSOR_TIME, MAIN, ...command],
    {
      env: { ...process.env, PEAK_MEMORY_FILE: peakFile, PROCESSOR_TIME_FILE: timeFile },
    },
  );
  const seconds = (performance.now() - startMs) / 1000;
  if (status !== 0) throw new Error(`${label} exited with ${status}: ${String(stderr)}`);
  const megabytes = Number(readFileSync(peakFile, 'utf8'));
  const cells = [
    label,
    seconds.toFixed(1),
    Number(readFileSync(timeFile, 'utf8')).toFixed(1),
    megabytes.toFixed(0),
  ];
  if (command[0] !== 'reconstruct') return [...cells, '', ''];
  const reportMegabytes = statSync(join(folder, 'report.html')).size / 1e6;
  const isMet =
    seconds < LIMITS.seconds && megabytes < LIMITS.megabytes && reportMegabytes < LIMITS.reportMegabytes;
  if (!isMet) process.exitCode = 1;
  return [...cells, reportMegabytes.toFixed(1), isMet ? 'met' : 'MISSED'];
}

try {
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
} finally {
  rmSync(folder, { recursive: true });
}
