import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Flag } from '../../src/estimator/flags.js';
import { angleBetween } from '../../src/math/index.js';
import { fly, yawOf } from '../support/flight.js';
import { between, DEGREE } from '../support/numbers.js';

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
    // The output is advanced, so on a sensor that is not late it leads by 10 ms at 200 °/s.
    expect(fly(device, 6, { settings: { sensorDelayMs: 10 } }).last.yawError).toBeCloseTo(2, 1);
  });
});

describe('one damaged value during the alignment', () => {
  const device = { seed: 3, set: { restS: -5 } };
  const sound = fly(device, 1.5).last.total;

  test.for(['mag', 'accel'].flatMap((sensor) => [0, 1, 8].map((index) => [sensor, index] as const)))(
    'of the %s in sample %i costs next to nothing',
    ([sensor, index]) => {
      const change = (sample) => sample.counter === index && (sample[sensor][0] = -17_248);
      expect(fly(device, 1.5, { change }).last.total).toBeLessThan(sound + 1);
    },
  );
});

test('without an accelerometer, the tilt is reported as unknown', () => {
  const { last } = fly({}, 2, { change: (sample) => (sample.hasAccel = false) });
  expect(last.attitude.tiltSigmaRad).toBe(Math.PI);
});
