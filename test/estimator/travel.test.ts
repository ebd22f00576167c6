import { describe, expect, test } from 'vitest';
import { walk } from '../../bench/accuracy/journeys.js';
import { Random } from '../../firmware-sim/random.js';
import { SCENARIOS } from '../../firmware-sim/scenarios.js';
import { Estimator } from '../../src/estimator/estimator.js';
import { Flag } from '../../src/estimator/flags.js';
import { angleBetween, multiplyQuaternions } from '../../src/math/index.js';
import { fly } from '../support/flight.js';
import { DEGREE } from '../support/numbers.js';

const body = (scenario, more = {}) => ({ scenario, rateHz: 50, magnetometer: false, ...more });

describe.for([
  ['car', 'vehicle', [0.35, 0.35], 2],
  // Without its preset a plane is first taken for a car, rightly, and that lingers into its first turn.
  ['plane', 'aircraft', [0.6, 2], 3.5],
  ['multirotor', 'multirotor', [0.45, 0.45], 1.5],
])('a %s', ([scenario, preset, limitsDeg, movingLimitDeg]) => {
  test('is followed with its preset, and recognised without', () => {
    for (const seed of [1, 2]) {
      for (const [run, settings] of [{ preset }, {}].entries()) {
        const flight = fly(body(scenario, { seed }), 60, { settings });
        expect(flight.rms('tilt', 3)).toBeLessThan(limitsDeg[run]);
        expect(flight.within3Sigma('tilt')).toBeGreaterThan(0.9);
        expect(flight.estimator.recognized).toBe(preset);
        expect(
          flight.rows.filter(({ timeS, attitude }) => timeS > 9 && attitude.flags & Flag.atRest),
        ).toEqual([]);
      }
    }
  });

  test('is found from a start in motion with 2 °/s of bias, and smoothed better still', () => {
    const device = body(scenario, { seed: 3, set: { restS: -40, gyroBiasDps: 2 } });
    const [live, smoothed] = [false, true].map((smooth) => fly(device, 90, { settings: { preset }, smooth }));
    expect(live.rms('tilt', 30)).toBeLessThan(movingLimitDeg);
    expect(smoothed.rms('tilt')).toBeLessThan(live.rms('tilt', 5));
    for (const flight of [live, smoothed]) expect(flight.within3Sigma('tilt')).toBeGreaterThan(0.9);
  });

  test('as a preset does a hand-held body little harm', () => {
    const [named, unnamed] = [{ preset }, {}].map((settings) => fly(body('handheld'), 40, { settings }));
    expect(named.rms('tilt', 3)).toBeLessThan(1.2 * unnamed.rms('tilt', 3) + 0.1);
  });
});

test('taken for a hand-held body, the same car is several times worse', () => {
  expect(fly(body('car'), 60, { settings: { preset: 'handheld' } }).rms('tilt', 3)).toBeGreaterThan(1);
});

/** Level, 0.7 m from a vertical axis about which it speeds up to 3.5 rad/s. Body x points inwards. */
function swungRound(timeS, truth) {
  const [rampS, spunS] = [Math.min(Math.max(timeS - 5, 0), 3.5), Math.max(timeS - 8.5, 0)];
  const yaw = rampS ** 2 / 2 + 3.5 * spunS;
  const [inwards, onwards] = [0.7 * rampS ** 2, rampS > 0 && spunS === 0 ? 0.7 : 0];
  truth.attitude.set([Math.cos(yaw / 2), 0, 0, Math.sin(yaw / 2)]);
  truth.rate.set([0, 0, rampS]);
  truth.acceleration.set([
    inwards * Math.cos(yaw) + onwards * Math.sin(yaw),
    inwards * Math.sin(yaw) - onwards * Math.cos(yaw),
    0,
  ]);
}

test.for([
  ['swung round at the end of an arm', body(swungRound)],
  ['waved', body('handheld', { set: { vigour: 3, restS: -5, gyroBiasDps: 3 } })],
  ['held still', body('handheld', { set: { vigour: 0.2 } })],
  ['carried by a walker', body(walk(1))],
  ['carried by a runner', body(walk(5, { speed: 3.5, bounce: 3 }))],
  ['on a buoy', body('buoy')],
  ['on a turntable', body('turntable', { grade: 'cheap' })],
])('a sensor that is %s is taken for no vehicle', ([, device]) => {
  expect(fly(device, 90).estimator.recognized).toBeUndefined();
});

test.for([
  ['sideways', [Math.SQRT1_2, 0, 0, Math.SQRT1_2], ([x, y, z]) => [y, -x, z]],
  ['upside down', [0, 1, 0, 0], ([x, y, z]) => [x, -y, -z]],
  ['backwards', [0, 0, 0, 1], ([x, y, z]) => [-x, -y, z]],
  ['on its edge', [Math.SQRT1_2, Math.SQRT1_2, 0, 0], ([x, y, z]) => [x, z, -y]],
])('a sensor may lie %s in a car', ([, mounting, turn]) => {
  const change = ({ gyro, accel, reference }) => {
    for (const reading of [gyro, accel]) reading.set(turn(reading));
    multiplyQuaternions(reference, reference, mounting);
  };
  const flight = fly(body('car'), 60, { change });
  expect([flight.estimator.recognized, flight.rms('tilt', 3) < 0.4]).toEqual(['vehicle', true]);
});

test('a steep turn is not taken for a lost attitude', () => {
  const [bank, speed] = [70 * DEGREE, 60];
  const scenario = (timeS, truth) => {
    const rolledS = Math.min(Math.max(0, timeS - 5), 4);
    const roll = (bank * rolledS) / 4;
    const rate = (9.81 * Math.tan(roll)) / speed;
    const yaw = ((-9.81 * 4) / (speed * bank)) * Math.log(Math.cos(roll)) + rate * Math.max(0, timeS - 9);
    multiplyQuaternions(
      truth.attitude,
      [Math.cos(yaw / 2), 0, 0, Math.sin(yaw / 2)],
      [Math.cos(roll / 2), -Math.sin(roll / 2), 0, 0],
    );
    truth.rate.set([timeS > 5 && timeS < 9 ? -bank / 4 : 0, -rate * Math.sin(roll), rate * Math.cos(roll)]);
    truth.acceleration.set([-speed * rate * Math.sin(yaw), speed * rate * Math.cos(yaw), 0]);
  };
  for (const preset of ['auto', 'aircraft', 'handheld']) {
    const flight = fly(body(scenario), 16, { settings: { preset } });
    expect(flight.rows.filter(({ timeS, attitude }) => timeS > 1 && attitude.flags & Flag.aligning)).toEqual(
      [],
    );
    expect(flight.worst('tilt', 1), preset).toBeLessThan(3);
  }
});

test('a smooth cruise at a known speed is no rest', () => {
  const { rows } = fly(body('acceleration', { set: { accelerationG: 0.27 } }), 45);
  const restsAt = (fromS, toS) =>
    rows.some(({ timeS, attitude }) => timeS > fromS && timeS < toS && attitude.flags & Flag.atRest);
  expect([restsAt(3, 9), restsAt(11, 45)]).toEqual([true, false]);
});

test('a sensor that is taken out of a car is followed by hand, and the drive is still smoothed as one', () => {
  const { create, parameters } = SCENARIOS.handheld;
  const wave = create({ ...parameters, restS: 30 }, new Random(1));
  const scenario = (timeS, truth) => {
    wave(timeS, truth);
    if (timeS > 5 && timeS < 25) truth.acceleration[0] = 2.5 * Math.sin((Math.PI * (timeS - 5)) / 10);
  };
  const flight = fly(body(scenario), 60);
  expect(flight.estimator.recognized).toBe('vehicle');
  expect(flight.worst('tilt', 3)).toBeLessThan(1.5);
  expect(flight.estimator.save().travelKind).toBeUndefined();
  expect(fly(body(scenario), 60, { smooth: true }).worst('tilt')).toBeLessThan(0.6);
});

test('after a gap, and after a restore in mid-run, a car is still a car', () => {
  const change = (sample) => sample.counter === 2000 && Object.assign(sample, { gap: true, stepS: 0 });
  expect(fly(body('car'), 80, { change }).rms('tilt', 65)).toBeLessThan(1);

  const { estimator, imu } = fly(body('car'), 40);
  const twin = new Estimator();
  twin.restore(JSON.parse(JSON.stringify(estimator.save())), { realign: false });
  let worst = 0;
  for (let step = 0; step < 1000; step++) {
    const sample = imu.next();
    worst = Math.max(worst, angleBetween(twin.tick(sample).quaternion, estimator.tick(sample).quaternion));
  }
  expect(worst / DEGREE).toBeLessThan(1);
});

test("a buoy's heading is little worse than plain integration, and its vertical bias stays put", () => {
  for (const seed of [1, 2, 3]) {
    const [filtered, plain] = ['kalman', 'gyro'].map((filter) =>
      fly(body('buoy', { seed, set: { gyroBiasDps: 0.3 } }), 120, { settings: { filter } }),
    );
    // The first seed starts on a swing that looks like a rest.
    expect(filtered.rms('tilt', 20)).toBeLessThan(1.5);
    expect(filtered.driftDeg).toBeLessThan(1.2 * plain.driftDeg + 3);
    expect(
      Math.abs(filtered.last.attitude.gyroBias[2] - filtered.at(2).attitude.gyroBias[2]) / DEGREE,
    ).toBeLessThan(0.1);
  }
});
