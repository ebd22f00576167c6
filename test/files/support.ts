import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32, deflateRawSync } from 'node:zlib';
import { expect } from 'vitest';
import { readInput } from '../../src/files/input.js';
import type { InputOptions } from '../../src/pipeline/options.js';
import { SampleStream } from '../../src/pipeline/sample-stream.js';
import { Sample } from '../../src/sensors/sample.js';
import { temporary } from '../support/cli.js';

export const G = 9.80665;
export const DEGREE = Math.PI / 180;

export async function readLog(path: string, options: InputOptions = {}) {
  const samples: Sample[] = [];
  const notices: string[] = [];
  const stream = new SampleStream(options, (sample) => samples.push(new Sample().copyFrom(sample)), {
    onNotice: ({ level, message }) => notices.push(`${level}: ${message}`),
  });
  const counts = await readInput(path, stream);
  return { samples, counts, said: notices.join('\n') };
}

export function readText(contents: string | Uint8Array, options?: InputOptions, name = 'log.csv') {
  return readLog(temporary(name, contents), options);
}

export function near(values: number[], digits = 9) {
  return values.map((value) => expect.closeTo(value, digits));
}

export function lines(count: number, line: (index: number) => string) {
  return Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');
}

export function folderOf(files: Record<string, string | Uint8Array>) {
  const folder = temporary('log');
  mkdirSync(folder);
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

/** A little-endian whole number. */
export function whole(value: number, size: number) {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return bytes.subarray(0, size);
}

export function zipOf(files: Record<string, string | Uint8Array>) {
  let body = Buffer.alloc(0);
  const index: Buffer[] = [];
  for (const [name, contents] of Object.entries(files)) {
    const [plain, packed] = [Buffer.from(contents), deflateRawSync(contents, { level: 4 })];
    const facts = Buffer.concat([
      whole(20, 4),
      whole(8, 6),
      whole(crc32(plain), 4),
      whole(packed.length, 4),
      whole(plain.length, 4),
      whole(name.length, 4),
    ]);
    index.push(
      Buffer.from('PK\x01\x02\x14\0'),
      facts,
      Buffer.alloc(10),
      whole(body.length, 4),
      Buffer.from(name),
    );
    body = Buffer.concat([body, Buffer.from('PK\x03\x04'), facts, Buffer.from(name), packed]);
  }
  const [directory, count] = [Buffer.concat(index), whole(Object.keys(files).length, 2)];
  return Buffer.concat([
    body,
    directory,
    Buffer.from('PK\x05\x06\0\0\0\0'),
    count,
    count,
    whole(directory.length, 4),
    whole(body.length, 6),
  ]);
}
