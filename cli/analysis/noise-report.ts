import type { AxisNoise, NoiseResult } from '../../src/analysis/noise.js';
import { DEGREES_PER_RADIAN } from '../../src/math/angles.js';
import { significant } from '../../src/math/rounding.js';
import { mean } from '../../src/math/statistics.js';
import type { ChartBlock, Report } from '../../src/reports/report.js';
import { CONFIG_VERSION } from '../../src/config/config.js';
import { STANDARD_GRAVITY } from '../../src/sensors/units.js';
import { jsonText } from '../../src/wording.js';
import { tableText } from '../messages.js';

/** The units of data sheets, each with its factor from SI. */
const UNITS = {
  gyro: { title: 'Gyro', reading: '°/s', factor: DEGREES_PER_RADIAN, floor: '°/h', floorFactor: 3600 },
  accel: {
    title: 'Accelerometer',
    reading: 'mg',
    factor: 1000 / STANDARD_GRAVITY,
    floor: 'µg',
    floorFactor: 1000,
  },
};
const BOUND_NOTE =
  '< marks an upper bound: the curve had not turned up again. A longer recording settles it.';

type Sensor = (typeof UNITS)['gyro'] & { axes: AxisNoise[] };

function sensorsOf({ gyro, accel }: NoiseResult): Sensor[] {
  return [{ ...UNITS.gyro, axes: gyro }, ...(accel ? [{ ...UNITS.accel, axes: accel }] : [])];
}

function rowsOf({ title, reading, factor, floor, floorFactor, axes }: Sensor): string[][] {
  const bounded = (axis: AxisNoise, value: number): string =>
    `${axis.resolved ? '' : '< '}${significant(value * factor)}`;
  return [
    [title, 'x', 'y', 'z'],
    [`noise density, ${reading}/√Hz`, ...axes.map((axis) => String(significant(axis.noiseDensity * factor)))],
    [`bias instability, ${floor}`, ...axes.map((axis) => bounded(axis, axis.biasInstability * floorFactor))],
    ['at averaging time, s', ...axes.map((axis) => String(significant(axis.biasInstabilityAtS)))],
    [`bias walk, ${reading}/√s`, ...axes.map((axis) => bounded(axis, axis.biasWalk))],
  ];
}

function basisText({ durationS, rateHz }: NoiseResult): string {
  return `${significant(durationS, 4)} s at rest, at ${significant(rateHz, 4)} Hz`;
}

function notesOf(result: NoiseResult): string[] {
  return sensorsOf(result).some(({ axes }) => axes.some(({ resolved }) => !resolved)) ? [BOUND_NOTE] : [];
}

/** A file that --config takes. JSON is YAML too. */
export function configText({ settings }: NoiseResult): string {
  return jsonText({ version: CONFIG_VERSION, ...settings });
}

export function noiseText(result: NoiseResult): string {
  const table = tableText(sensorsOf(result).flatMap((sensor) => [['', '', '', ''], ...rowsOf(sensor)]));
  return [
    `${basisText(result)}\n${table}`,
    ...notesOf(result).map((note) => `${note}\n`),
    `For --config, in SI:\n${configText(result)}`,
  ].join('\n');
}

function chartOf({ reading, factor, axes }: Sensor, tausS: number[]): ChartBlock {
  const density = mean(axes.map((axis) => axis.noiseDensity)) * factor;
  return {
    type: 'chart',
    x: { label: 'Averaging time, s', log: true },
    y: { label: `Allan deviation, ${reading}`, log: true },
    series: [
      ...axes.map(({ deviations }, axis) => ({
        label: 'xyz'[axis],
        x: tausS,
        y: deviations.map((value) => value * factor),
      })),
      { label: 'white noise', style: 'dashed', x: tausS, y: tausS.map((tauS) => density / Math.sqrt(tauS)) },
    ],
  };
}

export function noiseReport(result: NoiseResult): Report {
  return {
    subtitle: [`Overlapping Allan deviation of ${basisText(result)}.`, ...notesOf(result)].join(' '),
    sections: [
      ...sensorsOf(result).map((sensor) => {
        const [columns, ...rows] = rowsOf(sensor);
        const table = {
          type: 'table' as const,
          columns: columns.with(0, ''),
          rows: rows.map((cells) => ({ cells })),
        };
        return { title: sensor.title, blocks: [chartOf(sensor, result.tausS), table] };
      }),
      { title: 'For --config, in SI', blocks: [{ type: 'text', text: configText(result), code: true }] },
    ],
  };
}
