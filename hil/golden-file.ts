import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { z } from 'zod';
import { parseWith } from '../src/config/config-file.js';
import { checkVersion, fileError, InputError } from '../src/errors.js';
import { replaceFile } from '../src/files/replace-file.js';
import { rounded } from '../src/math/rounding.js';
import { parseJson } from '../src/wording.js';

const FORMAT = 'plumbline-golden';
const VERSION = 1;
/** A little under 1/25 s, so that a 25 Hz stream is kept whole. */
export const ROW_STEP_S = 0.039;
/** A time and a quaternion. */
export const ROW_SIZE = 5;

const goldenSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  rows: z.array(z.array(z.number()).length(ROW_SIZE)).min(1),
});

const HEAD = `{\n"format": "${FORMAT}",\n"version": ${VERSION},\n"columns": ["time_s", "qw", "qx", "qy", "qz"],\n"rows": [\n`;
const TAIL = '\n]\n}\n';
const PIECE_BYTES = 1 << 16;

/** A file as it was written is parsed in pieces, as hours of rows take many times their size as objects. */
function rowsAsWritten(bytes: Buffer): Float64Array | undefined {
  const end = bytes.length - TAIL.length;
  if (bytes.toString('utf8', 0, HEAD.length) !== HEAD || bytes.toString('utf8', end) !== TAIL)
    return undefined;
  let lines = 0;
  for (let at = HEAD.length; at <= end; at = bytes.indexOf('\n', at) + 1) lines++;
  const values = new Float64Array(ROW_SIZE * lines);
  let count = 0;
  for (let from = HEAD.length, to; from < end; from = to + 1) {
    to = bytes.indexOf(',\n', from + PIECE_BYTES);
    if (to < 0) to = end;
    const { data: rows } = goldenSchema.shape.rows.safeParse(
      parseJson(`[${bytes.toString('utf8', from, to)}]`),
    );
    if (!rows || count + rows.length > lines) return undefined;
    for (const row of rows) values.set(row, ROW_SIZE * count++);
  }
  return count === lines ? values : undefined;
}

function rowsOfAnyLayout(bytes: Buffer, path: string): Float64Array {
  const contents = parseJson(new TextDecoder().decode(bytes));
  if (contents === undefined)
    throw new InputError(
      `${path} is not a golden run in UTF-8 JSON. Restore it, or remove it and use --update.`,
    );
  checkVersion(contents, VERSION, path);
  return Float64Array.from(parseWith(goldenSchema, contents, `${path} is not a golden run`).rows.flat());
}

/** The rows, one after another. Undefined if there is no such file. */
export function readGolden(path: string): Float64Array | undefined {
  if (!existsSync(path)) return undefined;
  try {
    const bytes = readFileSync(path);
    return rowsAsWritten(bytes) ?? rowsOfAnyLayout(bytes, path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** Gathers a new golden run, one row a line, so that a change shows in a diff. */
export class GoldenWriter {
  readonly #parts: Buffer[] = [];
  readonly #lines: string[] = [];
  #keptS = -Infinity;

  add(timeS: number, quaternion: number[]): void {
    if (timeS - this.#keptS < ROW_STEP_S) return;
    const row = JSON.stringify([timeS, ...quaternion].map((value) => rounded(value, 8)));
    this.#lines.push(this.#keptS === -Infinity ? row : `,\n${row}`);
    this.#keptS = timeS;
    if (this.#lines.length === 1000) this.#parts.push(Buffer.from(this.#lines.splice(0).join('')));
  }

  write(path: string): void {
    try {
      mkdirSync(dirname(path), { recursive: true });
    } catch (error) {
      throw fileError('write', path, error);
    }
    replaceFile(
      path,
      Buffer.concat([Buffer.from(HEAD), ...this.#parts, Buffer.from(this.#lines.join('') + TAIL)]),
    );
  }
}
