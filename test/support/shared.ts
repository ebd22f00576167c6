import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { TestContext } from 'vitest';

const folder = process.env.PLUMBLINE_DATA ?? fileURLToPath(new URL('../../../shared/data', import.meta.url));

/** The path of a third-party recording. Skips the test where those are not installed. */
export function sharedFile(context: Pick<TestContext, 'skip'>, path: string) {
  context.skip(
    !existsSync(`${folder}/${path}`),
    `needs the recordings in ../shared/data or $PLUMBLINE_DATA (${path})`,
  );
  return `${folder}/${path}`;
}

/** The rows of peers.csv, each with the path of its recording. */
export function peerRows(context: Pick<TestContext, 'skip'>) {
  const [names, ...rows] = readFileSync(sharedFile(context, 'reference/peers.csv'), 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return rows.map((row) => ({
    trial: row[0],
    path: `${folder}/reference/${row[0]}.csv.gz`,
    errors: Object.fromEntries(names.map((name, index) => [name, Number(row[index])])),
  }));
}
