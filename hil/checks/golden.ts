import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { z } from 'zod';
import { checkVersion, fileError, InputError } from '../../src/errors.js';
import { replaceFile } from '../../src/files/replace-file.js';
import { DEGREES_PER_RADIAN } from '../../src/math/angles.js';
import { rounded } from '../../src/math/rounding.js';
import { medianStep } from '../../src/math/statistics.js';
import { intervalAt } from '../../src/motion/times.js';
import { parseWith } from '../../src/config/config-file.js';
import { quantityText } from '../reports/wording.js';
import type { Checks } from '../suite-schema.js';
import type { Tick } from '../unpaced.js';
import { errorBetween } from './accuracy.js';
import { cannotJudge, judge, timeChart, within, worstOf, type Findings, type Series } from './judge.js';

const FORMAT = 'plumbline-golden';
const VERSION = 1;
/** A little under 1/25 s, so that a 25 Hz stream is kept whole. */
const ROW_STEP_S = 0.039;
/** A run that lacks more of the golden run's rows than this, or runs on for that much longer, is another run. */
const LEAST_OVERLAP = 0.9;

const goldenSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  rows: z.array(z.array(z.number()).length(5)).min(1),
});

type GoldenRow = Pick<Tick, 'timeS' | 'quaternion'>;
type Limits = NonNullable<Checks['golden']>;

/** Undefined if there is no such file. */
export function readGolden(path: string): GoldenRow[] | undefined {
  if (!existsSync(path)) return undefined;
  let contents: unknown;
  try {
    contents = JSON.parse(new TextDecoder().decode(readFileSync(path)));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw fileError('read', path, error);
    throw new InputError(
      `${path} is not a golden run in UTF-8 JSON. Restore it, or remove it and use --update.`,
    );
  }
  checkVersion(contents, VERSION, path);
  const { rows } = parseWith(goldenSchema, contents, `${path} is not a golden run`);
  return rows.map(([timeS, ...quaternion]) => ({ timeS, quaternion }));
}

/** One row a line, so that a change shows in a diff. */
function writeGolden(path: string, ticks: readonly Tick[]): void {
  let keptS = -Infinity;
  const kept = ticks.filter(({ timeS }) => timeS - keptS >= ROW_STEP_S && (keptS = timeS) >= 0);
  const lines = kept.map(({ timeS, quaternion }) =>
    JSON.stringify([timeS, ...quaternion].map((value) => rounded(value, 8))),
  );
  const head = `"format": "${FORMAT}",\n"version": ${VERSION},\n"columns": ["time_s", "qw", "qx", "qy", "qz"]`;
  try {
    mkdirSync(dirname(path), { recursive: true });
  } catch (error) {
    throw fileError('write', path, error);
  }
  replaceFile(path, `{\n${head},\n"rows": [\n${lines.join(',\n')}\n]\n}\n`);
}

/** The angle from each golden row to the tick at its time, for the rows that have one. */
function distances(golden: readonly GoldenRow[], ticks: readonly Tick[]): Series {
  const timesS = Float64Array.from(ticks, ({ timeS }) => timeS);
  const reachS = ticks.length > 1 ? 0.51 * medianStep(timesS) : 1e-6;
  const series: Series = { timesS: [], values: [] };
  for (const { timeS, quaternion } of golden) {
    const before = intervalAt(timesS, timeS);
    const nearest = timesS[before + 1] - timeS < timeS - timesS[before] ? before + 1 : before;
    if (!(Math.abs(timesS[nearest] - timeS) <= reachS)) continue;
    series.timesS.push(timeS);
    series.values.push(errorBetween(ticks[nearest].quaternion, quaternion).totalRad * DEGREES_PER_RADIAN);
  }
  return series;
}

function compare(stored: readonly GoldenRow[], ticks: readonly Tick[], limits: Limits): Findings {
  const golden = within(stored, limits);
  const distance = distances(golden, ticks);
  if (distance.values.length < Math.max(1, LEAST_OVERLAP * golden.length))
    return cannotJudge(
      'golden',
      limits,
      `the run has only ${distance.values.length} of the golden run's ${golden.length} rows`,
    );
  const goldenEndS = golden[golden.length - 1].timeS;
  const endS = within(ticks, limits).at(-1)?.timeS ?? 0;
  if (goldenEndS + ROW_STEP_S < LEAST_OVERLAP * endS)
    return cannotJudge(
      'golden',
      limits,
      `the golden run ends at ${quantityText(goldenEndS, 's')}, well before this one`,
    );
  const checks = judge('golden', limits, { maxDeg: worstOf(distance) });
  return { checks, charts: [timeChart('Distance from the golden run', '°', { distance }, checks)] };
}

/** With `update`, it says how far the run has moved, stores it, and passes. */
export function checkGolden(ticks: readonly Tick[], limits: Limits, path: string, update: boolean): Findings {
  const golden = readGolden(path);
  const findings = golden
    ? compare(golden, ticks, limits)
    : cannotJudge(
        'golden',
        limits,
        update ? 'there was none before' : `there is no ${path} yet; --update makes it`,
      );
  if (!update) return findings;
  writeGolden(path, ticks);
  for (const check of findings.checks) {
    check.verdict = 'pass';
    check.note = `wrote ${path}; ${check.note ?? `it moved by up to ${quantityText(check.value, '°')}`}`;
  }
  return findings;
}
