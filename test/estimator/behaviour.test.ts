import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Random } from '../../firmware-sim/random.js';
import { SCENARIOS } from '../../firmware-sim/scenarios.js';
import { Estimator } from '../../src/estimator/estimator.js';
import { Flag } from '../../src/estimator/flags.js';
import { angleBetween, quaternionLength } from '../../src/math/index.js';
import { Sample } from '../../src/sensors/sample.js';
import { fly } from '../support/flight.js';
import { between, DEGREE, expectClose } from '../support/numbers.js';

const yawOf = (row) => row.attitude.rollPitchYawDeg()[2];

describe('start-up', () => {
  test('from any attitude, with any bias up to 10 °/s, tilt is within 2° after 1 s at rest', () =>
    fc.assert(
      fc.property(
        between(-180, 180),
        between(-90, 90),
        between(-180, 180),
        between(0, 10),
        fc.nat(),
        (rollDeg, pitchDeg, yawDeg, gyroBiasDps, seed) => {
          const flight = fly({ scenario: 'rest', seed, set: { rollDeg, pitchDeg, yawDeg, gyroBiasDps } }, 3);
          expect(flight.worst('tilt', 1)).toBeLessThan(2);
          expect(flight.last.heading).toBeLessThan(4);
        },
      ),
      {
        numRuns: 60,
        examples: [
          [180, 0, 0, 0, 1],
          [0, 90, 0, 10, 1],
          [0, -90, 180, 5, 1],
        ],
      },
    ));

  test('the first row is already aligned, and says that it is provisional', () => {
    const { rows, last } = fly({ scenario: 'rest', grade: 'ideal', set: { rollDeg: 180, yawDeg: 120 } }, 2);
    expect(rows[0].total).toBeLessThan(1e-6);
    expect([rows[0].attitude.flags, last.attitude.flags]).toEqual([Flag.aligning, Flag.atRest]);
  });

  test.for([1, 2, 3, 4])('in vigorous motion, seed %d', (seed) => {
    const flight = fly({ seed, set: { restS: -5, vigour: 5, gyroBiasDps: 5 } }, 40);
    expect(flight.rms('tilt', 20)).toBeLessThan(2);
    expect(flight.rms('heading', 20)).toBeLessThan(3);
  });

  test('first samples that are zero or wrong do not stick', () => {
    const zeros = fly({ scenario: 'rest', set: { rollDeg: 140 } }, 3, {
      change: ({ timeS, accel, mag }) => timeS < 0.5 && [accel.fill(0), mag.fill(0)],
    });
    expect(zeros.worst('total', 0.6)).toBeLessThan(3);
    const upsideDown = fly({ set: { restS: -5 } }, 20, {
      change: ({ timeS, accel }) => timeS < 1 && accel.set(accel.map((value) => -value)),
    });
    expect(upsideDown.worst('tilt', 12)).toBeLessThan(2);
  });

  test('a start beside a magnet is forgotten', () => {
    expect(
      fly({ scenario: 'passing-magnet', set: { startS: -2, lengthS: 7 } }, 60).worst('heading', 40),
    ).toBeLessThan(3);
  });
});

describe('rates', () => {
  test.for([10, 40, 1000, 8000])('all sensors at %d Hz', (rateHz) => {
    const flight = fly({ rateHz, set: { vigour: rateHz < 20 ? 0.5 : 1 } }, 12);
    expect(flight.worst('tilt', 1)).toBeLessThan(rateHz < 20 ? 2 : 1);
    expect(flight.worst('heading', 1)).toBeLessThan(3);
  });

  test('accelerometer and magnetometer at 10 Hz under a gyro at 1 kHz', () => {
    const flight = fly({ rateHz: 1000, set: { magRateHz: 10 } }, 20, {
      change: (sample) => (sample.hasAccel = sample.counter % 100 === 37),
    });
    expect(flight.rms('tilt', 1)).toBeLessThan(1.2);
    expect(flight.worst('heading', 2)).toBeLessThan(4);
  });

  test.for(['stops', 'freezes'])(
    'a magnetometer that %s leaves the heading to the gyro, and is flagged',
    (fault) => {
      const held = new Float64Array(3);
      const change = (sample) =>
        sample.timeS < 15
          ? held.set(sample.mag)
          : fault === 'stops'
            ? (sample.hasMag = false)
            : sample.mag.set(held);
      const flight = fly({}, 30, { change });
      expect(flight.worst('total', 10)).toBeLessThan(2.5);
      expect([14, 17].map((timeS) => flight.at(timeS).attitude.flags & Flag.headingUnaided)).toEqual([
        0,
        Flag.headingUnaided,
      ]);
    },
  );

  test('a magnetometer that repeats each value gives the same as one that leaves gaps', () => {
    const held = new Float64Array(3);
    const device = { set: { magRateHz: 10, restS: -5, vigour: 2 } };
    const repeating = fly(device, 20, {
      change: (sample) =>
        sample.hasMag ? held.set(sample.mag) : [(sample.hasMag = true), sample.mag.set(held)],
    });
    expect(
      angleBetween(repeating.last.attitude.quaternion, fly(device, 20).last.attitude.quaternion) / DEGREE,
    ).toBeLessThan(0.1);
  });

  test('a magnetometer that starts late is taken up at once', () => {
    const flight = fly({ scenario: 'rest', set: { yawDeg: 130, magRateHz: 7 } }, 8, {
      change: (sample) => (sample.hasMag &&= sample.timeS > 5),
    });
    expect(Math.abs(yawOf(flight.at(4.9)))).toBeLessThan(0.5);
    expect(flight.worst('heading', 6)).toBeLessThan(3);
  });

  test('a gyro that reports the mean over each step, and a late sensor, are settings', () => {
    const device = {
      scenario: 'turntable',
      grade: 'ideal',
      rateHz: 20,
      magnetometer: false,
      set: { rateDps: 200 },
    };
    let angle = 0;
    const averaged = ({ gyro, reference, stepS }) => {
      const now = 2 * Math.atan2(reference[3], reference[0]);
      gyro[2] = stepS && ((now - angle + 4 * Math.PI + 1e-9) % (2 * Math.PI)) / stepS;
      angle = now;
    };
    expect(fly(device, 6, { change: averaged, settings: { gyroSampling: 'mean' } }).last.total).toBeLessThan(
      0.05,
    );
    expect(fly(device, 6, { change: averaged }).last.total).toBeGreaterThan(4);
    expect(fly(device, 6, { settings: { sensorDelayMs: 10 } }).last.total).toBeCloseTo(2, 1);
  });
});

describe('gyro bias', () => {
  test.for([true, false])('10 °/s is learnt at rest, magnetometer %s', (magnetometer) => {
    for (const seed of [1, 2, 3, 4])
      expect(
        fly({ scenario: 'rest', magnetometer, seed, set: { gyroBiasDps: 10 } }, 6).biasErrorDps,
      ).toBeLessThan(0.05);
  });

  test('10 °/s is learnt in motion', () => {
    expect(fly({ set: { restS: -5, gyroBiasDps: 10 } }, 60).biasErrorDps).toBeLessThan(0.2);
  });

  test.for([0, 5])('a turntable at 1 °/s from %d s is not bias, with a magnetometer', (restS) => {
    for (const [seed, gyroBiasDps] of [
      [1, 0],
      [2, 0.5],
      [3, 5],
      [4, 1],
    ]) {
      const flight = fly({ scenario: 'turntable', seed, set: { rateDps: 1, restS, gyroBiasDps } }, 60);
      expect(flight.biasErrorDps).toBeLessThan(0.1);
      expect(flight.worst('heading', 10)).toBeLessThan(3);
      expect(flight.last.attitude.flags & Flag.atRest).toBe(0);
    }
  });

  test('without one, nor is a turntable that starts after a rest', () => {
    expect(
      fly({ scenario: 'turntable', magnetometer: false, set: { rateDps: 1, restS: 5 } }, 60).last.heading,
    ).toBeLessThan(2);
  });

  test('nor is a slow tilt, which gravity shows', () => {
    const scenario = (timeS, truth) => {
      truth.attitude.set([Math.cos((timeS * DEGREE) / 2), Math.sin((timeS * DEGREE) / 2), 0, 0]);
      truth.rate[0] = DEGREE;
    };
    expect(fly({ scenario, magnetometer: false }, 40).worst('tilt', 3)).toBeLessThan(0.6);
  });

  test('a turn that was taken for bias is unlearnt when it stops', () => {
    const flight = fly({ scenario: 'rest', magnetometer: false }, 15, {
      change: ({ timeS, gyro }) => timeS < 8 && (gyro[2] += 5 * DEGREE),
    });
    expect(flight.biasErrorDps).toBeLessThan(0.05);
  });

  test('a bias that wanders as the sensor warms up is followed', () => {
    const flight = fly({ rateHz: 50 }, 200, {
      change: ({ timeS, gyro }) => (gyro[0] += 1.5 * DEGREE * (1 - Math.exp(-timeS / 60))),
    });
    expect(flight.rms('tilt')).toBeLessThan(2);
    expect(flight.last.attitude.gyroBias[0] - flight.imu.gyro.bias[0]).toBeGreaterThan(1.2 * DEGREE);
  });
});

describe('hard conditions', () => {
  test.for([300, 500, 900])('it recovers from a flick at %d °/s that clips the gyro', (peakDps) => {
    const scenario = (timeS, truth) => {
      const phase = Math.min(1, Math.max(0, timeS - 5));
      const angle = 0.5 * peakDps * DEGREE * (phase - Math.sin(2 * Math.PI * phase) / (2 * Math.PI));
      truth.attitude.set([Math.cos(angle / 2), 0.8 * Math.sin(angle / 2), 0, 0.6 * Math.sin(angle / 2)]);
      truth.rate.set([0.8, 0, 0.6].map((share) => share * peakDps * DEGREE * Math.sin(Math.PI * phase) ** 2));
    };
    const flight = fly({ scenario, set: { gyroRangeDps: 200 } }, 15);
    expect(flight.at(5.5).attitude.flags & Flag.clipped).toBeTruthy();
    expect(flight.worst('tilt', 8)).toBeLessThan(2);
    expect(flight.worst('heading', 11)).toBeLessThan(5);
    expect(flight.biasErrorDps).toBeLessThan(0.1);
  });

  test.for(['passing-magnet', 'attached-magnet'])('%s does not tilt it, nor take the heading', (scenario) => {
    for (const [seed, strengthUt] of [
      [1, 15],
      [2, 40],
      [3, 400],
    ]) {
      const [near, clear] = [strengthUt, 0].map((strength) =>
        fly({ scenario, seed, set: { strengthUt: strength } }, 45),
      );
      expect(near.worst('tilt', 12)).toBeLessThan(clear.worst('tilt', 12) + 0.15);
      expect(near.worst('heading', 12)).toBeLessThan(5);
      expect(near.rows.some(({ attitude }) => attitude.flags & Flag.magneticDisturbance)).toBe(true);
      expect(near.last.attitude.flags).toBe(0);
    }
  });

  test.for([0.2, 5, 30])(
    'at rest, a magnet that comes over %d s moves nothing, and is flagged while it stays',
    (riseS) => {
      const scenario = (timeS, truth) =>
        void (truth.roomField[0] = timeS < 50 ? 30 * Math.min(1, Math.max(0, timeS - 10) / riseS) : 0);
      const flight = fly({ scenario }, 60);
      expect(flight.worst('tilt', 5)).toBeLessThan(0.3);
      expect(Math.abs(yawOf(flight.at(49)) - yawOf(flight.at(9)))).toBeLessThan(3);
      expect([9, 49, 59].map((timeS) => flight.at(timeS).attitude.flags & Flag.magneticDisturbance)).toEqual([
        0,
        Flag.magneticDisturbance,
        0,
      ]);
    },
  );

  test.for([2, 10, 60])('in the vehicle preset, 0.3 g for 10 s from %d s tilts it by under 2°', (startS) => {
    for (const seed of [1, 2, 3]) {
      const flight = fly(
        { scenario: 'acceleration', seed, magnetometer: seed > 1, set: { startS } },
        startS + 30,
        { settings: { preset: 'vehicle' } },
      );
      expect(flight.worst('tilt', 1)).toBeLessThan(2);
    }
  });

  test('the vehicle preset holds through a long turn', () => {
    const scenario = (timeS, truth) => {
      const turningS = Math.max(0, timeS - 10),
        rate = timeS > 10 ? 0.15 : 0,
        yaw = 0.15 * turningS;
      truth.attitude.set([Math.cos(yaw / 2), 0, 0, Math.sin(yaw / 2)]);
      truth.rate[2] = rate;
      truth.acceleration.set([-20 * rate * Math.sin(yaw), 20 * rate * Math.cos(yaw), 0]);
    };
    expect(fly({ scenario }, 50, { settings: { preset: 'vehicle' } }).worst('tilt', 1)).toBeLessThan(2);
  });

  test('the vibration preset learns the bias with the motor running', () => {
    const random = new Random(4);
    const change = ({ gyro, accel }) =>
      [0, 1, 2].forEach((axis) => [
        (gyro[axis] += 0.1 * random.normal()),
        (accel[axis] += 4 * random.normal()),
      ]);
    const flight = fly({ scenario: 'rest', rateHz: 1000, magnetometer: false, set: { gyroBiasDps: 3 } }, 30, {
      change,
      settings: { preset: 'vibration' },
    });
    expect(flight.biasErrorDps).toBeLessThan(0.15);
    expect(flight.worst('tilt', 10)).toBeLessThan(1.5);
  });

  test.for(Object.keys(SCENARIOS).filter((name) => name !== 'acceleration'))(
    '%s with a cheap sensor stays within its own 3σ',
    (scenario) => {
      const { rows } = fly(
        { scenario, grade: 'cheap', rateHz: 200, set: { accelBiasG: 0.005, hardIronUt: 5 } },
        30,
      );
      const within = (key: string) =>
        rows.filter((row) => row[key] * DEGREE < 3 * row.attitude[`${key}SigmaRad`]).length / rows.length;
      expect(within('heading')).toBeGreaterThan(0.9);
      expect(within('tilt')).toBeGreaterThan(0.9);
    },
  );

  test('no input gives NaN or a quaternion that is not of unit length', () => {
    const value = fc.oneof(fc.constantFrom(0, 9.81, 1e-9, 1e9, -1e9), between(-50, 50));
    const vector = fc.tuple(value, value, value);
    const stretch = fc.record({
      gyro: vector,
      accel: fc.option(vector, { nil: undefined }),
      mag: fc.option(vector, { nil: undefined }),
      stepS: fc.constantFrom(0, 1e-9, 1e-4, 0.01, 0.1, 1.9, 50),
      count: fc.integer({ min: 1, max: 80 }),
    });
    fc.assert(
      fc.property(fc.array(stretch, { maxLength: 12 }), (stretches) => {
        const estimator = new Estimator();
        for (const { count, ...reading } of stretches) {
          for (let step = 0; step < count; step++) estimator.update(reading);
          const { quaternion, tiltSigmaRad, headingSigmaRad, gyroBias } = estimator.attitude;
          expect(quaternionLength(quaternion)).toBeCloseTo(1, 12);
          expect(tiltSigmaRad + headingSigmaRad + Math.hypot(...gyroBias)).toBeLessThan(Infinity);
        }
      }),
      { numRuns: 1500 },
    );
  });

  test('one wild sample is got over', () => {
    for (const [sensor, size] of ['gyro', 'accel', 'mag'].flatMap(
      (name) =>
        [
          [name, 90],
          [name, 3e7],
        ] as const,
    )) {
      const flight = fly({}, 40, {
        change: (sample) => sample.counter === 1500 && sample[sensor].set([size, 0, 1]),
      });
      expect(flight.worst('total', 30), `${sensor} ${size}`).toBeLessThan(3);
    }
  });
});

describe('heading', () => {
  const still = { scenario: 'rest', grade: 'ideal', set: { yawDeg: 50, rollDeg: 20 } };

  test('without a magnetometer, yaw starts at 0 and its σ grows', () => {
    const flight = fly({ magnetometer: false }, 120);
    expect(yawOf(flight.rows[0])).toBeCloseTo(0, 9);
    const sigmas = [5, 30, 119].map((timeS) => flight.at(timeS).attitude.headingSigmaRad);
    expect(sigmas[1]).toBeGreaterThan(sigmas[0]);
    expect(sigmas[2]).toBeGreaterThan(sigmas[1]);
    expect(flight.last.heading * DEGREE).toBeLessThan(3 * sigmas[2]);
  });

  test('an easterly declination adds to the compass heading, and so lowers the yaw', () => {
    expect(yawOf(fly(still, 2, { settings: { declinationDeg: 10 } }).last)).toBeCloseTo(40, 6);
    expect(
      yawOf(fly({ ...still, magnetometer: false }, 2, { settings: { declinationDeg: 10 } }).last),
    ).toBeCloseTo(0, 6);
  });

  test.for([0, 1, 99])('a given heading holds from the first row, with a magnetometer from %d s', (fromS) => {
    const { rows, last } = fly(still, 3, {
      settings: { headingDeg: 180 },
      change: (sample) => (sample.hasMag = sample.timeS >= fromS),
    });
    expectClose([yawOf(rows[0]), yawOf(last)], [-90, -90], 1e-6);
  });

  test('a tare zeroes the yaw at once and for good, leaves the tilt, and is undone by a reset', () => {
    const { estimator } = fly(still, 2);
    estimator.tare();
    expectClose(estimator.attitude.rollPitchYawDeg(), [20, 0, 0], 1e-6);
    expectClose(fly(still, 2, { estimator }).last.attitude.rollPitchYawDeg(), [20, 0, 0], 1e-6);
    estimator.reset();
    expect(fly(still, 2, { estimator }).rows).toEqual(fly(still, 2).rows);
  });
});

describe('saved state', () => {
  const device = { grade: 'cheap', seed: 5, set: { softIron: 0, accelBiasG: 0 } };
  const learn = () => JSON.parse(JSON.stringify(fly(device, 90).estimator.save()));

  test('bias and hard iron survive a restart in another attitude', () => {
    const restarted = { ...device, scenario: 'rest', set: { ...device.set, rollDeg: 100, yawDeg: 70 } };
    const warm = fly(restarted, 1, { settings: { initialState: learn() } });
    expect(Math.hypot(...warm.rows[0].attitude.gyroBias) / DEGREE).toBeCloseTo(5, 0);
    expect(warm.last.total).toBeLessThan(4);
    expect(fly(restarted, 1).last.total).toBeGreaterThan(10);
  });

  test('without realigning, it carries on where it was', () => {
    const { estimator, imu } = fly(device, 30);
    const twin = new Estimator();
    twin.restore(estimator.save(), { realign: false });
    for (let step = 0; step < 500; step++) {
      const sample = imu.next();
      expect(
        angleBetween(twin.tick(new Sample().copyFrom(sample)).quaternion, estimator.tick(sample).quaternion) /
          DEGREE,
      ).toBeLessThan(0.3);
    }
  });

  test('a newer or damaged state is refused', () => {
    const restore = (changes) => () => new Estimator().restore({ ...new Estimator().save(), ...changes });
    expect(restore({})).not.toThrow();
    expect(restore({ version: 2 })).toThrow(/version 2.*Upgrade/);
    expect(restore({ values: {} })).toThrow(/damaged at values.tilt/);
    expect(restore({ covariance: new Estimator().save().covariance.map((value) => -value) })).toThrow(
      /damaged at covariance/,
    );
  });
});

test('the corrected rate, the accelerations and the prediction match the truth', () => {
  const { last, imu } = fly({ set: { gyroBiasDps: 3, vigour: 2 }, rateHz: 500 }, 20);
  expectClose(last.attitude.rate, imu.truth.rate, 0.02);
  expectClose(last.attitude.worldAcceleration(), imu.truth.acceleration, 0.2);
  expect(Math.hypot(...last.attitude.bodyAcceleration())).toBeCloseTo(
    Math.hypot(...last.attitude.worldAcceleration()),
    9,
  );
  const before = Float64Array.from(imu.truth.attitude);
  for (let step = 0; step < 5; step++) imu.next();
  expect(
    angleBetween(last.attitude.predict(0.01), last.attitude.quaternion) /
      angleBetween(imu.truth.attitude, before),
  ).toBeCloseTo(1, 1);
  expect(angleBetween(last.attitude.predict(0.01), imu.truth.attitude)).toBeLessThan(
    angleBetween(last.attitude.quaternion, imu.truth.attitude),
  );
});

describe('smoother', () => {
  test('beats the filter, most of all at a moving start', () => {
    const device = { set: { restS: -5, gyroBiasDps: 4, vigour: 2, hardIronUt: 10 } };
    const [filtered, smoothed] = [false, true].map((smooth) => fly(device, 40, { smooth }));
    expect(smoothed.rows.map((row) => row.timeS)).toEqual(filtered.rows.map((row) => row.timeS));
    expect(smoothed.rms('total', 10)).toBeLessThan(filtered.rms('total', 10));
    expect(smoothed.worst('tilt')).toBeLessThan(1.5);
    expect(smoothed.worst('heading')).toBeLessThan(3);
  });

  test('has no jumps', () => {
    const { rows } = fly({ set: { restS: -5, gyroBiasDps: 4 } }, 20, { smooth: true });
    expect(
      Math.max(...rows.slice(2).map((row, index) => Math.abs(row.total - rows[index + 1].total))),
    ).toBeLessThan(0.05);
  });

  test('carries a late magnetometer back, and starts at yaw 0 without one', () => {
    const device = { scenario: 'rest', set: { yawDeg: 130 } };
    expect(
      fly(device, 10, { smooth: true, change: (sample) => (sample.hasMag = sample.timeS > 5) }).worst(
        'heading',
      ),
    ).toBeLessThan(3);
    expect(yawOf(fly({ magnetometer: false, set: { restS: -5 } }, 10, { smooth: true }).rows[0])).toBeCloseTo(
      0,
      9,
    );
  });

  test('does not smooth across a gap', () => {
    const change = (sample) => sample.counter === 1000 && Object.assign(sample, { gap: true, stepS: 0 });
    const scenario = (timeS, truth) =>
      truth.attitude.set(timeS < 9.995 ? [1, 0, 0, 0] : [0.5, 0.5, 0.5, 0.5]);
    expect(fly({ scenario }, 20, { smooth: true, change }).worst('total')).toBeLessThan(2);
  });

  test.for([0.01, 0.2, 1])('gives a row for every sample of a %d s input', (durationS) => {
    const flight = fly({ scenario: 'rest', set: { rollDeg: 30, yawDeg: 60 } }, durationS, { smooth: true });
    expect([flight.rows.length, flight.worst('total') < 5]).toEqual([durationS * 100, true]);
  });
});
