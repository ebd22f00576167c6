import { describe, expect, test } from 'vitest';
import { reconstruct } from '../../api/motion.js';
import { reconstructFile } from '../../api/trajectory.js';
import { CENTRED_ACCELEROMETERS, simulateRig } from '../../firmware-sim/rig/rig.js';
import { walkingFoot } from '../../firmware-sim/rig/walk.js';
import { quaternionFromEuler } from '../../src/math/index.js';
import { columnOf } from '../../src/motion/series.js';
import { expectClose } from '../support/numbers.js';
import { sharedFile } from '../support/shared.js';

const G = 9.80665;
const GOOD = {
  gyroNoiseDps: 0.007,
  gyroBiasDps: 0.2,
  accelNoiseG: 1.5e-4,
  accelBiasG: 0.002,
  scaleError: 0.002,
};
const CHEAP = { gyroNoiseDps: 0.02, gyroBiasDps: 2, accelNoiseG: 4e-4, accelBiasG: 0.03, scaleError: 0.015 };
const last = (series: Float64Array) => Array.from(series.subarray(-3));
const restsOf = ({ resting }) =>
  resting.filter((held: number, row: number) => held && !resting[row - 1]).length;
const spanOf = (series: Float64Array, from: number, to: number) =>
  Math.max(
    ...[0, 1, 2]
      .map((axis) => columnOf(series.subarray(3 * from, 3 * to), 3, axis))
      .map((values) => Math.max(...values) - Math.min(...values)),
  );

function fly(motion, durationS: number, sensors = {}, rig = {}, options = {}) {
  const run = simulateRig({
    motion,
    durationS,
    rateHz: 100,
    accelerometers: CENTRED_ACCELEROMETERS,
    ...sensors,
  });
  const codes: string[] = [];
  return {
    ...reconstruct(run.recording, rig, { ...options, onNotice: ({ code }) => codes.push(code) }),
    run,
    codes,
  };
}

function walk(gait = {}, sensors = {}, options = {}) {
  const { motion, durationS, lengthM } = walkingFoot({ strides: 12, ...gait });
  return { ...fly(motion, durationS, sensors, {}, options), lengthM };
}

/** A smooth rise from 0 to 1 over a second, and its integral. */
const rise = (t: number) => (t <= 0 ? 0 : t >= 1 ? 1 : t - Math.sin(2 * Math.PI * t) / (2 * Math.PI));
const risen = (t: number) =>
  t <= 0 ? 0 : t >= 1 ? t - 0.5 : (t * t) / 2 + (Math.cos(2 * Math.PI * t) - 1) / (4 * Math.PI ** 2);

describe('a closed walk', () => {
  test.each([
    ['at a usual pace', { seed: 3 }, GOOD, 0.3],
    ['of 110 m', { strides: 80, seed: 4 }, GOOD, 0.3],
    ['slow and short-stepped', { strideM: 0.6, strideS: 1.8, stanceShare: 0.45, pitchDeg: 25 }, GOOD, 0.6],
    ['brisk', { strideM: 1.8, strideS: 0.9, stanceShare: 0.2, pitchDeg: 75 }, { ...GOOD, rateHz: 400 }, 0.3],
    ['with a cheap sensor', { strides: 20 }, { ...CHEAP, seed: 5 }, 1.2],
    ['with a cheap sensor at 50 Hz', { strides: 20 }, { ...CHEAP, rateHz: 50, seed: 6 }, 1.2],
  ])('%s closes, within its own uncertainty', (_, gait, sensors, percent) => {
    const motion = walk(gait, sensors);
    expect(restsOf(motion)).toBe((gait['strides'] ?? 12) + 1);
    const [missM, sigmaM] = [motion.positions, motion.positionSigmas].map((series) =>
      Math.hypot(...last(series)),
    );
    expect(missM).toBeLessThan((percent / 100) * motion.lengthM);
    expect(sigmaM).toSatisfy((sigma: number) => sigma > missM / 2 && sigma < 0.03 * motion.lengthM);
    // A path that never left the start would close too.
    const farthest = (positions: Float64Array) =>
      Math.max(...columnOf(positions, 3, 0).map((x, row) => Math.hypot(x, positions[3 * row + 1])));
    expect(farthest(motion.positions) / farthest(motion.run.truth.positions)).toBeCloseTo(1, 1);
    expect(motion.velocities.every((speed, at) => speed === 0 || !motion.resting[Math.floor(at / 3)])).toBe(
      true,
    );
  });

  test('follows a gyro that warms up', () => {
    const { motion, durationS, lengthM } = walkingFoot({ strides: 30, standS: 12 });
    const { recording } = simulateRig({
      motion,
      durationS,
      rateHz: 100,
      accelerometers: CENTRED_ACCELEROMETERS,
      ...GOOD,
    });
    for (const { values, timesS } of recording.gyro)
      for (let row = 0; row < values.length; row++) values[row] += 3e-4 * timesS[row];
    const missOf = (options) => Math.hypot(...last(reconstruct(recording, {}, options).positions));
    expect(missOf({})).toBeLessThan(0.005 * lengthM);
    expect(missOf({ gyroBiasWalk: 1e-6 })).toBeGreaterThan(2 * missOf({}));
  });

  test('drifts far without the rests, and says so', () => {
    const motion = walk({}, CHEAP, { rests: false });
    expect([restsOf(motion), motion.codes]).toEqual([0, ['drift']]);
    expect(Math.hypot(...last(motion.positions))).toBeGreaterThan(5);
  });

  test.each([
    ['stairs', { strideM: 0.6, climbM: 0.34, pitchDeg: 30, strideS: 1.4 }, {}, 6 * 0.34],
    ['a ramp of 5%', { climbM: 0.07 }, {}, 6 * 0.07],
    ['a slope of 2%, which is levelled', { climbM: 0.028 }, {}, 0],
    ['that slope without the level floor', { climbM: 0.028 }, { levelFloor: false }, 6 * 0.028],
  ])('over %s', (_, gait, options, topM) => {
    const { positions, resting } = walk(gait, GOOD, options);
    expect(
      Math.abs(Math.max(...columnOf(positions, 3, 2).filter((_, row) => resting[row])) - topM),
    ).toBeLessThan(0.06);
  });

  test('that is joined in mid-stride gets its first velocity from the stances', () => {
    const { motion, durationS } = walkingFoot({ strides: 12 });
    const joined = fly((t, attitude, position) => motion(t + 3.4, attitude, position), durationS - 3.4, GOOD);
    expect([restsOf(joined), joined.codes]).toEqual([12, expect.arrayContaining(['first-velocity'])]);
    const speedOf = (velocities: Float64Array) => Math.hypot(...velocities.subarray(0, 3));
    expect(speedOf(joined.velocities) / speedOf(joined.run.truth.velocities)).toBeCloseTo(1, 1);
  });

  test('on a real foot opens with its standing, and closes within 5 cm', async (context) => {
    const { summary } = await reconstructFile(sharedFile(context, 'motion/short_walk.csv.gz'));
    expect(summary.restS).toBeGreaterThan(12);
    expect(Math.hypot(...summary.lastPositionM)).toBeLessThan(0.05);
  });
});

describe('what is no rest', () => {
  test.each([0.05, 0.2, 3, 30])('a cruise at %d m/s between two rests', (speed) => {
    const cruise = (t, _, position) => position.set([speed * (risen(t - 2) - risen(t - 13)), 0, 0]);
    const motion = fly(cruise, 17, { ...GOOD, scaleError: 0 });
    expect([motion.resting.subarray(230, 1370).includes(1), motion.resting[1600]]).toEqual([false, 1]);
    expect(motion.codes).toContain('steady-flight');
    expect(Math.abs(last(motion.positions)[0] - 11 * speed)).toBeLessThan(0.3);
  });

  test('a long cruise that is bumped now and then, when the velocity has long been lost', () => {
    const bumped = (t, _, position) =>
      position.set([2 * risen(t - 2), 0, 0.05 * Math.sin(Math.PI * rise((t % 20) - 10))]);
    expect(fly(bumped, 200, GOOD).resting.subarray(300).includes(1)).toBe(false);
  });

  test('steady flight from the first sample, unless it is trusted to be rest', () => {
    const level = (t, _, position) => position.set([0, 5 * t, 0]);
    const motion = fly(level, 5, GOOD, { velocity: [0, 5, 0] });
    expect([motion.restS, restsOf(motion)]).toEqual([0, 0]);
    expect(last(motion.positions)[1]).toBeCloseTo(25, 0);
    expect(restsOf(fly(level, 5, GOOD, { velocity: [0, 5, 0] }, { trustRests: true }))).toBe(1);
  });

  test('a fall after a rest, a lift that speeds up gently, and coasting without gravity', () => {
    const fall = fly((t, _, position) => position.set([0, 0, t < 1 ? 0 : (-G * (t - 1) ** 2) / 2]), 3, GOOD);
    expect(last(fall.positions)[2]).toBeCloseTo(-2 * G, 0);
    const lift = fly((t, _, position) => position.set([0, 0, t < 2 ? 0 : 0.15 * (t - 2) ** 2]), 8, GOOD);
    expect(last(lift.positions)[2]).toBeCloseTo(5.4, 1);
    const coast = fly(
      (t, _, position) => position.set([risen(t - 1), 0, (-G * t * t) / 2]),
      5,
      {},
      { gravity: 0 },
    );
    expect([restsOf(coast), last(coast.positions)[0]]).toEqual([0, expect.closeTo(3.5, 2)]);
  });

  test.each([
    [0.2, 0.1],
    [0.5, 0.15],
    [1, 0.3],
    [0.1, 1.5],
  ])('the middle or the ends of a swing of %d m at %d Hz', (sizeM, frequencyHz) => {
    const swing = (t, _, position) =>
      position.set([sizeM * rise((t - 2) / 4) * Math.sin(2 * Math.PI * frequencyHz * t), 0, 0]);
    const { resting, run } = fly(swing, 40, GOOD);
    const fastest = Math.max(
      ...columnOf(run.truth.velocities, 3, 0).map((speed, row) => resting[row] * Math.abs(speed)),
    );
    expect(fastest).toBeLessThan(0.03);
  });

  test('a slow turn between two rests is not taken for bias', () => {
    const turn = (t, attitude) =>
      quaternionFromEuler(attitude, [(Math.PI / 180) * (risen(t - 5) - risen(t - 35)), 0, 0]);
    expect(fly(turn, 40, { ...GOOD, scaleError: 0 }).eulerDeg.at(-3)).toBeCloseTo(30, 0);
  });
});

describe('between rests', () => {
  const carried = (t, attitude, position) => {
    const share = rise((t - 3) / 4);
    quaternionFromEuler(attitude, [share, 0.8 * Math.sin(Math.PI * share), 0]);
    position.set([share, 0.3 * Math.sin(2 * Math.PI * share), 0.2 * share]);
  };

  test('a later rest corrects the motion before it, and the uncertainty stops growing', () => {
    const [held, free] = [true, false].map((rests) =>
      fly(carried, 12, { ...GOOD, accelBiasG: 0.01 }, {}, { rests }),
    );
    const missAt = ({ positions, run }, row: number) =>
      Math.hypot(...[0, 1, 2].map((axis) => positions[3 * row + axis] - run.truth.positions[3 * row + axis]));
    for (const row of [500, 650, 1200]) expect(missAt(held, row)).toBeLessThan(missAt(free, row) / 3);
    expect(held.positionSigmas[3 * 1200] / held.positionSigmas[3 * 800]).toBeCloseTo(1, 1);
    expect(free.positionSigmas[3 * 1200] / free.positionSigmas[3 * 800]).toBeGreaterThan(2);
  });

  test('the uncertainty of an unaided path is that of the assumed bias', () => {
    const { positionSigmas } = fly(
      () => {},
      4,
      {},
      { attitude: [1, 0, 0, 0] },
      { rests: false, frame: 'ned' },
    );
    expectClose(last(positionSigmas), Array(3).fill((0.1 * 4 ** 2) / 2), 0.02);
  });

  test('under a high-pass the body stays put, and leaves each rest smoothly', () => {
    const shaken = (t, _, position) =>
      position.set([0, 0, 0.1 * (rise(t - 5) - rise(t - 20)) * Math.sin(2 * Math.PI * t)]);
    const { positions, velocities, run } = fly(shaken, 26, CHEAP, {}, { highPassHz: 0.1 });
    expect([spanOf(positions, 0, 470), spanOf(positions, 2160, 2600)]).toEqual([0, 0]);
    expectClose(columnOf(positions, 3, 2), columnOf(run.truth.positions, 3, 2), 0.02);
    const slopes = positions.subarray(6).map((position, at) => (position - positions[at]) / 0.02);
    expectClose(slopes, velocities.subarray(3, -3), 0.01);
  });

  test('a real board stays put before and after it is swung', async (context) => {
    const { motion } = await reconstructFile(sharedFile(context, 'motion/oscillation.csv.gz'), {
      rateHz: 256,
      highPassHz: 0.1,
    });
    expect([spanOf(motion.positions, 0, 6.5 * 256), spanOf(motion.positions, 41 * 256, 45 * 256)]).toEqual([
      0, 0,
    ]);
  });
});

test('every pose of a real sensor that is turned by hand, uncalibrated, is a rest', async (context) => {
  const { motion, summary } = await reconstructFile(sharedFile(context, 'motion/imucal_ferraris.csv.gz'), {
    rateHz: 102.4,
    gyroUnit: 'deg/s',
  });
  expect(
    [10, 20, 30, 38, 45, 55, 63, 72, 77, 84, 88, 95].map(
      (timeS) => motion.resting[Math.round(timeS * 102.4)],
    ),
  ).not.toContain(0);
  expect(Math.hypot(...summary.lastPositionM)).toBeLessThan(0.3);
});

describe('spectra', () => {
  const swing = (t, _, position) => position.set([0.02 * Math.sin(2 * Math.PI * 3 * t), 0, 0]);
  const rig = { attitude: [1, 0, 0, 0], velocity: [0.02 * 2 * Math.PI * 3, 0, 0] };

  test('of velocity and position hold the power of a swing', () => {
    const { spectra } = fly(swing, 40, {}, rig, { segment: 1024 });
    const sizeOf = ({ density, frequenciesHz }) =>
      Math.sqrt(2 * frequenciesHz[1] * density.reduce((sum, value) => sum + value));
    expectClose(
      [sizeOf(spectra.positions[0]) / 0.02, sizeOf(spectra.velocities[0]) / rig.velocity[0]],
      [1, 1],
      0.01,
    );
  });

  test("have none of a moving average's notches", () => {
    const [plain, smoothed] = [1, 11].map(
      (window) => fly(swing, 40, GOOD, rig, { window, order: window === 1 ? 0 : 1, segment: 256 }).spectra,
    );
    for (const name of ['rates', 'accelerations', 'velocities', 'positions']) {
      const ratios = smoothed[name][1].density
        .subarray(5)
        .map((value, bin) => value / plain[name][1].density[bin + 5]);
      expectClose(
        ratios,
        ratios.map(() => 1),
        0.1,
      );
    }
  });
});
