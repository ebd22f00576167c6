import { accessSync, constants, existsSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Command } from 'commander';
import { fileError, InputError } from '../src/errors.js';
import { checkSavedState, type SavedState } from '../src/estimator/saved-state.js';
import { replaceFile } from '../src/logs/replace-file.js';
import { readStructuredFile } from '../src/runtime/config-file.js';

export interface SaveStateFlags {
  saveState?: string;
}

export function addSaveStateFlag(command: Command): Command {
  return command.option('--save-state <file>', 'at the end, keep what was learnt, for --initial-state');
}

/** Says before a run, not after it, that the state cannot go there. Only an earlier state is ever overwritten. */
export function checkStatePath(path: string | undefined): void {
  if (path === undefined) return;
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw fileError('write', path, error);
  }
  try {
    if (existsSync(path)) readStateFile(path);
  } catch {
    throw new InputError(
      `--save-state would overwrite ${path}, which is not a state that this release can read. Choose another name.`,
    );
  }
}

export function readStateFile(path: string): SavedState {
  return checkSavedState(readStructuredFile(path), path);
}

export function writeStateFile(path: string, state: SavedState): void {
  replaceFile(path, `${JSON.stringify(state)}\n`);
}
