import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { diagnose, type Diagnosis } from '../../api/index.js';
import { csvOf, rowsOf, SPOILS, type Row } from '../../bench/spoils.js';
import { examine } from '../../src/analysis/doctor/doctor.js';
import { captureFile } from '../../src/analysis/capture.js';
import { plumbline, temporary } from '../support/cli.js';
import { expectClose } from '../support/numbers.js';
import { peerRows, sharedFile } from '../support/shared.js';
import { fileOf, recordingOf, simulated } from './support.js';

const sound = simulated(25, { rateHz: 50, set: { vigour: 1.5 } }).rows;
const codes = ({ findings }: Diagnosis, wanted = 'fault') =>
  findings.filter(({ level }) => level === wanted).map(({ code }) => code);
const spoilt = (names: string[], rows: Row[] = sound) =>
  names.reduce((result, name) => SPOILS[name].apply(result), rows);

/** Expects just these faults, and none that an option could mend once the doctor's options are given. */
async function expectMended(path: string, expected: RegExp[]) {
  const diagnosis = await diagnose(path);
  expect(codes(diagnosis)).toEqual(
    expect.arrayContaining(expected.map((code) => expect.stringMatching(code))),
  );
  expect(codes(diagnosis)).toHaveLength(expected.length);
  const lasting = diagnosis.findings
    .filter(({ level, mend }) => level === 'fault' && !mend)
    .map(({ code }) => code);
  if (diagnosis.flags.length > 0) expect(codes(await diagnose(path, diagnosis.mend))).toEqual(lasting);
  return diagnosis;
}

describe('a spoilt recording gets its own finding, no other, and a fix that works', () => {
  test.for([
    ...Object.keys(SPOILS)
      .filter((name) => name !== 'sampled at 3 Hz')
      .map((name) => [[name]]),
    [['gyro in deg/s', 'accelerometer in g', 'sensors swapped', 'clock in ms']],
    [['gyro in deg/s', 'gyro axes rotated', 'magnetometer y reversed']],
    [['clock twice as fast', 'gyro x and y swapped']],
    [['clock twice as fast', 'gyro in deg/s']],
    [['no time', 'gyro in deg/s']],
    [['gravity removed', 'gyro in deg/s']],
    [['hard iron', 'magnetometer as in an MPU-9250']],
    [['clock jumps', 'clock in ms', 'sensors swapped']],
  ])('%s', async ([names]) => {
    await expectMended(
      fileOf(spoilt(names)),
      names.map((name) => SPOILS[name].finding),
    );
  });

  test('a rate too low for the motion', async () => {
    await expectMended(fileOf(spoilt(['sampled at 3 Hz'], simulated(40, { set: { vigour: 3 } }).rows)), [
      /rate-too-low/,
    ]);
  });

  test('a table without a header, in raw counts and ms, needs none', async () => {
    const counts = sound.map((row) =>
      [
        1000 * row[0],
        ...row.slice(4, 7).map((value) => (value * 16384) / 9.80665),
        ...row.slice(1, 4).map((value) => value * 57.29578 * 131),
      ].map(Math.round),
    );
    const said: string[] = [];
    const diagnosis = await diagnose(fileOf(counts, false), {
      onNotice: ({ message }) => said.push(message),
    });
    expect(codes(diagnosis)).toEqual([]);
    expect(said.join()).toMatch(/--columns time,ax,ay,az,gx,gy,gz.* in ms.* g\/16384.* deg\/s\/131/);
  });

  test('a header that claims degrees for radians, over a clock that jumps', async () => {
    const text = csvOf(spoilt(['clock jumps'])).replace(/gyr_./g, '$& (deg/s)');
    expect((await expectMended(temporary('log.csv', text), [/gyro-unit/, /clock-jump/])).mend.gyroUnit).toBe(
      'rad/s',
    );
  });

  test('the accelerometer is blamed when the other two agree', async () => {
    const { flags } = await expectMended(fileOf(sound.map((row) => row.with(6, -row[6]))), [/accel-axes/]);
    expect(flags).toEqual(['--mount', 'accel=x,y,-z']);
  });

  test('the magnetometer in the place of the accelerometer', async () => {
    await expectMended(
      fileOf(sound.map((row) => [...row.slice(0, 4), ...row.slice(7), ...row.slice(4, 7)])),
      [/sensors-swapped/],
    );
  });

  test('degrees on a device that lies still', async () => {
    await expectMended(fileOf(spoilt(['gyro in deg/s'], simulated(5, { scenario: 'rest' }).rows)), [
      /gyro-unit/,
    ]);
  });

  test("axes come on top of the user's own mounting", async () => {
    const path = fileOf(spoilt(['gyro axes rotated']));
    const mount = ['gyro=-x,y,z', 'y,-x,z'];
    const { mend } = await diagnose(path, { mount });
    expect((await diagnose(path, { mount: [...mount, ...mend.mount!] })).findings).toEqual([]);
  });
});

describe('sound data', () => {
  test.for([
    'handheld',
    'vibration',
    'tumble',
    'coning',
    'turntable',
    'acceleration',
    'rest',
    'passing-magnet',
    'attached-magnet',
  ])('%s has no fault', (scenario) => {
    for (const options of [{ grade: 'ideal' }, { set: { gyroBiasDps: 8, accelBiasG: 0.05 } }])
      expect(codes(examine(recordingOf(simulated(25, { scenario, ...options }).rows)))).toEqual([]);
  });

  test('a magnet that comes and goes is a remark', () => {
    expect(codes(examine(recordingOf(simulated(25, { scenario: 'passing-magnet' }).rows)), 'remark')).toEqual(
      ['mag-disturbed'],
    );
  });

  test('at rest it says that it cannot tell, and measures noise and bias', () => {
    const { imu, rows } = simulated(10, { scenario: 'rest' });
    const diagnosis = examine(recordingOf(rows));
    expect(codes(diagnosis, 'undecided')).toEqual(['too-little-motion', 'too-little-turning']);
    expectClose(
      diagnosis.rest!.gyroBiasDps,
      imu.gyro.bias.map((value) => value * 57.29578),
      0.02,
    );
    expectClose(
      [diagnosis.rest!.gyroNoiseDps / 0.07, diagnosis.rest!.accelNoiseMps2! / 0.01765],
      [1, 1],
      0.1,
    );
  });

  test('lost samples, jitter and bursts are measured from the stamps as sent', () => {
    expect(examine(recordingOf(sound.filter((_, row) => row % 25 !== 7)))).toMatchObject({
      rateHz: expect.closeTo(50, 1),
      missing: 50,
      healthy: true,
    });
    const jittery = sound.map((row, index) => row.with(0, row[0] + (index % 2) * 0.001));
    expect(examine(recordingOf(jittery))).toMatchObject({
      jitterMs: expect.closeTo(1, 2),
      missing: 0,
      burstSize: 1,
    });
    const bursts = sound.map((row, index) => row.with(0, Math.floor(index / 4) * 0.08));
    expect(examine(recordingOf(bursts))).toMatchObject({
      rateHz: expect.closeTo(50, 0),
      burstSize: expect.closeTo(4, 1),
      missing: 0,
      healthy: true,
    });
  });

  test.for([1, 2, 5, 20])('%i samples give no NaN', (count) => {
    const { findings, ...facts } = examine(recordingOf(sound.slice(0, count)));
    expect(Object.values(facts).filter(Number.isNaN)).toEqual([]);
    expect(JSON.stringify(findings)).not.toMatch(/NaN|Infinity|undefined/);
  });
});

describe('real recordings', () => {
  test(
    'none of the reference set has a fault, or gets a warning from a run',
    { timeout: 300_000 },
    async (context) => {
      for (const { trial, path } of peerRows(context)) {
        const warnings: string[] = [];
        const recording = await captureFile(path, {}, ({ code }) => warnings.push(code));
        expect([trial, codes(examine(recording)), warnings]).toEqual([trial, [], []]);
      }
    },
  );

  test('a phone with a large bias and no rest, in degrees and with crossed axes', async (context) => {
    const rows = rowsOf(
      await captureFile(sharedFile(context, 'reference/tyrex_iphone5_nodist_texting_j.csv.gz'), {}),
    );
    const { flags } = examine(
      recordingOf(spoilt(['gyro in deg/s', 'gyro x and y swapped', 'magnetometer y reversed'], rows)),
    );
    expect(flags.join(' ')).toBe('--gyro-unit deg/s --mount gyro=y,x,z --mount mag=x,-y,z');
  });

  test.for([
    ['user-text/headerless-tab.txt', ['gyro-clipped']],
    ['sensor-logger/no-gravity', ['gravity-removed']],
    ['euroc/imu0-original.csv', []],
    ['witmotion-text/pc-export.txt', []],
    ['physics-toolbox/multi-record.csv', []],
  ] as const)('%s', async ([name, expected], context) => {
    await expectMended(
      sharedFile(context, `captures/${name}`),
      expected.map((code) => new RegExp(code)),
    );
  });
});

describe('live', () => {
  test("arrivals show a clock's wrong rate, and tell it from a gyro's wrong scale", () => {
    const arrivalsS = Float64Array.from(sound, (_, row) => 500 + Math.ceil(row / 5) / 10);
    const live = (rows: Row[]) => examine({ ...recordingOf(rows), arrivalsS });
    expect(live(spoilt(['clock twice as fast']))).toMatchObject({
      flags: ['--time-unit', expect.stringMatching(/^s\/2(\.01)?$/)],
      burstSize: expect.closeTo(5, 1),
    });
    expect(
      codes(live(sound.map((row) => row.map((value, at) => (at >= 1 && at <= 3 ? 2 * value : value))))),
    ).toEqual(['gyro-unit']);
    expect(live(spoilt(['no time']))).toMatchObject({
      healthy: true,
      rateFrom: 'arrivals',
      rateHz: expect.closeTo(50, 0),
    });
  });

  test('a link with stamps in ms, which a run refuses, gets findings', async () => {
    const server = createServer((socket) =>
      socket.on('error', () => {}).write(csvOf(spoilt(['clock in ms', 'accelerometer in g']))),
    );
    onTestFinished(() => void server.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const { port } = server.address() as AddressInfo;
    const { code, stdout } = await plumbline([
      'doctor',
      `tcp:127.0.0.1:${port}`,
      '--duration-s',
      '2',
      '--json',
    ]);
    expect([code, JSON.parse(stdout).flags.join(' ')]).toEqual([1, '--accel-unit g --time-unit ms']);
  });
});

test('the flags that the command prints give a clean result, and a run without a warning', async () => {
  const path = fileOf(spoilt(['gyro in deg/s', 'gyro z reversed', 'clock stuck']));
  const first = await plumbline(['doctor', path]);
  expect(first).toMatchObject({ code: 1, stdout: expect.stringContaining('3 faults. To mend them, add:') });
  const flags = first.stdout.trim().split('\n').at(-1)!.trim().split(' ');
  expect(await plumbline(['doctor', path, ...flags])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('No fault found.'),
  });
  expect((await plumbline(['replay', path, ...flags])).stderr).not.toMatch(/gyro/);
});
