// Which cases a command line means.
import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../src/errors.js';
import { printable, suggest } from '../src/wording.js';
import { loadSuite, type Suite } from './suite.js';

const SHIPPED_FOLDER = fileURLToPath(new URL('../../hil/suites', import.meta.url));

/** The suites that come with Plumbline. */
export function shippedNames(): string[] {
  return readdirSync(SHIPPED_FOLDER).flatMap((file) =>
    file.endsWith('.yaml') ? basename(file, '.yaml') : [],
  );
}

function suitePath(name: string): string {
  if (shippedNames().includes(name)) return join(SHIPPED_FOLDER, `${name}.yaml`);
  if (existsSync(name) || /[./\\]/.test(name)) return name;
  throw new InputError(
    `"${printable(name)}" is neither a file nor a suite of Plumbline's. ${suggest(name, shippedNames())}`,
  );
}

/**
 * Reads several suites as one: files, or those that come with Plumbline by name. `only` keeps the cases with that text
 * in their names, and it is an error if there is none. `files` are all that the suites read.
 */
export function loadSuites(names: readonly string[], only = ''): Suite & { files: string[] } {
  const paths = names.map(suitePath);
  const all = paths.flatMap((path) => loadSuite(path).cases);
  const cases = all.filter(({ name }) => name.toLowerCase().includes(only.toLowerCase()));
  if (cases.length > 0) return { cases, files: [...paths, ...cases.flatMap(({ inputFiles }) => inputFiles)] };
  const choices = all.map(({ name }) => printable(name));
  throw new InputError(
    `--only matches nothing: no case has "${printable(only)}" in its name. ${suggest(only, choices)}`,
  );
}
