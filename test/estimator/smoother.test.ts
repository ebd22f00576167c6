import { describe, expect, test } from 'vitest';
import { fly, yawOf } from '../support/flight.js';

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
