import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { plumbline } from '../support/cli.js';
import { folderOf, lines, near, readLog, readText, zipOf } from './support.js';

/** A phyphox file whose x is its own time, so that a right interpolation gives the gyro's time. */
function phyphox(unit: string, rateHz: number, startS: number, durationS = 5) {
  const header = `"Time (s)","X (${unit})","Y (${unit})","Z (${unit})"\n`;
  return header + lines(rateHz * durationS, (i) => `${startS + i / rateHz},${startS + i / rateHz},1,9`);
}

const PHYPHOX = {
  'Gyroscope.csv': phyphox('rad/s', 100, 0.004),
  'Accelerometer.csv': phyphox('m/s^2', 110, 0.001),
  'Linear Accelerometer.csv': phyphox('m/s^2', 100, 50),
  'Magnetometer.csv': phyphox('µT', 20, 0.03),
  'meta/time.csv': '"event","experiment time"\n"START",0\n',
};

describe('one file for each sensor', () => {
  test.each([
    ['a folder', () => readLog(folderOf(PHYPHOX))],
    ['a zip', () => readText(zipOf({ ...PHYPHOX, '__MACOSX/._Gyroscope.csv': PHYPHOX['Gyroscope.csv'] }))],
  ])('is brought to the times of the gyro, from %s', async (_, read) => {
    const { samples, counts, said } = await read();
    expect([counts.format, samples.length, said]).toEqual([
      'phyphox',
      500,
      expect.not.stringContaining('warning'),
    ]);
    expect([samples[0].accel[0], samples[0].mag[0]]).toEqual([0.001, 0.03]);
    for (const { timeS, accel, mag } of samples.slice(3, 495))
      expect([accel[0], mag[0]]).toEqual(near([timeS, timeS]));
  });

  test('a slow magnetometer is used once a reading, and a fast accelerometer is averaged', async () => {
    const shaking = `time,acc_x,acc_y,acc_z\n${lines(2000, (i) => `${(i + 0.5) / 400},${i % 4 === 0 ? 3 : -1},0,9`)}`;
    const gyro = `time,x,y,z\n${lines(500, (i) => `${i / 100},0,0,0`)}`;
    const field = `time,x,y,z\n${lines(10, (i) => `${i / 2},1,2,3`)}`;
    const { samples } = await readLog(folderOf({ 'gyro.csv': gyro, 'a.csv': shaking, 'mag.csv': field }));
    expect(samples.filter((sample) => sample.hasMag).length).toBe(10);
    expect(new Set(samples.slice(1).map((sample) => sample.accel[0]))).toEqual(new Set([0]));
  });

  test('files of different recordings get a warning, and bad rows their file', async () => {
    const files = { ...PHYPHOX, 'Magnetometer.csv': `${phyphox('µT', 20, 60)}61,oops\n` };
    const { samples, counts, said } = await readLog(folderOf(files));
    expect([samples.some((sample) => sample.hasMag), said]).toEqual([
      false,
      expect.stringContaining('60.0 to 65.0 s'),
    ]);
    expect(counts.firstSkipped).toMatch(/line 102.*Magnetometer.csv/);
  });

  test('--topic chooses among recordings', async () => {
    const folder = folderOf({
      'a/Gyroscope.csv': phyphox('rad/s', 10, 0),
      'b/Gyroscope.csv': phyphox('rad/s', 20, 0),
    });
    await expect(readLog(folder)).rejects.toThrow('--topic "a/Gyroscope.csv"');
    expect((await readLog(folder, { topic: 'b/' })).samples.length).toBe(100);
  });

  test('no output is written over one of them', async () => {
    const folder = folderOf(PHYPHOX);
    const out = join(folder, 'Accelerometer.csv');
    expect((await plumbline(['convert', folder, '--out', out])).code).toBe(2);
    expect(readFileSync(out, 'utf8')).toBe(PHYPHOX['Accelerometer.csv']);
  });
});

describe('Sensor Logger', () => {
  const sensor = (zyx: string) =>
    `time,seconds_elapsed,z,y,x\n${lines(20, (i) => `17000000000${10 + i}000000,${i / 100},${zyx}`)}`;
  const base = {
    'Gyroscope.csv': sensor('3,2,1'),
    'GyroscopeUncalibrated.csv': sensor('7,7,7'),
    'Accelerometer.csv': sensor('0.5,0,1'),
  };
  const metadata = (values: string) => ({
    'Gravity.csv': sensor('-9,0,0'),
    'Metadata.csv': `version,platform,standardisation\n3,${values}\n`,
  });

  test.each([
    [
      'total acceleration',
      { 'TotalAcceleration.csv': sensor('9.5,0,2') },
      [2, 0, 9.5],
      'TotalAcceleration.csv (accel)',
    ],
    ['gravity', metadata('android,false'), [1, 0, -8.5], 'Gravity.csv (gravity)'],
    ['the signs of iOS', metadata('ios,false'), [-1, 0, 8.5], 'reversed'],
    ['standardised iOS', metadata('ios,true'), [1, 0, -8.5], 'Gravity.csv'],
    ['no gravity', {}, [1, 0, 0.5], 'warning: Accelerometer.csv has gravity removed'],
  ])('with %s', async (_, files, accel, notice) => {
    const { samples, said } = await readLog(folderOf({ ...base, ...files }));
    expect([...samples[5].gyro, ...samples[5].accel]).toEqual(near([1, 2, 3, ...accel]));
    expect(said).toContain(notice);
  });
});

test("EuRoC's ground truth becomes the reference, between its own times", async () => {
  const time = (ms: number) => 1403715273262142976n + BigInt(ms * 1e6);
  const turn = (ms: number, sign: number) =>
    `${sign * Math.cos(ms / 2000)},0,0,${sign * Math.sin(ms / 2000)}`;
  const axes = (stem: string, unit: string, letters = 'xyz') =>
    [...letters].map((axis) => `${stem}_${axis} [${unit}]`).join(', ');
  const { samples } = await readLog(
    folderOf({
      'mav0/imu0/data.csv': `#timestamp [ns],${axes('w_RS_S', 'rad s^-1')},${axes('a_RS_S', 'm s^-2')}\n${lines(40, (i) => `${time(5 * i)},0,0,1,0,0,9.8`)}`,
      'mav0/state_groundtruth_estimate0/data.csv': `#timestamp, ${axes('q_RS', '', 'wxyz')}, ${axes('b_w_RS_S', 'rad s^-1')}\n${lines(20, (i) => `${time(10 * i)},${turn(10 * i, (-1) ** i)},0,0,0`)}`,
    }),
  );
  expect([samples[21].stepS, ...samples[21].reference]).toEqual(
    near([0.005, Math.cos(0.0525), 0, 0, Math.sin(0.0525)]),
  );
});

test("PX4's CSV files are joined", async () => {
  const { samples, counts } = await readLog(
    folderOf({
      'log_sensor_combined_0.csv': `timestamp,gyro_rad[0],gyro_rad[1],gyro_rad[2],accelerometer_m_s2[0],accelerometer_m_s2[1],accelerometer_m_s2[2]\n${lines(20, (i) => `${i * 5000},0,0,1,0,0,-9.8`)}`,
      'log_sensor_gyro_0.csv': 'timestamp,timestamp_sample,device_id,x,y,z\n0,0,1,5,5,5\n',
      'log_vehicle_magnetometer_0.csv':
        'timestamp,magnetometer_ga[0],magnetometer_ga[1],magnetometer_ga[2]\n0,0.2,0,0.4\n',
      'log_vehicle_attitude_0.csv': 'timestamp,q[0],q[1],q[2],q[3],delta_q_reset[0]\n0,1,0,0,0,0\n',
    }),
  );
  expect([counts.format, samples[1].timeS, ...samples[0].mag]).toEqual(['px4-csv', 0.005, 20, 0, 40]);
  expect([...samples[0].reference].map(Math.abs)).toEqual(near([0, Math.SQRT1_2, Math.SQRT1_2, 0]));
});

test('a zip of one file is that file', async () => {
  expect(
    (await readText(zipOf({ 'run.log': lines(9, (i) => `${i / 100},0,0,0,0,0,9.8`) }))).samples.length,
  ).toBe(9);
});

test.each<[string, () => Uint8Array, string]>([
  ['a cut zip', () => zipOf(PHYPHOX).subarray(0, 3000), 'damaged or cut short'],
  ['a workbook', () => zipOf({ 'xl/workbook.xml': '<a/>' }), 'Save it as CSV'],
  [
    'a zip without a gyro',
    () => zipOf({ 'a.csv': PHYPHOX['Accelerometer.csv'], 'b.txt': '' }),
    'no table with gyro columns',
  ],
  [
    'a zip that unpacks to far too much',
    () => zipOf({ 'a.csv': Buffer.alloc(65 * 2 ** 20) }),
    '200 times its size',
  ],
])('refuses %s', async (_, make, message) => {
  await expect(readText(make())).rejects.toThrow(message);
});
