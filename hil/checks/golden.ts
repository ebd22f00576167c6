import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { z } from 'zod';
import { Series } from '../../src/analysis/compare/series.js';
import { parseWith } from '../../src/config/config-file.js';
import { checkVersion, fileError, InputError } from '../../src/errors.js';
import { replaceFile } from '../../src/files/replace-file.js';
import { DEGREES_PER_RADIAN } from '../../src/math/angles.js';
import { rounded } from '../../src/math/rounding.js';
import { median } from '../../src/math/statistics.js';
import { EvenSample } from '../batches.js';
import { quantityText } from '../reports/wording.js';
import type { Checks } from '../suite-schema.js';
import { cannotJudge, errorBetween, isWithin, judge, timeChart, type Check, type Findings } from './judge.js';

const FORMAT = 'plumbline-golden';
const VERSION = 1;
/** A little under 1/25 s, so that a 25 Hz stream is kept whole. */
const ROW_STEP_S = 0.039;
/** A run that lacks more of the golden run's rows than this, or runs on for that much longer, is another run. */
const LEAST_OVERLAP = 0.9;
/** A time and a quaternion. */
const ROW_SIZE = 5;

const goldenSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  rows: z.array(z.array(z.number()).length(ROW_SIZE)).min(1),
});

type Limits = NonNullable<Checks['golden']>;

const isRow = (row: unknown): boolean =>
  Array.isArray(row) && row.length === ROW_SIZE && row.every(Number.isFinite);

/** The rows, one after another. Undefined if there is no such file. */
export function readGolden(path: string): Float64Array | undefined {
  if (!existsSync(path)) return undefined;
  let contents: { rows?: number[][] } | null;
  try {
    contents = JSON.parse(new TextDecoder().decode(readFileSync(path))) as typeof contents;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw fileError('read', path, error);
    throw new InputError(
      `${path} is not a golden run in UTF-8 JSON. Restore it, or remove it and use --update.`,
    );
  }
  checkVersion(contents, VERSION, path);
  const rows = contents?.rows ?? [];
  // The schema would copy every row, so it sees them all only where it has one to complain of.
  const isSound = Array.isArray(rows) && rows.every(isRow);
  parseWith(
    goldenSchema,
    isSound ? { ...contents, rows: rows.slice(0, 1) } : contents,
    `${path} is not a golden run`,
  );
  const values = new Float64Array(ROW_SIZE * rows.length);
  rows.forEach((row, index) => values.set(row, ROW_SIZE * index));
  return values;
}

/** Gathers a new golden run, one row a line, so that a change shows in a diff. */
class GoldenWriter {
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
    const head = `"format": "${FORMAT}",\n"version": ${VERSION},\n"columns": ["time_s", "qw", "qx", "qy", "qz"]`;
    try {
      mkdirSync(dirname(path), { recursive: true });
    } catch (error) {
      throw fileError('write', path, error);
    }
    replaceFile(path, `{\n${head},\n"rows": [\n${this.#parts.join('')}${this.#lines.join('')}\n]\n}\n`);
  }
}

/** Finds the tick nearest to each golden row, and the angle between the two. */
class GoldenComparison {
  readonly #golden: Float64Array;
  readonly #limits: Limits;
  /** For each golden row: how far in time its tick is, and the angle in degrees. */
  readonly #apartS: Float64Array;
  readonly #anglesDeg: Float64Array;
  readonly #stepsS = new EvenSample<number>();
  #next = 0;
  #before: { timeS: number; quaternion: number[] } | undefined;
  #endS = 0;

  constructor(golden: Float64Array, limits: Limits) {
    this.#golden = golden;
    this.#limits = limits;
    this.#apartS = new Float64Array(golden.length / ROW_SIZE).fill(Infinity);
    this.#anglesDeg = new Float64Array(golden.length / ROW_SIZE);
  }

  add(timeS: number, quaternion: number[]): void {
    const before = this.#before;
    if (before) this.#stepsS.add(timeS - before.timeS);
    if (isWithin(timeS, this.#limits)) this.#endS = timeS;
    for (; this.#golden[ROW_SIZE * this.#next] <= timeS; this.#next++) {
      if (before) this.#offer(this.#next, before.timeS, before.quaternion);
      this.#offer(this.#next, timeS, quaternion);
    }
    this.#before = { timeS, quaternion };
  }

  finish(): Findings {
    const limits = this.#limits;
    if (this.#before && this.#next < this.#apartS.length)
      this.#offer(this.#next, this.#before.timeS, this.#before.quaternion);
    const reachS = this.#stepsS.items.length > 0 ? 0.51 * median(this.#stepsS.items) : 1e-6;
    const distance = new Series();
    let [rows, goldenEndS] = [0, 0];
    this.#apartS.forEach((apartS, row) => {
      const timeS = this.#golden[ROW_SIZE * row];
      if (!isWithin(timeS, limits)) return;
      [rows, goldenEndS] = [rows + 1, timeS];
      if (apartS <= reachS) distance.add(timeS, this.#anglesDeg[row]);
    });
    if (distance.count < Math.max(1, LEAST_OVERLAP * rows))
      return cannotJudge(
        'golden',
        limits,
        `the run has only ${distance.count} of the golden run's ${rows} rows`,
      );
    if (goldenEndS + ROW_STEP_S < LEAST_OVERLAP * this.#endS)
      return cannotJudge(
        'golden',
        limits,
        `the golden run ends at ${quantityText(goldenEndS, 's')}, well before this one`,
      );
    const checks = judge('golden', limits, { maxDeg: distance.worst });
    return { checks, charts: [timeChart('Distance from the golden run', '°', { distance }, checks)] };
  }

  #offer(row: number, timeS: number, quaternion: number[]): void {
    const at = ROW_SIZE * row;
    const apartS = Math.abs(timeS - this.#golden[at]);
    if (apartS >= this.#apartS[row]) return;
    this.#apartS[row] = apartS;
    this.#anglesDeg[row] =
      errorBetween(quaternion, this.#golden.subarray(at + 1, at + ROW_SIZE)).totalRad * DEGREES_PER_RADIAN;
  }
}

/** With `update`, it says how far the run has moved, stores it, and passes. */
export function goldenCheck(limits: Limits, path: string, update: boolean): Check {
  const golden = readGolden(path);
  const comparison = golden && new GoldenComparison(golden, limits);
  const writer = update ? new GoldenWriter() : undefined;
  return {
    add({ timeS, quaternion }) {
      if (!quaternion) return;
      comparison?.add(timeS, quaternion);
      writer?.add(timeS, quaternion);
    },
    finish() {
      const absent = update ? 'there was none before' : `there is no ${path} yet; --update makes it`;
      const findings = comparison?.finish() ?? cannotJudge('golden', limits, absent);
      if (!writer) return findings;
      writer.write(path);
      for (const check of findings.checks) {
        check.verdict = 'pass';
        check.note = `wrote ${path}; ${check.note ?? `it moved by up to ${quantityText(check.value, '°')}`}`;
      }
      return findings;
    },
  };
}
