import type { Command } from 'commander';
import type { FileRules } from './file-checks.js';

/** What cli/commands/NAME.ts exports. */
export interface CommandModule {
  define: (command: Command) => void;
  fileRules?: FileRules;
}

/** Every command, with its line in `plumbline --help`. */
export const COMMANDS: Readonly<Record<string, string>> = {
  run: 'estimate attitude live, from a device or the simulator',
  replay: 'estimate attitude from a file, at full speed',
  convert: 'turn any readable input into sample CSV, in SI units',
  score: 'measure the error against the reference in recordings',
  compare: 'align two attitudes in time, mounting and heading, and measure what differs',
  ports: 'list serial and HID devices, with the command that runs each',
  doctor: 'check a recording or a live source for faults, and name their fixes',
  calibrate: 'fit gyro, accelerometer and magnetometer corrections',
  noise: "measure a still sensor's noise by its Allan deviation",
  hil: 'run a suite of accuracy and latency checks, on Plumbline or on your own filter',
  resample: 'interpolate attitude to another rate or to given times',
  reconstruct: "recover a body's full motion from a recording",
  pose: 'interpolate poses, or track one body relative to another',
  sim: 'write a simulated stream to a file, or serve it on a pseudo-terminal',
};
