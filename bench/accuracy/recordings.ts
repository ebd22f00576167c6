import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { readInput } from '../../src/files/input.js';
import { SampleStream } from '../../src/pipeline/sample-stream.js';
import { SampleStore } from '../../src/sensors/sample-store.js';

export interface Trial {
  name: string;
  /** The data set that it belongs to. */
  set: string;
  samples: SampleStore;
}

const DATA = process.env.PLUMBLINE_DATA ?? fileURLToPath(new URL('../../../../shared/data', import.meta.url));

/** The hand-held recordings, or those of cars and aircraft. */
export type Collection = 'reference' | 'travel';

/** Each trial's row of peers.csv: the published filters' errors in degrees, by column. */
export function readPeers(collection: Collection = 'reference'): Map<string, Record<string, number>> {
  if (!existsSync(`${DATA}/${collection}/peers.csv`)) {
    console.error(
      `This needs the ${collection} recordings. Set PLUMBLINE_DATA to the folder that holds ${collection}/peers.csv.`,
    );
    process.exit(2);
  }
  const [names, ...rows] = readFileSync(`${DATA}/${collection}/peers.csv`, 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return new Map(
    rows.map((row) => [row[0], Object.fromEntries(names.map((name, index) => [name, Number(row[index])]))]),
  );
}

/** The recordings whose names start with `prefix`, through the same decoder and clock as any input. */
export async function readTrials(prefix = '', collection: Collection = 'reference'): Promise<Trial[]> {
  const trials: Trial[] = [];
  for (const name of readPeers(collection).keys()) {
    if (!name.startsWith(prefix)) continue;
    const samples = new SampleStore();
    await readInput(
      `${DATA}/${collection}/${name}.csv.gz`,
      new SampleStream({}, (sample) => samples.add(sample)),
    );
    trials.push({ name, set: name.split('_')[0], samples });
  }
  return trials;
}
