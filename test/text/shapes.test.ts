// One known motion, written in the ways that strangers write theirs. Each must read right with no flags.
import { describe, expect, test } from 'vitest';
import type { Sample } from '../../src/sensors/sample.js';
import { readText } from '../files/support.js';
import { convert } from '../support/devices.js';
import { each, spellings, waved, type Spelt } from './support.js';

const MOMENTS = waved();
/** A name, the opening, a record, and what it has besides a gyro and an accelerometer: t a time, m a field. */
type Shape = [string, string, (v: Spelt) => string, string];

const names = (...patterns: string[]) =>
  patterns.map((pattern) => (/[@^#]/.test(pattern) ? each(pattern) : pattern)).join();
const minus = (values: string[]) => values.map((value) => -value);
const ZEROS = '0,0,0';

const TABLES: Shape[] = [
  ['steps for a time', 'dt,ax,ay,az,gx,gy,gz', (v) => `0.02,${v.a},${v.w}`, 't'],
  ['a rate above the header', 'Sample rate: 50 Hz\nax,ay,az,gx,gy,gz', (v) => `${v.a},${v.w}`, 't'],
  [
    'a clock in parts',
    'Minute,Second,Microsecond,ax,ay,az,gx,gy,gz',
    (v) => `${v.clock.slice(3).replace(/[:.]/g, ',')}000,${v.a},${v.w}`,
    't',
  ],
  ['fewer names than fields', 't,ax,ay,az,gx,gy,gz', (v) => `${v.s},${v.a},${v.w},walk,1`, 't'],
  [
    'names with a chip',
    names('Time', 'MPL_Accelerometer.@', 'MPL_Gyroscope.@', 'MPL_Linear_Acceleration.@'),
    (v) => `${v.ms},${v.a},${v.w},${ZEROS}`,
    't',
  ],
  [
    'axes in front',
    names('time_usec', '@acc', '@gyro', '@mag'),
    (v) => `${v.ms * 1000},${v.a},${v.w},${v.m}`,
    'tm',
  ],
  [
    'MetaWear',
    names('epoch (ms),elapsed (s)', 'acc @-axis (g)', 'gyro @-axis (deg/s)'),
    (v) => `${1.7e12 + v.ms},${v.s},${v.g},${v.dps}`,
    't',
  ],
  [
    'indexes',
    names('TimeUS', 'imu.gyro[#]', 'imu.accel[#]', 'gyro_bias[#]'),
    (v) => `${v.ms * 1000},${v.w},${v.a},${ZEROS}`,
    't',
  ],
  [
    'a unit within the name',
    names('t_ms', 'accel_mg_@', 'gyro_dps_@'),
    (v) => `${v.ms},${v.mg},${v.dps}`,
    't',
  ],
  [
    'raw beside scaled',
    names('millis', 'raw_a@', 'raw_g@', 'a@', 'g@'),
    (v) => `${v.ms},${v.aRaw},${v.wRaw},${v.g},${v.dps}`,
    't',
  ],
  ['g with rad/s', names('timestamp', 'accel_@', 'gyro_@'), (v) => `${v.s},${v.g},${v.w}`, 't'],
  ['m/s² with deg/s', names('timestamp', 'accel_@', 'gyro_@'), (v) => `${v.s},${v.a},${v.dps}`, 't'],
  [
    'mg with mdps',
    names('timestamp', 'accel_@', 'gyro_@'),
    (v) => `${v.s},${v.mg},${v.dps.map((rate) => Math.round(1000 * +rate))}`,
    't',
  ],
  [
    'a data frame',
    names(',label', 'Acc ^', 'Gyr ^', 'Date Time'),
    (v) => `${v.i},walk,${v.a},${v.w},${v.iso.replace('T', ' ')}`,
    't',
  ],
  [
    'angles beside the rates',
    names('time', 'Gyro Angle ^', 'Gyro ^', 'Accel ^', 'roll,pitch,yaw'),
    (v) => `${v.s},5,6,7,${v.dps},${v.g},1,2,3`,
    't',
  ],
  [
    'rates by their angles',
    names('time', 'gyro_roll,gyro_pitch,gyro_yaw', 'acc_@'),
    (v) => `${v.s},${v.w},${v.a}`,
    't',
  ],
  [
    'ROS 2 in PlotJuggler',
    names('__time', '/imu/angular_velocity/@', '/imu/linear_acceleration/@'),
    (v) => `${1.7e9 + +v.s},${v.w},${v.a}`,
    't',
  ],
  [
    'seconds and nanoseconds',
    names('header.stamp.sec,header.stamp.nanosec', 'angular_velocity.@', 'linear_acceleration.@'),
    (v) => `${1.7e9 + Math.floor(v.ms / 1000)},${(v.ms % 1000) * 1e6},${v.w},${v.a}`,
    't',
  ],
  [
    'a date beside the time',
    names('Date,Time', 'a@', 'g@'),
    (v) => `${v.iso.slice(0, 10)},${v.clock},${v.a},${v.w}`,
    't',
  ],
  ['a clock with any name', names('when', 'a@', 'g@'), (v) => `${v.iso},${v.a},${v.w}`, 't'],
  [
    'a compact date',
    names('stamp', 'a@', 'g@'),
    (v) => `${v.iso.slice(0, -1).replace(/[-:.]/g, '').replace('T', '_')},${v.a},${v.w}`,
    't',
  ],
  [
    'a coarse time beside a fine one',
    names('time', 'uptime_ms', 'a@', 'g@'),
    (v) => `${v.clock.slice(0, 8)},${v.ms},${v.a},${v.w}`,
    't',
  ],
  ['16 bits of ms', names('ms', 'a@', 'g@'), (v) => `${(v.ms + 57_000) & 0xffff},${v.a},${v.w}`, 't'],
  [
    '24 bits of µs',
    names('ticks (us)', 'a@', 'g@'),
    (v) => `${(v.ms * 1000 + 9e6) & 0xffffff},${v.a},${v.w}`,
    't',
  ],
  [
    'signed 32 bits of µs',
    names('micros', 'a@', 'g@'),
    (v) => `${(v.ms * 1000 + 2 ** 31 - 8e6) | 0},${v.a},${v.w}`,
    't',
  ],
  [
    'SensorLog',
    names(
      'loggingTime(txt),accelerometerTimestamp_sinceReboot(s)',
      'accelerometerAcceleration^(G)',
      'gyroTimestamp_sinceReboot(s)',
      'gyroRotation^(rad/s)',
    ),
    (v) => `${v.iso},${v.s},${minus(v.g)},${v.s},${v.w}`,
    't',
  ],
  [
    'Core Motion',
    names('timestamp', 'gravity.@', 'rotationRate.@', 'userAcceleration.@'),
    (v) => `${v.s},${minus(v.g)},${v.w},${ZEROS}`,
    't',
  ],
  [
    'Blackbox Explorer',
    `"Product","Blackbox"\n"acc_1G",16384\n${names('"loopIteration","time"', '"gyroADC[#]"', '"accSmooth[#]"')}`,
    (v) => `${v.i},${v.ms * 1000},${v.dps},${v.aRaw}`,
    't',
  ],
  [
    'Gyroflow',
    `GYROFLOW IMU LOG\ntscale,0.02\ngscale,${Math.PI / 180 / 131}\nascale,${1 / 16384}\nt,gx,gy,gz,ax,ay,az`,
    (v) => `${v.i},${v.wRaw},${v.aRaw}`,
    't',
  ],
  [
    'Movella DOT',
    `sep=,\nDeviceTag:,left\n\n${names('PacketCounter,SampleTimeFine', 'Acc_^', 'Gyr_^')}`,
    (v) => `${v.i}, ${v.ms * 1000}, ${v.a}, ${v.dps}, `,
    't',
  ],
  [
    'Movella DOT in increments',
    names('PacketCounter,SampleTimeFine,dq_W', 'dq_^', 'dv[1],dv[2],dv[3]'),
    (v) => `${v.i},${v.ms * 1000},1,${v.w.map((rate) => +rate / 100)},${v.a.map((force) => +force / 50)}`,
    't',
  ],
  [
    'Shimmer in four rows',
    `${names('Timestamp', 'Low Noise Accelerometer ^', 'Gyroscope ^')}\n${Array(7).fill('CAL')}\nmSecs,${Array(3).fill('m/(sec^2)')},${Array(3).fill('deg/sec')}`,
    (v) => `${v.ms},${v.a},${v.dps}`,
    't',
  ],
  [
    'a status line now and then',
    names('time', 'a@', 'g@'),
    (v) => `${v.s},${v.a},${v.w}${v.i % 50 ? '' : '\nBattery: 3.9 V'}`,
    't',
  ],
  [
    'behind a log prefix',
    `I (9) imu: ${names('a@', 'g@')}`,
    (v) => `\x1b[0;32mI (${v.ms}) imu: ${v.a},${v.w}\x1b[0m`,
    't',
  ],
  [
    'bars and decimal commas',
    names('time', 'a@', 'g@').replaceAll(',', '|'),
    (v) => [v.s, ...v.a, ...v.w].join('|').replaceAll('.', ','),
    't',
  ],
  ['a quoted comma', names('note', 'time', 'a@', 'g@'), (v) => `"a, b",${v.s},${v.a},${v.w}`, 't'],
  [
    'a row for each sensor',
    'timestamp,sensor,x,y,z',
    (v) => `${v.ms},ACC,${v.a}\n${v.ms},GYRO,${v.w}\n${v.ms},MAG,${v.m}`,
    'tm',
  ],
];

const LINES: Shape[] = [
  [
    'the gyro first',
    '',
    (v) => `Gyro: ${v.w.join(' ')}\nMag: ${v.m.join(' ')}\nAccel: ${v.a.join(' ')}`,
    'm',
  ],
  [
    'one value a line',
    'Ready',
    (v) => `${each('Gyro ^ = $ dps', v.dps, '\n')}\n${each('Accel ^ = $ g', v.g, '\n')}\n`,
    '',
  ],
  [
    'headings',
    '',
    (v) =>
      `Accelerometer:\n ${each('^ = $', v.g, '\n ')}\n\nGyroscope:\n ${each('^ = $', v.dps, '\n ')}\n\nThermometer:\n Degrees C = 24.1\n`,
    '',
  ],
  [
    'a heading over three',
    '',
    (v) => `Accelerometer (m/s^2)\n${each('^: $', v.a, ' ')}\nGyroscope (rad/s)\n${each('^: $', v.w, ' ')}`,
    '',
  ],
  [
    'Teleplot with times',
    '',
    (v) => `${each(`>a@:${v.ms}:$`, v.a, '\n')}\n${each(`>g@:${v.ms}:$`, v.w, '\n')}`,
    't',
  ],
  [
    'Python tuples',
    '',
    (v) => `Acceleration: (${v.a.join(', ')}) m/s^2\nGyro: (${v.w.join(', ')}) rad/s\nTemperature: 24.5 C\n`,
    '',
  ],
  [
    'a Python dictionary',
    '',
    (v) =>
      `{'time': ${v.s}, 'accel': {${each("'@': $", v.a, ', ')}}, 'gyro': {${each("'@': $", v.dps, ', ')}}}`,
    't',
  ],
  [
    'Python logging',
    '',
    (v) =>
      `${v.iso.slice(0, 23).replace('T', ' ').replace('.', ',')} - imu.reader - INFO - ${each('a@=$', v.g, ' ')} ${each('g@=$', v.dps, ' ')}`,
    't',
  ],
  ['Python logging without a time', '', (v) => `INFO:root:accel=[${v.a}] gyro=[${v.w}]`, ''],
  [
    'Zephyr logging',
    '',
    (v) =>
      `[00:00:${(v.ms / 1000).toFixed(3).padStart(6, '0')},000] <inf> main: accel ${v.a.join(' ')} m/s/s\n[00:00:${(v.ms / 1000).toFixed(3).padStart(6, '0')},000] <inf> main: gyro ${v.w.join(' ')} rad/s`,
    't',
  ],
  [
    'a ROS 2 node',
    '',
    (v) =>
      `[INFO] [${1.7e9 + +v.s}] [imu_node]: Accel: ${each('@=$', v.a, ', ')} | Gyro: ${each('@=$', v.w, ', ')}`,
    't',
  ],
  [
    'a tag that names the sensor',
    '',
    (v) => `I (${v.ms}) ACCEL: ${each('@=$', v.g, ' ')}\nI (${v.ms}) GYRO: ${each('@=$', v.dps, ' ')}`,
    't',
  ],
  [
    'a known sketch behind IDE stamps',
    '',
    (v) => `${v.clock} -> a/g:\t${[...v.aRaw, ...v.wRaw].join('\t')}`,
    't',
  ],
  ['a list of labels', '', (v) => `ax,ay,az = ${v.g} gx,gy,gz = ${v.dps}`, ''],
  [
    'axes in the label',
    '',
    (v) => `Accel (x, y, z): ${v.a.join(', ')}\nGyro (x, y, z): ${v.w.join(', ')}`,
    '',
  ],
  [
    'units after each value',
    '',
    (v) => `${each('^-acceleration: $ mg', v.mg, ' ')}\n${each('^-gyro rate: $ degrees/sec', v.dps, ' ')}`,
    '',
  ],
  ['letters', '', (v) => `${v.ms} A ${v.a.join(' ')} G ${v.w.join(' ')} M ${v.m.join(' ')}`, 'tm'],
  ['an index in the label', '', (v) => `${each('acc[#]=$', v.a, ' ')} ${each('gyr[#]=$', v.w, ' ')}`, ''],
  [
    'a magnetometer that starts late',
    '',
    (v) => `${v.i > 30 ? `Mag: ${v.m}\n` : ''}Accel: ${v.a}\nGyro: ${v.w}`,
    '',
  ],
  [
    'JSON lines',
    '',
    (v) =>
      `{"timestamp":"${v.iso}","state":"${v.i % 90 > 60 ? 'moving' : 'idle'}","gyro":[${v.w}],"accel":[${v.a}]}`,
    't',
  ],
  [
    'JSON with a word first',
    '',
    (v) =>
      `{"state":"${v.i % 90 > 60 ? 'moving' : 'idle'}",${each('"a@":$', v.a)},${each('"g@":$', v.w)},"ts":${v.ms}}`,
    't',
  ],
  [
    'JSON for each sensor',
    '',
    (v) =>
      `{"sensor":"accelerometer","time":${v.ms},${each('"@":$', v.a)}}\n{"sensor":"gyroscope","time":${v.ms},${each('"@":$', v.w)}}`,
    't',
  ],
  [
    'indented JSON',
    '[',
    (v) =>
      `${JSON.stringify({ t: v.ms, imu: { acc: v.a.map(Number), gyro: { x: +v.w[0], y: +v.w[1], z: +v.w[2] } } }, null, 2)},`,
    't',
  ],
  [
    'ros2 topic echo',
    '',
    (v) =>
      `header:\n  stamp:\n    sec: ${1.7e9 + Math.floor(v.ms / 1000)}\n    nanosec: ${(v.ms % 1000) * 1e6}\n  frame_id: imu\nangular_velocity:\n${each('  @: $', v.w, '\n')}\nangular_velocity_covariance:\n${'- 0.0\n'.repeat(9)}linear_acceleration:\n${each('  @: $', v.a, '\n')}\n---`,
    't',
  ],
];

/** What only the motion shows, which a port cannot wait for. */
const FILES_ONLY: Shape[] = [
  ['a gyro without a known name', 'time,ax,ay,az,p,q,r', (v) => `${v.s},${v.a},${v.w}`, 't'],
  ['tuples', '', (v) => `(${v.s}, ${v.a.join(', ')}, ${v.w.join(', ')})`, 't'],
  ['no header, with a field', '', (v) => `${v.ms} ${[...v.g, ...v.dps, ...v.m].join(' ')}`, 'tm'],
  ['no header, with angles first', '', (v) => `${v.s},${10 + v.i / 9},${v.i / 7},-35,${v.w},${v.a}`, 't'],
  ['names of its own', 'tick,u1,u2,u3,v1,v2,v3', (v) => `${v.ms},${v.a},${v.w}`, 't'],
  ['an NMEA-like sentence', '', (v) => `$IMU,${v.ms},${v.a},${v.w}*5A`, 't'],
];

const textOf = ([, opening, record]: Shape) =>
  `${opening && `${opening}\n`}${MOMENTS.map((moment) => `${record(spellings(moment))}\n`).join('')}`;
const optionsOf = ([, , , has]: Shape) => (has.includes('t') ? {} : { rateHz: 50 });

function expectMotion(samples: Sample[], [, , , has]: Shape) {
  const worst = (error: (sample: Sample, index: number) => number[]) =>
    Math.max(...samples.flatMap(error).map(Math.abs));
  const off = (sensor: 'gyro' | 'accel' | 'mag') =>
    worst((sample, index) => MOMENTS[index][sensor].map((value, axis) => value - sample[sensor][axis]));
  expect(samples.length).toBe(MOMENTS.length);
  expect(off('gyro'), 'gyro').toBeLessThan(2e-4);
  expect(off('accel'), 'accel').toBeLessThan(1e-3);
  expect(
    worst(({ timeS }, index) => [timeS - samples[0].timeS - index / 50]),
    'time',
  ).toBeLessThan(1e-5);
  if (has.includes('m')) expect(off('mag'), 'mag').toBeLessThan(0.01);
}

describe('a file', () => {
  test.for([...TABLES, ...LINES, ...FILES_ONLY])('%s', async (shape) => {
    const { samples, counts, said } = await readText(textOf(shape), optionsOf(shape));
    expectMotion(samples, shape);
    expect([counts.firstSkipped, said]).toEqual([undefined, expect.not.stringContaining('warning')]);
  });

  test('of JSON on one line', async () => {
    const list = MOMENTS.map(({ timeS, gyro, accel }) => ({ time: timeS, gyro, accel }));
    expectMotion((await readText(JSON.stringify({ device: 'a', data: list }))).samples, [
      '',
      '',
      String,
      't',
    ]);
  });
});

describe('a port', () => {
  // Only a turn tells mdps from counts.
  const shapes = [...TABLES, ...LINES].filter(([name]) => !/mdps/.test(name));
  test.for(shapes)('%s', (shape) => {
    const { samples, counts, notices } = convert(textOf(shape), optionsOf(shape), [61]);
    expectMotion(samples, shape);
    expect([
      counts.skipped - counts.skippedAtStart!,
      notices.filter(({ level }) => level === 'warning'),
    ]).toEqual([0, []]);
  });
});
