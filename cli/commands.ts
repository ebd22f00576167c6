import type { Command } from 'commander';

/** What cli/commands/NAME.ts exports. */
export interface CommandModule {
  define(command: Command): void;
}

/** Every command, with its line in `plumbline --help`. */
export const COMMANDS: Readonly<Record<string, string>> = {
  run: 'estimate attitude live, from a device or the simulator',
  replay: 'estimate attitude from a file, at full speed',
  convert: 'turn any readable input into sample CSV, in SI units',
  score: 'measure the error against the reference in recordings',
  sim: 'write a simulated stream to a file, or serve it on a pseudo-terminal',
};
