import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** The size and time of every file at or under these paths. */
function survey(paths) {
  return paths.flatMap((path) => {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) return survey(readdirSync(path).map((name) => join(path, name)));
    return [`${path} ${stats?.size} ${stats?.mtimeMs}`];
  });
}

/**
 * Runs a step of the build, unless its inputs are as they were when it last succeeded. The step may return
 * further inputs that it found on the way.
 */
export async function unlessUnchanged(name, inputs, step) {
  const stampPath = `dist/${name}.stamp`;
  const before = survey(inputs);
  const last = existsSync(stampPath) ? JSON.parse(readFileSync(stampPath, 'utf8')) : {};
  if (last.files === [...before, ...survey(last.found ?? [])].join('\n')) return;
  const found = (await step()) ?? [];
  writeFileSync(stampPath, JSON.stringify({ found, files: [...before, ...survey(found)].join('\n') }));
}
