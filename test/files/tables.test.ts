import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { simulate } from '../../firmware-sim/device.js';
import { SampleStream } from '../../src/pipeline/sample-stream.js';
import { DEGREE, G, lines, near, readText } from './support.js';

const HEADER = 'time_s,gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z';
const READINGS = '0.010,-0.125,1.234,0.500,-0.250,9.810';
const BODY = lines(20, (i) => `${(i / 100).toFixed(2)},${READINGS}`);
const CLEAN = `${HEADER}\n${BODY}`;
const eachLine = (change: (cells: string[]) => string) =>
  CLEAN.replace(/.+/g, (line) => change(line.split(',')));
const timed = (name: string, time: (i: number) => string) =>
  `${HEADER.replace('time_s', name)}\n${lines(20, (i) => `${time(i)},${READINGS}`)}`;
const overMidnight = (before: string, after: string) => (i: number) =>
  i < 10 ? `${before}23:59:59.9${i}` : `${after}00:00:00.0${i - 10}`;

describe('a table gives the same samples as a clean one', () => {
  test.each<[string, string | Uint8Array]>([
    ['with a byte-order mark', `\uFEFF${CLEAN}`],
    ['in UTF-16', Buffer.from(`\uFEFF${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
    ['in big-endian UTF-16 without a mark', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['in a Western code page', Buffer.from(CLEAN.replace(/acc_./g, '$& (m/s²)'), 'latin1')],
    ['with CR', CLEAN.replaceAll('\n', '\r')],
    ['with CR LF and no last line ending', CLEAN.replaceAll('\n', '\r\n').trim()],
    ['with semicolons and decimal commas', CLEAN.replaceAll(',', ';').replaceAll('.', ',')],
    ['with quoted decimal commas', eachLine((cells) => `"${cells.join('","').replaceAll('.', ',')}"`)],
    ['with blanks', eachLine((cells) => cells.map((cell) => cell.padStart(9)).join(''))],
    ['in capitals and in reverse order', eachLine((cells) => cells.reverse().join(', ').toUpperCase())],
    ['with a note that holds a comma', eachLine((cells) => `"a, b",${cells},,`)],
    [
      'with titles, comments and empty rows',
      `sep=,\nRun 3 of 2024,,\n\n# rig\n${CLEAN.replace('0.05,', ',,,\n  \n# pause\n0.05,')};\n`.replace(
        /;\n$/,
        ',,\n',
      ),
    ],
    ['twice over, header and all', CLEAN.replace('0.10,', `\uFEFF${HEADER}\n0.10,`)],
    [
      'with a row of units',
      `Time,GyroX,GyroY,GyroZ,AccX,AccY,AccZ\n[s],rad/s,rad/s,rad/s,m/s^2,m/s^2,m/s^2\n${BODY}`,
    ],
    ['under a row of groups', `,Gyro,,,Accel,,\ntime,x,y,z,x,y,z\n${BODY}`],
    ['with dashes for units', CLEAN.replace('\n', '\ns,-,-,-,-,-,-\n')],
    ['with true minus signs', CLEAN.replaceAll('-', '−')],
    ['without a header, with decimal commas', BODY.replaceAll(',', '\t').replaceAll('.', ',')],
    ['in ms', timed('time_ms', (i) => `${i * 10}`)],
    ['in unnamed µs', timed('timestamp', (i) => `${i * 10_000}`)],
    ['in 19-digit ns', timed('timestamp', (i) => `${1_700_000_000_123_456_789n + BigInt(i * 1e7)}`)],
    ['in 19-digit seconds', timed('time_s', (i) => `1700000000.${123_456_789 + i * 1e7}`)],
    ['in ns after a spreadsheet', timed('time [ns]', (i) => `1.700000000${10 + i}000E+018`)],
    ['in clock times over midnight', timed('time', overMidnight('', ''))],
    ['in ISO dates', timed('time', (i) => `${overMidnight('2024-02-29T', '2024-03-01T')(i)}+02:00`)],
    ['in American dates', timed('time', overMidnight('03/04/2024 ', '03/05/2024 '))],
    ['in European dates', timed('time', overMidnight('04/03/2024 ', '05/03/2024 '))],
    ['in unpadded ms after a colon', timed('time', (i) => `9:5:7:${i * 10}`)],
  ])('%s', async (_, contents) => {
    const { samples, counts, said } = await readText(contents);
    expect([counts.skipped, said]).toEqual([0, expect.not.stringContaining('warning')]);
    expect(samples.map(({ timeS, gyro, accel }) => [timeS, ...gyro, ...accel])).toEqual(
      Array.from({ length: 20 }, (_, i) => [expect.closeTo(i / 100, 12), ...READINGS.split(',').map(Number)]),
    );
  });
});

test('sample CSV gives the bits of the live decoder, wherever a capture starts or is damaged', async () => {
  const clean = Buffer.from(simulate({ durationS: 0.3 })).toString();
  const cuts = fc.record({
    start: fc.nat(260),
    hole: fc.integer({ min: 1500, max: 4000 }),
    size: fc.nat(120),
  });
  await fc.assert(
    fc.asyncProperty(cuts, async ({ start, hole, size }) => {
      const text = clean.slice(start, hole) + clean.slice(hole + size);
      const live: number[][] = [];
      const stream = new SampleStream({ rateHz: 200 }, (sample) =>
        live.push([sample.timeS, ...sample.gyro, ...sample.accel]),
      );
      try {
        stream.push(new TextEncoder().encode(text));
        stream.end();
      } catch {
        fc.pre(false);
      }
      const { samples } = await readText(text, { rateHz: 200 });
      expect(samples.map((sample) => [sample.timeS, ...sample.gyro, ...sample.accel])).toEqual(live);
    }),
    { numRuns: 120 },
  );
});

test('line numbers and values hold across the chunks of a long file', async () => {
  const body = lines(8000, (i) => `${i / 100},${i === 7000 ? 'x' : i},0,0,0,0,9.81\r`);
  const { samples, counts } = await readText(`${HEADER}\r\n${body}`);
  expect(counts).toMatchObject({
    samples: 7999,
    skipped: 1,
    firstSkipped: expect.stringContaining('line 7002'),
  });
  expect(samples.filter(({ timeS, gyro }) => gyro[0] !== Math.round(timeS * 100))).toEqual([]);
});

test.each([
  ['between fields', CLEAN.slice(0, -8)],
  ['within its last number', CLEAN.slice(0, -3)],
])('a last line cut %s is skipped', async (_, contents) => {
  expect((await readText(contents)).counts).toMatchObject({
    samples: 19,
    skipped: 1,
    firstSkipped: expect.stringContaining('line 21'),
  });
});

test("a spreadsheet's days are read as such", async () => {
  const { samples, said } = await readText(timed('time', (i) => `${45355.5 + i / 100 / 86_400}`));
  expect([samples[19].timeS, said]).toEqual([expect.closeTo(0.19, 5), expect.stringContaining('in days')]);
});

test.each([
  [CLEAN.replace('0.00,', ','), 'line 2: time_s is empty'],
  [CLEAN.replace('0.02,0.010', '0.02,#DIV/0!'), 'line 4: gyr_x is "#DIV/0!", not a number'],
  [CLEAN.replace('0.02,', '#N/A,'), 'line 4: time_s is "#N/A", not a number'],
])('a bad cell costs its row, and is named (%#)', async (contents, firstSkipped) => {
  expect((await readText(contents)).counts).toMatchObject({ samples: 19, skipped: 1, firstSkipped });
});

test('a device that restarts within a capture loses only the line that it cut', async () => {
  expect((await readText(CLEAN.slice(0, -12) + CLEAN)).counts).toMatchObject({ samples: 39, skipped: 1 });
  expect((await readText(BODY + CLEAN)).counts.samples).toBe(40);
});

describe('units', () => {
  const row = (header: string) => `${header}\n${lines(20, (i) => `${i / 100},90,0,0,0,0,1`)}`;

  test.each([
    't,Gyro X (°/s),Gyro Y (°/s),Gyro Z (°/s),Accel X (g),Accel Y (g),Accel Z (g)',
    't,gx_dps,gy_dps,gz_dps,ax_g,ay_g,az_g',
    'Zeit [s],Drehrate x [deg/s],Drehrate y [deg/s],Drehrate z [deg/s],Beschl. x [g],Beschl. y [g],Beschl. z [g]',
  ])('come from the header: %s', async (header) => {
    const [{ gyro, accel }] = (await readText(row(header))).samples;
    expect([gyro[0], accel[2]]).toEqual([90 * DEGREE, G]);
  });

  test('that are not given are found from the readings, and said', async () => {
    const { samples, said } = await readText(row('t,gx,gy,gz,ax,ay,az'));
    expect([samples[0].gyro[0], samples[0].accel[2]]).toEqual([90 * DEGREE, G]);
    expect(said).toMatch(/info: No unit is stated.* read in g .* read in deg\/s/);
    expect((await readText(`t,gx,gy,gz,ax,ay,az\n${BODY}`)).said).toMatch(/info: .*rad\/s.*--gyro-unit/);
  });

  test('that are stated stay, whatever the readings say', async () => {
    for (const header of [HEADER, 't,gx (rad/s),gy (rad/s),gz (rad/s),ax (m/s2),ay (m/s2),az (m/s2)']) {
      const { samples, said } = await readText(`${header}\n${lines(400, (i) => `${i / 100},90,0,0,0,0,1`)}`);
      expect([samples[399].gyro[0], samples[399].accel[2]]).toEqual([90, 1]);
      expect(said.match(/warning.*/g)).toEqual([
        expect.stringContaining('Add --accel-unit g --gyro-unit deg/s.'),
      ]);
    }
  });

  test('may stand both in the name and in a row below it', async () => {
    const header = 't,gx,gy,gz,ax_mg,ay_mg,az_mg\ns,dps,dps,dps,mg,mg,mg';
    expect((await readText(row(header))).samples[0].accel[2]).toBe(G / 1000);
  });

  test('that are not known are refused, and counts of an unknown size get a warning', async () => {
    await expect(readText(row('t,gx (V),gy (V),gz (V),ax,ay,az'))).rejects.toThrow('--gyro-unit');
    expect((await readText(row('t,gx (LSB),gy (LSB),gz (LSB),ax,ay,az'))).said).toMatch(
      /warning: .*raw counts/,
    );
  });
});

describe('a table without a header', () => {
  const noise = (i: number, size: number) =>
    [1, 2, 3].map((axis) => (size * Math.sin(i * i * axis)).toFixed(4));

  test('is read where its values leave one order', async () => {
    const { samples, said } = await readText(lines(50, (i) => `${i / 50},0.1,0.2,9.8,${noise(i, 0.01)}`));
    expect([[...samples[0].accel], said]).toEqual([
      [0.1, 0.2, 9.8],
      expect.stringContaining('--columns time,ax,ay,az,gx,gy,gz.'),
    ]);
  });

  test('names no magnetometer for its place alone', async () => {
    const { samples } = await readText(lines(50, (i) => `${i / 50},0.1,0.2,9.8,${noise(i, 0.01)},21,-4,37`));
    expect([samples.length, samples.some(({ hasMag }) => hasMag)]).toEqual([50, false]);
  });

  test('is refused where the second three could as well be angles, with a flag that reads it', async () => {
    const text = lines(50, (i) => `${i / 50}\t0.1\t0.02\t0.99\t-6.4\t2.6\t0.5`);
    const [, columns] = /--columns (\S+)$/.exec(await readText(text).then(String, String))!;
    const { samples } = await readText(text, { columns: columns.split(',') });
    expect([samples[0].gyro[0], samples[0].accel[2]]).toEqual([-6.4 * DEGREE, 0.99 * G]);
  });

  test('is refused without a guess where nothing has the size of gravity', async () => {
    await expect(readText(lines(50, (i) => `${i / 50},${noise(i, 3)},${noise(i + 99, 3)}`))).rejects.toThrow(
      /no three fields.*Name each of the 7/,
    );
  });

  test('is read with flags', async () => {
    const options = { columns: 'time_s,ax,ay,az,gx,gy,gz'.split(','), accelUnit: 'g', gyroUnit: 'deg/s' };
    const { samples } = await readText(
      `a b c d e f g\n${lines(9, (i) => `${i / 50} 0 0 1 -6 0 0`)}`,
      options,
    );
    expect([samples.length, samples[0].gyro[0], samples[0].accel[2]]).toEqual([9, -6 * DEGREE, G]);
  });
});

describe('families', () => {
  test('Xsens ticks wrap, and its stated frame is restated in ENU', async () => {
    const header =
      'PacketCounter\tSampleTimeFine\tAcc_X\tAcc_Y\tAcc_Z\tGyr_X\tGyr_Y\tGyr_Z\tQuat_q0\tQuat_q1\tQuat_q2\tQuat_q3';
    const body = lines(
      20,
      (i) => `${i}\t${(2 ** 32 - 500 + i * 100) % 2 ** 32}\t0\t0\t9.8\t0\t0\t0\t1\t0\t0\t0`,
    );
    const { samples, counts } = await readText(`// Coordinate system: NWU\n${header}\n${body}`);
    expect([counts.format, counts.gaps, samples[19].timeS - samples[0].timeS]).toEqual([
      'xsens-text',
      0,
      expect.closeTo(0.19, 6),
    ]);
    expect([...samples[0].reference]).toEqual(near([Math.SQRT1_2, 0, 0, Math.SQRT1_2]));
  });

  test('WitMotion uses the chip time, and one of two devices', async () => {
    const axes = (name: string, unit: string) => [...'XYZ'].map((axis) => `${name} ${axis}(${unit})`);
    const header = [
      'Time',
      'Device name',
      'Chip Time()',
      axes('Acceleration', 'g'),
      axes('Angular velocity', '°/s'),
      axes('Angle', '°'),
    ].join();
    const text = `${header}\n${lines(20, (i) => `10:00:00.000,COM${i % 2},2015-1-1 0:1:2:${i * 5},0,0,1,${i % 2},0,0,0,0,60`)}`;
    const { samples, said } = await readText(text);
    expect([samples.length, samples[1].timeS, said]).toEqual([
      10,
      0.01,
      expect.stringContaining('--topic COM1'),
    ]);
    expect([...samples[0].reference]).toEqual(near([Math.sqrt(0.75), 0, 0, 0.5]));
    expect((await readText(text, { topic: 'COM1' })).samples[0].gyro[0]).toBe(DEGREE);
  });

  test('WitMotion in Chinese, in GBK', async () => {
    const axes = (name: string, unit: string) => [...'XYZ'].map((axis) => `${name}${axis}(${unit})`);
    const header = [
      '\xca\xb1\xbc\xe4',
      axes('\xbc\xd3\xcb\xd9\xb6\xc8', 'g'),
      axes('\xbd\xc7\xcb\xd9\xb6\xc8', '\xa1\xe3/s'),
    ].join();
    const { samples, said } = await readText(
      Buffer.from(`${header}\n${lines(9, (i) => `10:00:00.0${i},0,0,1,2,0,0`)}`, 'latin1'),
    );
    expect([samples[8].timeS, samples[8].gyro[0], said]).toEqual([
      0.08,
      2 * DEGREE,
      expect.stringContaining('gbk'),
    ]);
  });

  test('Physics Toolbox takes the acceleration that has gravity, and no field until there is one', async () => {
    const body = lines(9, (i) => `12:00:00:0${i}0;0;0;1,0;5;5;5;0,1;0;0;0;${i && 20};0;`);
    const { samples } = await readText(`\ntime;gFx;gFy;gFz;ax;ay;az;wx;wy;wz;Bx;By;Bz;\n${body}`);
    expect([[...samples[0].accel], samples[0].hasMag, samples[1].hasMag]).toEqual([[0, 0, G], false, true]);
  });

  test('gravity in columns of its own is added', async () => {
    const axes = (name: string) => [...'XYZ'].map((axis) => name + axis);
    const header = ['time', axes('rotationRate'), axes('userAcceleration'), axes('gravity')].join();
    expect([
      ...(await readText(`${header}\n${lines(9, (i) => `${i / 100},0,0,0,1,0,0.5,0,0,9`)}`)).samples[0].accel,
    ]).toEqual([1, 0, 9.5]);
  });
});

test.each<[string, string | Uint8Array, RegExp]>([
  ['a missing axis', eachLine((cells) => `${cells.slice(0, 6)}`), /lack acc_z/],
  ['no gyro', 'Time (s),X (m/s^2),Y (m/s^2),Z (m/s^2)\n0,0,0,9.8\n', /no gyro columns.*folder or zip/],
  ['a second table', `${CLEAN}t,ax,ay,az,gx,gy,gz\n${BODY}`, /Line 22 starts a table with other columns/],
  ['too many columns', `${'a,'.repeat(2000)}\n${'1,'.repeat(2000)}\n`, /limit is 1024/],
  ['too long a line', 'a'.repeat(200_000), /over 65536 bytes/],
  [
    'too much packed into too little',
    Buffer.concat([gzipSync(CLEAN), ...Array(80).fill(gzipSync(Buffer.alloc(2 ** 20, 32)))]),
    /limit/,
  ],
])('refuses %s', async (_, contents, message) => {
  await expect(readText(contents)).rejects.toThrow(message);
});

test("zeros that pad a logger's file cost no sample", async () => {
  expect((await readText(CLEAN + '\0'.repeat(300_000))).counts.samples).toBe(20);
});
