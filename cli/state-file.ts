import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { InputError } from '../src/errors.js';
import type { SavedState } from '../src/estimator/saved-state.js';
import { replaceFile } from '../src/files/replace-file.js';
import { isRegularFile } from '../src/config/config-file.js';
import { readStateFile } from '../src/config/config.js';

export interface SaveStateFlags {
  saveState?: string;
}

export function addSaveStateFlag(command: Command): Command {
  return command.option('--save-state <file>', 'at the end, keep what was learnt, for --initial-state');
}

/** Only an earlier state is ever overwritten. */
export function checkStatePath(path: string | undefined): void {
  if (path === undefined) return;
  if (path === '-' || (existsSync(path) && !isRegularFile(path)))
    throw new InputError('--save-state needs a file, such as state.json.');
  try {
    if (existsSync(path)) readStateFile(path);
  } catch {
    throw new InputError(
      `--save-state would overwrite ${path}, which is not a state that this release can read. Choose another name.`,
    );
  }
}

export function writeStateFile(path: string, state: SavedState): void {
  replaceFile(path, `${JSON.stringify(state)}\n`);
}
