// How many of strangers' logs read right with no flags. It needs the shared data, whose indexes give the right values.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../src/errors.js';
import { readInput } from '../src/files/input.js';
import { median } from '../src/math/statistics.js';
import { SampleStream, type StreamOptions } from '../src/pipeline/sample-stream.js';
import type { Notice } from '../src/sensors/notice.js';

/** The two indexes spell these differently. */
interface Expected {
  samples?: number;
  rate_hz?: number;
  first_gyro?: number[];
  first_gyro_rad_s?: number[];
  first_accel?: number[];
  first_accel_m_s2?: number[];
  gyro_tolerance?: number;
  accel_tolerance?: number;
  skipped?: number;
  gaps?: number;
  truth?: string;
  max_heading_error_deg?: number;
}

export interface LogCase {
  name: string;
  path: string;
  /** A text describes a refusal or a count. */
  expected: Expected | string;
  /** What the file cannot tell: the rate of samples without a time, or the unit of a counter. */
  options: StreamOptions;
}

export type Outcome =
  | 'right'
  | 'right, with a warning'
  | 'rightly refused'
  | 'wrong, with a warning'
  | 'refused'
  | 'wrong in silence';

export function logCases(data: string): LogCase[] {
  const entriesOf = (folder: string): LogCase[] => {
    const index = join(data, folder, 'index.json');
    type Entry = { name?: string; file?: string; flags?: string[]; expected: Expected | string };
    const entries = existsSync(index) ? (JSON.parse(readFileSync(index, 'utf8')) as Entry[]) : [];
    return entries.map(({ name, file = name ?? '', flags = [], expected }) => {
      const given = (flag: string): string | undefined =>
        flags.includes(flag) ? flags[flags.indexOf(flag) + 1] : undefined;
      const options = { rateHz: Number(given('--rate-hz')) || undefined, timeUnit: given('--time-unit') };
      return { name: `${folder}/${file}`, path: join(data, folder, file), expected, options };
    });
  };
  // Those with a true attitude are about the estimator.
  return [...entriesOf('logs'), ...entriesOf('reported')].filter(
    ({ expected }) => !(expected as Expected).truth,
  );
}

function differences(
  expected: Expected | string,
  rows: readonly number[][],
  counts: { skipped: number; gaps: number },
): string[] {
  if (typeof expected === 'string') {
    const samples = Number(/^(\d+) samples/.exec(expected)?.[1] ?? rows.length);
    const isHalfZero = median(rows.map((row) => Math.hypot(...row.slice(4)))) < 1;
    return [
      /refusal/.test(expected) && 'not refused',
      rows.length !== samples && `${rows.length} samples`,
      isHalfZero && 'no gravity',
    ].filter((text) => text !== false);
  }
  const differs = (
    found: readonly number[],
    wanted: readonly number[] | undefined,
    tolerance = 1e-5,
  ): boolean =>
    wanted?.some((value, axis) => !(Math.abs(found[axis] - value) <= tolerance + 1e-3 * Math.abs(value))) ??
    false;
  const steps = rows.slice(1).map((row, at) => row[0] - rows[at][0]);
  // The index gives the mean rate, or that of the median step where the clock jumps.
  const rates = [steps.length / (rows[rows.length - 1][0] - rows[0][0]), 1 / median(steps)];
  const {
    samples = rows.length,
    rate_hz: rateHz = rates[0],
    skipped = counts.skipped,
    gaps = counts.gaps,
  } = expected;
  return [
    rows.length !== samples && `${rows.length} samples`,
    rates.every((rate) => Math.abs(rate / rateHz - 1) > 0.02) && `${rates[0].toPrecision(4)} Hz`,
    differs(rows[0].slice(1, 4), expected.first_gyro ?? expected.first_gyro_rad_s, expected.gyro_tolerance) &&
      `gyro ${rows[0].slice(1, 4)}`,
    differs(rows[0].slice(4), expected.first_accel ?? expected.first_accel_m_s2, expected.accel_tolerance) &&
      `accel ${rows[0].slice(4)}`,
    (counts.skipped !== skipped || counts.gaps !== gaps) && `${counts.skipped} skipped, ${counts.gaps} gaps`,
  ].filter((text) => text !== false);
}

export async function judgeLog({
  path,
  expected,
  options,
}: LogCase): Promise<{ outcome: Outcome; detail: string; notices: Notice[] }> {
  const rows: number[][] = [];
  const notices: Notice[] = [];
  const stream = new SampleStream(
    options,
    ({ timeS, gyro, accel }) => void rows.push([timeS, ...gyro, ...accel]),
    {
      onNotice: (notice) => void notices.push(notice),
    },
  );
  try {
    const wrong = differences(expected, rows, await readInput(path, stream));
    const warnings = notices.filter(({ level }) => level === 'warning').map(({ code }) => code);
    const detail = [...wrong, ...warnings].join('; ');
    if (wrong.length === 0)
      return { outcome: warnings.length > 0 ? 'right, with a warning' : 'right', detail, notices };
    return { outcome: warnings.length > 0 ? 'wrong, with a warning' : 'wrong in silence', detail, notices };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const isRight =
      typeof expected === 'string' && /refusal/.test(expected) && !/No known format/.test(error.message);
    return {
      outcome: isRight ? 'rightly refused' : 'refused',
      detail: error.message.replace(path, 'It'),
      notices,
    };
  }
}

if (process.argv[1]?.endsWith('logs.js')) {
  const data = process.argv[2] ?? '../shared/data';
  const tally = new Map<Outcome, number>();
  const cases = logCases(data);
  for (const entry of cases) {
    const { outcome, detail } = await judgeLog(entry);
    tally.set(outcome, (tally.get(outcome) ?? 0) + 1);
    console.log(`${entry.name.padEnd(34)}${outcome.padEnd(23)}${detail.slice(0, 160)}`.trimEnd());
  }
  if (cases.length === 0)
    console.log(`There are no logs in ${data}. Name the folder that holds logs/index.json.`);
  else
    console.log(
      `\nOf ${cases.length}: ${[...tally].map(([outcome, count]) => `${count} ${outcome}`).join('; ')}.`,
    );
  if (tally.has('wrong in silence')) process.exitCode = 1;
}
