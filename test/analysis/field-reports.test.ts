// Troubles that users of other filters have reported. Each must end in a right answer, or a message that names its cause.
import { describe, expect, test } from 'vitest';
import { calibrate, diagnose } from '../../api/index.js';
import { Estimator, Flag, replay, type Attitude, type ReplayOptions } from '../../api/index.js';
import { csvOf, SPOILS, type Row } from '../../bench/spoils.js';
import { Random } from '../../firmware-sim/random.js';
import { angleBetween } from '../../src/math/quaternion.js';
import { plumbline, temporary } from '../support/cli.js';
import { DEGREE, expectClose } from '../support/numbers.js';
import { fileOf, MANY_POSES, posing, simulated } from './support.js';

async function run(input: Row[] | string, options: ReplayOptions = {}) {
  const attitudes: Attitude[] = [];
  const said: string[] = [];
  const path = typeof input === 'string' ? temporary('log.csv', input) : fileOf(input);
  const counts = await replay(path, (attitude) => attitudes.push(attitude.clone()), {
    ...options,
    onNotice: ({ message }) => said.push(message),
  });
  expect(attitudes.every(({ quaternion }) => quaternion.every(Number.isFinite))).toBe(true);
  return { attitudes, last: attitudes.at(-1)!, counts, said: said.join('\n') };
}

const waved = simulated(20);
const lying = (set = {}, durationS = 5) => simulated(durationS, { scenario: 'rest', set });
const errorDeg = ({ quaternion }: Attitude, truth = waved.truths.at(-1)!) =>
  angleBetween(quaternion, truth) / DEGREE;
const spoil = (name: string, rows = waved.rows) => SPOILS[name].apply(rows);
const blankField = (rows: Row[], isBlank: (timeS: number, index: number) => boolean) =>
  csvOf(
    rows.map((row, index) => (isBlank(row[0], index) ? row.toSpliced(7, 3, NaN, NaN, NaN) : row)),
  ).replaceAll('NaN', '');

describe('time', () => {
  test('256 Hz data is never run at a default of 100 Hz', async () => {
    const { rows } = simulated(20, { rateHz: 256 });
    await expect(run(spoil('no time', rows))).rejects.toThrow(/no time.*--rate-hz/);
    expect((await run(rows, { rateHz: 100 })).said).toMatch(/says 100.0 Hz.*256.0 Hz/);
    const { findings, mend } = await diagnose(fileOf(spoil('no time', rows)), { rateHz: 100 });
    expect(findings[0].code).toBe('rate-mismatch');
    expectClose([mend.rateHz! / 256], [1], 0.03);
  });

  test('a rate cannot be mistaken for an interval, as options carry their unit', async () => {
    await expect(run(waved.rows, { rate: 100 } as ReplayOptions)).rejects.toThrow('Did you mean "rateHz"?');
    const { mend } = await diagnose(fileOf(spoil('no time')), { rateHz: 10 });
    expectClose([mend.rateHz!], [100], 3);
  });

  test('a full turn is 360° at any rate, and a vertical pose has finite angles', async () => {
    const { rows } = simulated(12.02, {
      scenario: 'turntable',
      grade: 'ideal',
      rateHz: 75,
      set: { restS: 0 },
      magnetometer: false,
    });
    const { attitudes } = await run(rows, { filter: 'gyro' });
    expectClose(
      [225, 900].map((row) => attitudes[row].rollPitchYawDeg()[2]),
      [90, 0],
      0.1,
    );
    const upright = await run(simulated(1, { scenario: 'rest', grade: 'ideal', set: { pitchDeg: 90 } }).rows);
    expect(upright.last.rollPitchYawDeg()[1]).toBeCloseTo(90, 1);
  });

  test('a wall clock that leaps six years moves nothing', async () => {
    const { rows, truths } = lying({ rollDeg: 10 }, 8);
    const { attitudes, said } = await run(rows.map((row) => row.with(0, row[0] + (row[0] > 4 ? 1.9e8 : 0))));
    expect(said).toContain('jumped ahead');
    expect(Math.max(...attitudes.slice(300).map((attitude) => errorDeg(attitude, truths[0])))).toBeLessThan(
      4,
    );
  });

  test('a looped log is noticed, and the attitude starts afresh', async () => {
    const { attitudes, last, said } = await run([...waved.rows, ...waved.rows.slice(0, 200)]);
    expect(said).toMatch(/went back.*looped log/);
    expect(attitudes[2000].flags & Flag.gap).toBeTruthy();
    expect(errorDeg(last, waved.truths[199])).toBeLessThan(3);
  });

  test('stamps that are all zero are a stuck clock by name', async () => {
    await expect(run(spoil('clock stuck'))).rejects.toThrow('The clock is stuck');
    expect(errorDeg((await run(spoil('clock stuck'), { rateHz: 100 })).last)).toBeLessThan(3);
  });

  test('a magnetometer that stops leaves the attitude right, and heading marked as unaided', async () => {
    const { last } = await run(blankField(waved.rows, (timeS) => timeS > 6));
    expect(errorDeg(last)).toBeLessThan(3);
    expect(last.flags & Flag.headingUnaided).toBeTruthy();
  });

  test('a magnetometer at half the rate costs no gyro sample', async () => {
    const { attitudes, last } = await run(blankField(waved.rows, (_, index) => index % 2 === 1));
    expect(attitudes).toHaveLength(2000);
    expect(errorDeg(last)).toBeLessThan(3);
  });
});

describe('frames, axes and units', () => {
  test('the output says which frame it is in and which component is which', async () => {
    const { stdout } = await plumbline(['replay', fileOf(lying({}, 0.1).rows)]);
    expect(stdout.split('\n')[0]).toMatch(/w,\w*x,\w*y,\w*z/);
    expect((await run(waved.rows.slice(0, 9), { frame: 'ned' })).last.frame).toBe('ned');
    expect((await plumbline(['run', 'sim', '--duration-s', '0.1'])).stderr).toContain('body to ENU');
  });

  test('an accelerometer with the opposite sign is pointed out, and its fix works', async () => {
    const rows = waved.rows.map((row) => row.map((value, at) => (at >= 4 && at < 7 ? -value : value)));
    const { findings } = await diagnose(fileOf(rows));
    expect(findings.map(({ code, fix }) => fix.includes('--mount accel=-x,-y,-z') && code)).toEqual([
      'field-points-up',
      'z-points-down',
    ]);
    expect(errorDeg((await run(rows, { mount: ['accel=-x,-y,-z'] })).last)).toBeLessThan(3);
  });

  test('a z-down sensor is upright by its mounting, or by the frame', async () => {
    const { rows } = lying({ rollDeg: 180 });
    for (const options of [{ mount: ['x,-y,-z'] }, { frame: 'ned' as const }])
      expectClose((await run(rows, options)).last.rollPitchYawDeg().subarray(0, 2), [0, 0], 1);
  });

  test('swapped sensors and degrees are named in a run, once', async () => {
    const { rows } = lying({ gyroBiasDps: 4 });
    expect((await run(spoil('sensors swapped', spoil('gyro in deg/s', rows)))).said).toMatch(
      /^[^\n]*seem swapped[^\n]*$/,
    );
    expect((await run(spoil('gyro in deg/s'))).said).toMatch(/^[^\n]*--gyro-unit deg\/s[^\n]*$/);
    expect((await run(spoil('accelerometer in g'))).said).toMatch(/^[^\n]*--accel-unit g[^\n]*$/);
  });

  test('missing gravity is named, and gives no NaN', async () => {
    expect((await run(spoil('gravity removed'))).said).toContain('shows no gravity');
    expect((await run(waved.rows.map((row) => row.toSpliced(4, 3, 0, 0, 0)))).said).toContain(
      'shows no gravity',
    );
  });

  test("a magnetometer's axes that disagree with the gyro are found and mended", async () => {
    const rows = spoil('magnetometer as in an MPU-9250');
    const { mend } = await diagnose(fileOf(rows));
    expect(mend).toEqual({ mount: ['mag=y,x,-z'] });
    expect(errorDeg((await run(rows, mend)).last)).toBeLessThan(3);
  });

  test('a run also names a frozen axis and a reversed gyro', async () => {
    expect((await run(spoil('gyro axis frozen'))).said).toContain('has not changed for seconds');
    const reversed = simulated(40, { scenario: posing(MANY_POSES) }).rows.map((row) =>
      row.map((value, at) => (at >= 1 && at < 4 ? -value : value)),
    );
    expect((await run(reversed)).said).toContain('Gravity does not turn as the gyro says');
  });
});

describe('calibration', () => {
  test('a fit to turns on a desk is graded poor, not handed over', async () => {
    const { accepted, fits } = await calibrate(
      fileOf(simulated(30, { scenario: 'turntable', grade: 'cheap' }).rows),
    );
    expect([accepted, fits.mag!.grade]).toEqual([false, 'poor']);
  });

  test('a gyro that is not zero at rest is pointed out before anyone tunes', async () => {
    const { findings } = await diagnose(fileOf(lying({ gyroBiasDps: 5 }).rows));
    expect(findings[0]).toMatchObject({
      code: 'gyro-bias',
      evidence: expect.stringMatching(/reads (5|4\.9).*°\/s/),
    });
  });

  test('a stored bias spares each start its drift', async () => {
    const set = { gyroBiasDps: 5 };
    const { calibration } = await calibrate(fileOf(lying(set).rows));
    const { rows } = simulated(10, { scenario: 'rest', set, magnetometer: false });
    const driftDeg = async (options: ReplayOptions) => {
      const { attitudes, last } = await run(rows, { filter: 'gyro', ...options });
      return errorDeg(last, [...attitudes[0].quaternion]);
    };
    expect(await driftDeg({})).toBeGreaterThan(40);
    expect(await driftDeg({ calibration })).toBeLessThan(0.3);
  });

  test('heading without a magnetometer is marked as relative, and its uncertainty grows', async () => {
    const { attitudes, last } = await run(waved.rows, { useMagnetometer: false });
    expect(last.flags & Flag.headingUnaided).toBeTruthy();
    expect(last.headingSigmaRad).toBeGreaterThan(attitudes[500].headingSigmaRad);
  });

  test("any recording calibrates, with no board's own program", async () => {
    const set = { hardIronUt: 40 };
    const { calibration } = await calibrate(
      fileOf(simulated(60, { scenario: posing(MANY_POSES), set }).rows),
    );
    const { rows, truths } = lying({ ...set, yawDeg: 160 });
    expect(errorDeg((await run(rows)).last, truths[0])).toBeGreaterThan(20);
    expect(errorDeg((await run(rows, { calibration })).last, truths[0])).toBeLessThan(1.5);
  });
});

describe('start-up', () => {
  test('the first attitude comes from the first sample, not from identity', async () => {
    const { rows, truths } = lying({ rollDeg: 120, pitchDeg: -40, yawDeg: 160 }, 0.1);
    expect(errorDeg((await run(rows)).attitudes[0], truths[0])).toBeLessThan(5);
  });

  test('without a magnetometer yaw starts at 0 or at a given heading', async () => {
    const { rows } = lying({ rollDeg: 30, pitchDeg: 20, yawDeg: 100 }, 0.1);
    const yawDeg = async (options: ReplayOptions) =>
      (await run(rows, { useMagnetometer: false, ...options })).attitudes[0].rollPitchYawDeg()[2];
    expectClose([await yawDeg({}), await yawDeg({ headingDeg: 30 })], [0, 60], 0.5);
  });

  test('the compass locks from any attitude', () => {
    const random = new Random(3);
    for (let trial = 0; trial < 40; trial++) {
      const set = {
        rollDeg: random.between(-180, 180),
        pitchDeg: random.between(-90, 90),
        yawDeg: random.between(-180, 180),
      };
      const { rows, truths } = lying(set, 1.5);
      const estimator = new Estimator();
      for (const row of rows)
        estimator.update({ stepS: 0.01, gyro: row.slice(1, 4), accel: row.slice(4, 7), mag: row.slice(7) });
      expect(errorDeg(estimator.attitude, truths[0])).toBeLessThan(3);
      expect(estimator.attitude.flags & (Flag.aligning | Flag.headingUnaided)).toBe(0);
    }
  });
});
