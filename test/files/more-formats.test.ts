import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import sqlite from 'node-sqlite3-wasm';
import { describe, expect, test } from 'vitest';
import { folderOf, near, readLog, readText, zipOf } from './support.js';

const doubles = (...values: number[]) => Buffer.from(Float64Array.from(values).buffer);
const NO_COVARIANCE = Array(9).fill(0);

/** CDR by hand: its mark, a stamp, the frame "imu", and then doubles, which fall on their boundary. */
function message(index: number, ...values: number[]) {
  const header = Buffer.from(Uint32Array.of(0x100, 1_700_000_000, index * 1e7, 4).buffer);
  return Buffer.concat([header, Buffer.from('imu\0'), doubles(...values)]);
}

const imu = (index: number, gyro: number[], accel: number[]) =>
  message(index, 0, 0, 0, 1, ...NO_COVARIANCE, ...gyro, ...NO_COVARIANCE, ...accel, ...NO_COVARIANCE);

/** A bag as Humble writes it, with no definitions. */
function bag(topics: [string, string, (index: number) => Uint8Array][], mode = 'DELETE', first = 0) {
  const path = join(folderOf({}), 'bag_0.db3');
  const database = new sqlite.Database(path);
  database.exec(`PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = ${mode}; BEGIN;
    CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT);
    CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);`);
  for (const [id, [name, type, encode]] of topics.entries()) {
    database.run("INSERT INTO topics VALUES (?, ?, ?, 'cdr')", [id, name, type]);
    for (let index = first; index < first + 40; index++)
      database.run('INSERT INTO messages VALUES (NULL, ?, ?, ?)', [
        id,
        1_700_000_000n * 10n ** 9n + BigInt(index * 1e7),
        encode(index),
      ]);
  }
  database.exec('COMMIT');
  database.close();
  return path;
}

describe('a ROS 2 bag in SQLite', () => {
  const [IMU, VECTOR] = ['sensor_msgs/msg/Imu', 'geometry_msgs/msg/Vector3Stamped'];
  const whole: Parameters<typeof bag>[0] = [
    ['/imu/data', IMU, (index) => imu(index, [0.1, 0.2, index / 100], [0, 1, 9.7])],
    [
      '/imu/mag',
      'sensor_msgs/msg/MagneticField',
      (index) => message(index, 2e-5, 0, -4e-5, ...NO_COVARIANCE),
    ],
  ];
  const expectSamples = ({ samples, said }: Awaited<ReturnType<typeof readLog>>, count = 40) =>
    expect([
      samples.length,
      samples[30].timeS,
      ...samples[30].gyro,
      ...samples[30].accel,
      said.includes('warning'),
    ]).toEqual([...near([count, 0.3, 0.1, 0.2, 0.3, 0, 1, 9.7]), false]);

  test.for(['DELETE', 'WAL'])('is read in journal mode %s, and its folder is left alone', async (mode) => {
    const path = bag(whole, mode);
    const result = await readLog(path);
    expectSamples(result);
    expect([[...result.samples[5].mag], readdirSync(dirname(path))]).toEqual([
      near([20, 0, -40]),
      ['bag_0.db3'],
    ]);
  });

  test('may be packed, split or cut', async () => {
    const [first, second] = [0, 40].map((start) => readFileSync(bag(whole, 'DELETE', start)));
    expectSamples(await readText(gzipSync(first)));
    expectSamples(await readLog(folderOf({ 'metadata.yaml': '', 'a_0.db3': first, 'a_1.db3': second })), 80);
    await expect(readText(first.subarray(0, 9000))).rejects.toThrow('damaged or cut short');
  });

  test('may have the gyro and the accelerometer on two topics', async () => {
    const halves: typeof whole = [
      ['/camera/accel/sample', IMU, (index) => imu(index, [0, 0, 0], [0, 1, 9.7])],
      ['/camera/gyro/sample', IMU, (index) => imu(index, [0.1, 0.2, index / 100], [0, 0, 0])],
    ];
    const vectors: typeof whole = [
      ['/imu/acceleration', VECTOR, (index) => message(index, 0, 1, 9.7)],
      ['/imu/free_acceleration', VECTOR, (index) => message(index, 0, 0, 0.1)],
      ['/imu/angular_velocity', VECTOR, (index) => message(index, 0.1, 0.2, index / 100)],
    ];
    for (const topics of [halves, vectors]) expectSamples(await readLog(bag(topics)));
  });
});

test('a DataFlash log with numbered sensors gives the first, its field and its attitude, around damage', async () => {
  const text = (value: string, size: number) => Buffer.from(value.padEnd(size, '\0'));
  const record = (type: number, ...parts: Uint8Array[]) =>
    Buffer.concat([Buffer.of(0xa3, 0x95, type), ...parts]);
  const format = (type: number, length: number, name: string, types: string, labels: string) =>
    record(0x80, Buffer.of(type, length), text(name, 4), text(types, 16), text(labels, 64));
  const raw = (values: ArrayBufferView) => Buffer.from(values.buffer);
  const records = Array.from({ length: 30 }, (_, index) => {
    const time = raw(BigUint64Array.of(BigInt(5e9 + index * 1e4)));
    return [
      ...[0, 1].map((instance) =>
        record(1, time, Buffer.of(instance), raw(Float32Array.of(0.5 + instance, 0, 0, 0, 0, -9.75))),
      ),
      record(2, time, Buffer.of(0), raw(Int16Array.of(200, 0, 400))),
      record(3, time, raw(Int16Array.of(0, 0, 9000))),
    ];
  }).flat();
  const log = Buffer.concat([
    format(1, 36, 'IMU', 'QBffffff', 'TimeUS,I,GyrX,GyrY,GyrZ,AccX,AccY,AccZ'),
    format(2, 18, 'MAG', 'QBhhh', 'TimeUS,I,MagX,MagY,MagZ'),
    format(3, 17, 'ATT', 'QccC', 'TimeUS,Roll,Pitch,Yaw'),
    ...records.with(80, records[80].subarray(0, 20)),
  ]);
  const { samples, counts, said } = await readText(log);
  expect([counts.samples, counts.skipped, said]).toEqual([29, 1, expect.stringContaining('--topic IMU2')]);
  // Level and heading east is half a turn about x from ENU.
  const { timeS, gyro, accel, mag, reference } = samples[9];
  expect([timeS, gyro[0], accel[2], ...mag, Math.abs(reference[1])]).toEqual(
    near([5000.09, 0.5, -9.75, 20, 0, 40, 1]),
  );
  expect((await readText(log, { topic: 'IMU2' })).samples[0].gyro[0]).toBe(1.5);
});

test('a workbook gives the sheet that has a gyro, with shared strings, dates and empty cells', async () => {
  const names = ['Time', 'note', 'gx', 'gy', 'gz', 'ax', 'ay', 'az'];
  const sheet = (rows: string[]) =>
    `<worksheet><sheetData>${rows.map((row) => `<row>${row}</row>`).join('')}</sheetData></worksheet>`;
  const row = (index: number) =>
    `<c r="A2" s="1"><v>${45355.5 + index / 100 / 86_400}</v></c>${[0.01, 0.02, 0.03, 0, 1, 9.7].map((value, at) => `<c r="${'CDEFGH'[at]}2"><f>A1</f><v>${value}</v></c>`).join('')}`;
  const { samples, counts } = await readText(
    zipOf({
      'xl/workbook.xml': '<workbook><sheet name="Notes" r:id="a"/><sheet name="Run" r:id="b"/></workbook>',
      'xl/_rels/workbook.xml.rels':
        '<all><one Id="a" Target="worksheets/1.xml"/><one Id="b" Target="/xl/worksheets/2.xml"/></all>',
      'xl/sharedStrings.xml': `<sst>${names.map((name) => `<si><r><t>${name[0]}</t></r><r><t>${name.slice(1)}</t></r></si>`).join('')}</sst>`,
      'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
      'xl/worksheets/1.xml': sheet(['<c t="inlineStr"><is><t>A &amp; B</t></is></c>']),
      'xl/worksheets/2.xml': sheet([
        names.map((_, at) => `<c t="s"><v>${at}</v></c>`).join(''),
        ...Array.from({ length: 20 }, (_, index) => row(index)),
      ]),
    }),
  );
  expect([counts.samples, samples[19].timeS, ...samples[19].gyro, ...samples[19].accel]).toEqual(
    near([20, 0.19, 0.01, 0.02, 0.03, 0, 1, 9.7]),
  );
});

test.for([
  ['H Product:Blackbox flight data recorder\nH Data version:2\n', 'blackbox_decode'],
  ['MATLAB 5.0 MAT-file', 'writetable'],
  ['\x89HDF\r\n\x1a\n', 'HDF5'],
])('a format that is not read is named, with the way to export it (%#)', async ([start, advice]) => {
  await expect(readText(Buffer.from(start.padEnd(300, '\0'), 'latin1'))).rejects.toThrow(advice);
});
