import { fileURLToPath } from 'node:url';
import { parseSuite, runCase } from '../../dist/hil/index.js';

export const FAST = { fast: true };
export const pathOf = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Runs one case, and gives its checks by name too. */
export async function run(written, options = {}, suitePath = undefined) {
  const result = await runCase(
    parseSuite({ cases: [{ name: 'case', ...written }] }, suitePath).cases[0],
    options,
  );
  return { ...result, ...Object.fromEntries(result.checks.map((check) => [check.name, check])) };
}
