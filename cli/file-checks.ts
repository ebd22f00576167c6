// Keeps every command from writing over what it reads, or two results to one place.
import { accessSync, constants, existsSync, mkdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { checkNotInput, identityOf } from '../api/internal/files.js';
import { codeOf, fileError, flagOf, InputError } from '../api/internal/wording.js';

/** The flags that name files, whichever command has them. */
const INPUT_KEYS = ['calibration', 'initialState', 'protocol', 'at', 'rig', 'template', 'times', 'timesB'];
const OUTPUT_KEYS = ['record', 'out', 'saveState', 'junit', 'html', 'kalibr'];

export interface FileRules {
  /** It makes the folders of its outputs. */
  makesFolders?: boolean;
  /** The flag whose file --out may replace, as the new one takes over what that held. */
  updates?: string;
}

function outputsOf(flags: object): [key: string, path: string][] {
  const paths = flags as Record<string, string | undefined>;
  return OUTPUT_KEYS.flatMap((key) => (paths[key] === undefined ? [] : [[key, paths[key]]]));
}

/** Refuses outputs that are among these inputs. Some inputs are known only once a folder or a suite is open. */
export function checkNotInputs(flags: object, inputs: readonly string[]): void {
  for (const [key, path] of outputsOf(flags)) checkNotInput(path, inputs, flagOf(key));
}

function checkApart(outputs: readonly [string, string][]): void {
  const taken = new Map<string, string>();
  for (const [key, path] of outputs) {
    // Devices, such as /dev/null, take any number.
    if (path !== '-' && existsSync(path) && !identityOf(path)) continue;
    const place = path === '-' ? path : (identityOf(path) ?? resolve(path));
    const other = taken.get(place);
    const what = path === '-' ? 'would mix on standard output' : 'name the same file';
    if (other) throw new InputError(`${flagOf(other)} and ${flagOf(key)} ${what}. Give each its own.`);
    taken.set(place, key);
  }
}

/** Finds out before the work, not after it, that a result could not be saved. */
export function checkWritable(path: string): void {
  try {
    if (path !== '-') accessSync(existsSync(path) ? path : dirname(path), constants.W_OK);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

async function configFiles(paths: readonly string[]): Promise<string[]> {
  // The schema is slow to load, and most commands that have no config need none.
  return paths.length > 0 ? paths.flatMap((await import('../api/internal/options.js')).filesOfConfig) : [];
}

export async function checkFiles(command: Command, { makesFolders, updates }: FileRules = {}): Promise<void> {
  const flags = command.opts<Record<string, string | string[] | undefined>>();
  const filesOf = (key: string): string[] => [flags[key] ?? []].flat();
  const configured = await configFiles(filesOf('config'));
  const outputs = outputsOf(flags);
  checkApart(outputs);
  for (const [key, path] of outputs) {
    const updated = key === 'out' ? updates : undefined;
    const sideInputs = INPUT_KEYS.filter((input) => input !== updated).flatMap(filesOf);
    // Only a file that holds a state is ever replaced by one, which `checkStatePath` sees to.
    checkNotInputs(
      { [key]: path },
      key === 'saveState' ? command.args : [...command.args, ...configured, ...sideInputs],
    );
    if (!makesFolders) checkWritable(path);
  }
}

export function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    if (codeOf(error) === 'EEXIST') throw new InputError(`${path} is a file. Name a folder.`);
    throw fileError('write', path, error);
  }
}
