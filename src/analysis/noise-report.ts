// The results of `noise` as tables, a page and settings files.
import { InputError } from '../errors.js';
import type { AxisNoise, NoiseResult } from './noise.js';
import { DEGREES_PER_RADIAN } from '../math/angles.js';
import { significant } from '../math/rounding.js';
import { mean } from '../math/statistics.js';
import type { ChartBlock, Report } from '../reports/report.js';
import { CONFIG_VERSION } from '../config/config.js';
import { STANDARD_GRAVITY } from '../sensors/units.js';
import { jsonText } from '../wording.js';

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

/** The imu.yaml of Kalibr, whose densities are those of continuous time, as ours are. Each is the RMS of three axes. */
export function kalibrText({ gyro, accel, rateHz, durationS }: NoiseResult, topic = '/imu0'): string {
  if (!accel)
    throw new InputError(
      "Kalibr's imu.yaml needs an accelerometer, and the input has none. Leave out --kalibr.",
    );
  const linesOf = (sensor: string, axes: AxisNoise[], densityUnit: string, walkUnit: string): string[] => {
    const [density, walk] = (['noiseDensity', 'biasWalk'] as const).map((term) =>
      Math.sqrt(mean(axes.map((axis) => axis[term] ** 2))),
    );
    if (!(density > 0 && walk > 0))
      throw new InputError(
        `The ${sensor} shows no noise, and Kalibr cannot work with zeros. Turn off any dead band in the device.`,
      );
    const bound = axes.every(({ resolved }) => resolved)
      ? ''
      : '; an upper bound, which a longer recording would settle';
    return [
      `${sensor}_noise_density: ${density.toExponential(3)} # ${densityUnit}`,
      `${sensor}_random_walk: ${walk.toExponential(3)} # ${walkUnit}${bound}`,
    ];
  };
  return [
    `# From ${significant(durationS, 4)} s at rest. A sensor that moves and warms up is noisier.`,
    ...linesOf('accelerometer', accel, 'm/s^2/sqrt(Hz)', 'm/s^3/sqrt(Hz)'),
    ...linesOf('gyroscope', gyro, 'rad/s/sqrt(Hz)', 'rad/s^2/sqrt(Hz)'),
    `rostopic: ${JSON.stringify(topic)}`,
    `update_rate: ${rateHz.toFixed(1)} # Hz\n`,
  ].join('\n');
}

/** For a terminal: what the figures rest on, their table, and the notes below it. */
export function noiseTable(result: NoiseResult): { basis: string; rows: string[][]; notes: string[] } {
  const rows = sensorsOf(result).flatMap((sensor) => [['', '', '', ''], ...rowsOf(sensor)]);
  return { basis: basisText(result), rows, notes: notesOf(result) };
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

export function noisePage(result: NoiseResult): Report {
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
