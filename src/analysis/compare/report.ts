import { DEGREES_PER_RADIAN } from '../../math/angles.js';
import { createQuaternion, multiplyQuaternions } from '../../math/quaternion.js';
import { rollPitchYawDeg } from '../../math/readable.js';
import { significant } from '../../math/rounding.js';
import { createVector, vectorLength } from '../../math/vector.js';
import { selfContainedPage } from '../../reports/page.js';
import type { ChartBlock, Report, TableBlock } from '../../reports/report.js';
import type { AlignedTracks } from './align.js';
import { alignmentRows } from './alignment.js';
import type { ComparedInput, Comparison } from './comparison.js';
import { rateOfB } from './rates.js';
import { ERROR_PARTS, type ErrorSeries } from './series.js';
import { offsetAt } from './track.js';

const CHART_POINTS = 2000;
const TIME_AXIS = { label: 'time since both ran, s' };
const USE_WORDS = {
  own: 'the attitude that it holds',
  reference: 'its reference attitude',
  estimate: "Plumbline's estimate from its samples",
  smooth: "Plumbline's smoother on its samples",
};

/** The errors, and the two aligned motions on top of each other. */
export function comparisonCharts(aligned: AlignedTracks, errors: ErrorSeries): ChartBlock[] {
  const { a, b, clock, mounting, world, alignment } = aligned;
  const stepS = (alignment.toS - alignment.fromS) / CHART_POINTS;
  const x = Array.from({ length: CHART_POINTS + 1 }, (_, index) => index * stepS);
  const timesS = x.map((sinceS) => alignment.fromS + sinceS);
  const [q, rate] = [createQuaternion(), createVector()];
  const windowS = Math.max(0.05, a.stepS, b.stepS);
  const speed = (isKnown: boolean): number => (isKnown ? vectorLength(rate) * DEGREES_PER_RADIAN : NaN);
  const anglesOfA = timesS.map((timeS) => (a.attitudeAt(q, timeS) ? rollPitchYawDeg(q) : undefined));
  const anglesOfB = timesS.map((timeS) =>
    b.attitudeAt(q, timeS - offsetAt(clock, timeS))
      ? rollPitchYawDeg(multiplyQuaternions(q, world, multiplyQuaternions(q, q, mounting)))
      : undefined,
  );
  const both = (title: string, label: string, ofA: number[], ofB: number[]): ChartBlock => ({
    type: 'chart',
    title,
    x: TIME_AXIS,
    y: { label, leastSpan: 1 },
    series: [
      { label: 'A', color: 2, x, y: ofA },
      { label: 'B, aligned', color: 3, style: 'dashed', x, y: ofB },
    ],
  });
  return [
    {
      type: 'chart',
      title: 'Error',
      x: TIME_AXIS,
      y: { label: 'degrees', min: 0, leastSpan: 0.1 },
      series: ERROR_PARTS.map((label, index) => ({ label, color: 2 - index, ...errors[label].points() })),
    },
    both(
      'Speed of rotation',
      '°/s',
      timesS.map((timeS) => speed(a.rateAt(rate, timeS, windowS))),
      timesS.map((timeS) => speed(rateOfB(rate, b, clock, timeS, windowS))),
    ),
    ...['Roll', 'Pitch', 'Yaw'].map((title, axis) =>
      both(
        title,
        'degrees',
        anglesOfA.map((angles) => angles?.[axis] ?? NaN),
        anglesOfB.map((angles) => angles?.[axis] ?? NaN),
      ),
    ),
  ];
}

function inputLines({ a, b, rows, fromS, toS }: Comparison): string[] {
  const line = (side: string, { name, use, rows, rateHz }: ComparedInput): string =>
    `${side}: ${name}, ${USE_WORDS[use]} (${rows} rows, ${significant(rateHz, 4)} Hz)`;
  const span = `${fromS.toFixed(3)} to ${toS.toFixed(3)} s`;
  return [line('A', a), line('B', b), `Compared at ${rows} moments, from ${span} on A's clock.`];
}

function errorRows(comparison: Comparison): string[][] {
  return [
    ['error in degrees', ...ERROR_PARTS],
    ['RMS', ...ERROR_PARTS.map((part) => comparison[`${part}RmsDeg`].toFixed(3))],
    ['worst', ...ERROR_PARTS.map((part) => comparison[`${part}MaxDeg`].toFixed(3))],
  ];
}

/** A comparison as `plumbline compare` prints it. */
export function comparisonText(comparison: Comparison): string {
  const alignment = alignmentRows(comparison).map(
    ([name, value, basis]) => `${name.padEnd(21)}${value.padEnd(27)} ${basis}`,
  );
  const errors = errorRows(comparison).map(
    ([name, ...values]) => name.padEnd(16) + values.map((value) => value.padStart(13)).join(''),
  );
  return [inputLines(comparison), alignment, errors].map((lines) => `${lines.join('\n')}\n`).join('\n');
}

/** One HTML file that works offline, with the errors and both motions against time. */
export function comparisonPage(comparison: Comparison): string {
  const table = ([columns, ...rows]: string[][]): TableBlock => ({
    type: 'table',
    columns,
    rows: rows.map((cells) => ({ cells })),
  });
  const { notices, charts = [] } = comparison;
  const texts = [...inputLines(comparison), ...notices.map(({ level, message }) => `${level}: ${message}`)];
  const report: Report = {
    sections: [
      {
        title: 'Alignment',
        verdict: notices.some(({ level }) => level === 'warning') ? 'warn' : undefined,
        blocks: [
          ...texts.map((text) => ({ type: 'text' as const, text })),
          table([['A against B', 'value', 'basis'], ...alignmentRows(comparison)]),
        ],
      },
      { title: 'What remains', blocks: [table(errorRows(comparison)), ...charts.slice(0, 1)] },
      { title: 'The two motions', blocks: charts.slice(1) },
    ],
  };
  return selfContainedPage('report', 'Plumbline comparison', report);
}
