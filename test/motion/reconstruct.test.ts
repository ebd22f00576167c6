import { validateString } from 'gltf-validator';
import { AnimationMixer, Quaternion as PeerQuaternion, Vector3 as PeerVector } from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { motionGltf, reconstruct } from '../../api/motion.js';
import { rigErrors } from '../../firmware-sim/rig/errors.js';
import { coningBody } from '../../firmware-sim/rig/motion.js';
import { OFFSET_ACCELEROMETERS, simulateRig } from '../../firmware-sim/rig/rig.js';
import { quaternionFromEuler, rotateVector } from '../../src/math/index.js';
import { keyframesOf } from '../../src/motion/keyframes.js';
import { DEGREE, expectClose } from '../support/numbers.js';

const G = 9.80665;
const triadAt = (position) =>
  [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ].map((axis) => ({ position, axis }));
const CENTRED = triadAt([0, 0, 0]);
const flying = simulateRig({ rateHz: 1000, durationS: 10 });
const fromRest = (options = {}) =>
  simulateRig({ motion: coningBody({ restS: 1 }), durationS: 3, rateHz: 500, ...options });

function codesOf(recording, rig = {}, options = {}) {
  const codes = [];
  reconstruct(recording, rig, { ...options, onNotice: ({ code }) => codes.push(code) });
  return codes;
}

describe('the simulated rig', () => {
  it('reads the textbook values on a spin table', () => {
    const motion = (t, attitude) => quaternionFromEuler(attitude, [t * t, 0, 0]);
    const { recording } = simulateRig({
      motion,
      accelerometers: triadAt([0.5, 0, 0]),
      rateHz: 1,
      durationS: 2,
    });
    const last = [...recording.gyro, ...recording.accelerometers].map(({ values }) => values[2]);
    expectClose(last, [0, 0, 4, -0.5 * 4 ** 2, 0.5 * 2, G], 1e-7);
  });
});

describe('reconstruct', () => {
  it('follows a spinning, coning body from three offset accelerometers', () => {
    const motion = reconstruct(flying.recording, flying.rig, { euler: 'XZX' });
    const errors = rigErrors(motion, flying);
    expect(errors.attitudeDeg).toBeLessThan(0.01);
    expect(errors.positionM).toBeLessThan(0.01);
    expect(errors.coningDeg).toBeLessThan(0.1);
    expectClose(motion.eulerDeg.subarray(300, 303), [0.07 * 360, 15, 0.3 * 360], 1e-4);
    const { frequenciesHz, density } = motion.spectra.rates[1];
    expect(frequenciesHz[density.indexOf(Math.max(...density))]).toBeCloseTo(3, 0);
  });

  it('gives the cone itself when the path is straight', () => {
    const { recording, rig } = simulateRig({ motion: coningBody({ sway: 0, coneDeg: 20 }), durationS: 1 });
    const { coningDeg } = reconstruct(recording, rig);
    expectClose(
      coningDeg,
      coningDeg.map(() => 20),
      1e-3,
    );
  });

  it('with no rig starts at rest at the origin with yaw 0, and removes the bias', () => {
    const tilted = (t, attitude, position) => {
      const swing = t < 1 ? 0 : Math.sin(t - 1) ** 4;
      quaternionFromEuler(attitude, [2 * swing, 0.3, -0.5 + swing]);
      position.set([swing, -swing, 0.5 * swing]);
    };
    const run = simulateRig({
      motion: tilted,
      accelerometers: CENTRED,
      rateHz: 100,
      durationS: 5,
      gyroBiasDps: 1,
    });
    const motion = reconstruct(run.recording);
    expect(rigErrors(motion, run)).toEqual({
      attitudeDeg: expect.closeTo(0, 3),
      positionM: expect.closeTo(0, 2),
      coningDeg: expect.closeTo(0, 1),
    });
    expectClose(motion.gyroBias.map(Math.abs), [DEGREE, DEGREE, DEGREE], 1e-9);
    expect(motion.moving.subarray(0, 100).includes(1)).toBe(false);
    expect(codesOf(run.recording)).toEqual([]);
  });

  it('finds a noisy rest, and takes neither a steady nor a gently starting turn for a bias', () => {
    const noisy = fromRest({ gyroNoiseDps: 0.01, gyroBiasDps: 2, accelNoiseG: 3e-4 });
    expect(reconstruct(noisy.recording, noisy.rig).restS).toSatisfy((restS) => restS > 0.7 && restS <= 1);
    for (const yaw of [(t) => 0.2 * t, (t) => 0.005 * t * t]) {
      const motion = (t, attitude) => quaternionFromEuler(attitude, [yaw(t), 0, 0]);
      expect(reconstruct(simulateRig({ motion, accelerometers: CENTRED, rateHz: 100 }).recording).restS).toBe(
        0,
      );
    }
  });

  it('follows a pendulum from an IMU away from the centre of mass', () => {
    const swinging = (t, attitude, position) => {
      quaternionFromEuler(attitude, [0, 0.5 * Math.cos(4 * t), 0]);
      rotateVector(position, attitude, [0, 0, -0.6]);
    };
    const imuPosition = [0.02, 0.03, 0.3];
    const run = simulateRig({
      motion: swinging,
      accelerometers: triadAt(imuPosition),
      rateHz: 500,
      durationS: 4,
    });
    const motion = reconstruct(run.recording, { ...run.rig, accelerometers: undefined, imuPosition });
    expect(rigErrors(motion, run).positionM).toBeLessThan(1e-3);
  });

  it('lets a dropped body fall, and says that its tilt is unknown', () => {
    const falling = (t, _, position) => position.set([0, 0, (-G * t * t) / 2]);
    const { recording } = simulateRig({
      motion: falling,
      accelerometers: CENTRED,
      rateHz: 100,
      durationS: 1,
    });
    const motion = reconstruct(recording);
    expectClose([...motion.positions.slice(-3), motion.coningDeg[50]], [0, 0, -G / 2, 90], 1e-5);
    expect(codesOf(recording)).toEqual(['start-not-at-rest']);
    expect(reconstruct(recording, { gravity: 1.62 }).positions.at(-1)).toBeCloseTo(-0.81, 5);
  });

  it('solves more than three accelerometers by least squares, and shows a misplaced one', () => {
    const accelerometers = [...OFFSET_ACCELEROMETERS, { position: [0, 0.1, 0], axis: [1, 1, 1] }];
    const run = fromRest({ accelerometers });
    const motion = reconstruct(run.recording, run.rig);
    expect(rigErrors(motion, run).positionM).toBeLessThan(1e-3);
    expect(motion.misfit).toBeLessThan(1e-4);
    const misplaced = accelerometers.with(3, { position: [0, 0.11, 0], axis: [1, 1, 1] });
    expect(reconstruct(run.recording, { ...run.rig, accelerometers: misplaced }).misfit).toBeGreaterThan(0.1);
  });

  it('takes accelerometers at their own rate', () => {
    const run = fromRest({ rateHz: 1000 });
    const { accelerometers } = fromRest({ rateHz: 700 }).recording;
    expect(rigErrors(reconstruct({ ...run.recording, accelerometers }, run.rig), run).positionM).toBeLessThan(
      2e-3,
    );
  });

  it('gains from filling, zeroing and the high-pass', () => {
    const accelerometers = OFFSET_ACCELEROMETERS.map((place, i) => ({
      ...place,
      range: i === 2 ? 4 * G : undefined,
    }));
    const motion = coningBody({ restS: 1, speed: 0 });
    const run = fromRest({ motion, durationS: 6, accelerometers, accelNoiseG: 1e-4, accelBiasG: 0.01 });
    const error = (options, end?) =>
      rigErrors(reconstruct(run.recording, run.rig, options), run, 0, end).positionM;
    expect(error({ zeroAtRest: true })).toBeLessThan(error({ zeroAtRest: true, fill: false }) / 3);
    expect(error({ zeroAtRest: true }, 750)).toBeLessThan(error({ rests: false }, 750) / 10);
    expect(error({}, 750)).toBeLessThan(error({ rests: false }, 750) / 10);
    expect(error({ highPassHz: 0.4 })).toBeLessThan(error({ rests: false }) / 10);
    expect(codesOf(run.recording, run.rig)).toEqual(['clipped-accelerometer-3']);
  });

  it('with the smoother holds the tilt against an unknown bias, from the heading of the rig', () => {
    const motion = (t, attitude) =>
      quaternionFromEuler(attitude, [1 + Math.sin(0.5 * t), 0.5 * Math.sin(t), 0.6 * Math.sin(0.7 * t)]);
    const run = simulateRig({
      motion,
      rateHz: 100,
      durationS: 40,
      gyroBiasDps: 0.5,
      gyroNoiseDps: 0.005,
      accelNoiseG: 1e-4,
    });
    const error = (smooth) => rigErrors(reconstruct(run.recording, run.rig, { smooth }), run).attitudeDeg;
    expect(error(false)).toBeGreaterThan(20);
    expect(error(true)).toBeLessThan(2);
    const { eulerDeg } = reconstruct(run.recording, { ...run.rig, attitude: undefined }, { smooth: true });
    expect(eulerDeg[0]).toBeCloseTo(0, 9);
  });

  it('filters only the axes that have a cutoff', () => {
    const [plain, filtered] = [0, [0, 0, 0.3]].map(
      (highPassHz) => reconstruct(flying.recording, flying.rig, { highPassHz }).positions,
    );
    expect(filtered.slice(-3, -1)).toEqual(plain.slice(-3, -1));
    expect(filtered.at(-1)).not.toBe(plain.at(-1));
  });

  it('applies the mounting, and gives results in NED', () => {
    const run = fromRest({ accelerometers: CENTRED });
    const swapped = ([x, y, z]) => [y, z, x];
    const recording = {
      gyro: swapped(run.recording.gyro),
      accelerometers: swapped(run.recording.accelerometers),
    };
    const { attitude } = run.rig;
    const { positions } = reconstruct(recording, { attitude }, { mount: ['z,x,y'], frame: 'ned' });
    const [east, north, up] = run.truth.positions.slice(-3);
    expectClose(positions.slice(-3), [north, east, -up], 1e-3);
  });

  it('integrates a gyro that gives means over each step', () => {
    const run = fromRest();
    const fine = fromRest({ rateHz: 1000 }).recording.gyro;
    const gyro = run.recording.gyro.map((channel, axis) => {
      const rate = (row) => fine[axis].values[Math.max(0, row)];
      return {
        ...channel,
        values: channel.values.map(
          (_, row) => (rate(2 * row - 2) + 4 * rate(2 * row - 1) + rate(2 * row)) / 6,
        ),
      };
    });
    const error = (gyroSampling) =>
      rigErrors(reconstruct({ ...run.recording, gyro }, run.rig, { gyroSampling }), run).attitudeDeg;
    expect(error('mean')).toBeLessThan(0.01);
    expect(error('instant')).toBeGreaterThan(1);
  });

  it('warns of a first attitude that gravity contradicts, and of a poor layout', () => {
    const run = fromRest();
    expect(codesOf(run.recording, { ...run.rig, attitude: [0, 1, 0, 0] })).toContain('start-tilt');
    const poor = fromRest({ accelerometers: CENTRED.with(2, { position: [0, 0, 0], axis: [1, 1, 0.15] }) });
    expect(codesOf(poor.recording, poor.rig)).toEqual(['poor-layout']);
  });

  const short = simulateRig({ durationS: 0.1 });
  const withAxes = (...axes) => ({ accelerometers: axes.map((axis) => ({ position: [0, 0, 0], axis })) });
  it.each([
    [withAxes([1, 0, 0], [0, 1, 0], [1, 1, 0]), {}, /degenerate.*nothing measures along \[0, 0, 1\]/],
    [withAxes([1, 0, 0], [1, 0, 0], [-1, 0, 0]), {}, /degenerate/],
    [withAxes([1, 0, 0], [0, 1, 0]), {}, /at least 3 single-axis sensors/],
    [withAxes([1, 0, 0], [0, 1, 0], [0, 0, 0]), {}, /axis of accelerometer 3 is zero/],
    [
      withAxes([1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]),
      {},
      /4 accelerometers, but there are readings from 3/,
    ],
    [{ attitude: [0, 0, 0, 0] }, {}, /attitude is zero/],
    [{ velocity: [1, NaN, 0] }, {}, /three numbers/],
    [{ gravity: -9.81 }, {}, /downwards/],
    [{}, { window: 501 }, /window of 501 samples is longer than the data, which has 101/],
    [{}, { restS: 5 }, /length of the data/],
    [{}, { zeroAtRest: true }, /needs an opening rest/],
    [{}, { highPassHz: 600 }, /half the sample rate/],
    [{}, { euler: 'XXY' }, /no Euler sequence/],
  ])('refuses the rig %j with %j', (change, options, message) => {
    expect(() => reconstruct(short.recording, { ...short.rig, ...change }, options)).toThrow(message);
  });
});

describe('the glTF', () => {
  it.each(['enu', 'ned'] as const)(
    'in %s is valid, and three.js plays the true motion with y up',
    async (frame) => {
      const text = motionGltf(reconstruct(flying.recording, flying.rig, { frame }));
      const { issues } = await validateString(text);
      expect(issues.messages).toEqual([]);

      vi.stubGlobal('ProgressEvent', Event);
      onTestFinished(() => void vi.unstubAllGlobals());
      const { scene, animations } = await new GLTFLoader().parseAsync(text, '');
      const mixer = new AnimationMixer(scene);
      mixer.clipAction(animations[0]).play();
      mixer.setTime(4.321);
      const body = scene.getObjectByName('body');
      const upright = ([east, north, up]) => [east, up, -north];
      const { quaternions, positions } = flying.truth;
      expectClose(
        body.getWorldPosition(new PeerVector()).toArray(),
        upright(positions.subarray(3 * 4321)),
        1e-3,
      );
      const side = new PeerVector(0, 1, 0).applyQuaternion(body.getWorldQuaternion(new PeerQuaternion()));
      expectClose(
        side.toArray(),
        upright(rotateVector(new Float64Array(3), quaternions.subarray(4 * 4321), [0, 1, 0])),
        1e-3,
      );
    },
  );

  it('of a body that never moves is valid too', async () => {
    const { recording } = simulateRig({
      motion: () => {},
      accelerometers: CENTRED,
      rateHz: 50,
      durationS: 1,
    });
    expect((await validateString(motionGltf(reconstruct(recording)))).issues.messages).toEqual([]);
  });

  it('keeps to its number of keys, and knows when they are too few', () => {
    const motion = reconstruct(flying.recording, flying.rig);
    const [enough, few] = [500, 40].map((most) => keyframesOf(motion, most));
    expect(enough.timesS.length).toSatisfy((count) => count > 490 && count <= 502);
    expect([enough.timesS.at(-1), enough.isTooSparse, few.isTooSparse]).toEqual([10, false, true]);
  });
});
