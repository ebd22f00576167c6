import { expect, test } from 'vitest';
import { Flag } from '../../src/estimator/flags.js';
import { FixedRate } from '../../src/feeds/fixed-rate.js';
import { LiveAttitude } from '../../src/live/output-ring.js';
import { expectClose } from '../support/numbers.js';
import { upTo } from './support.js';

/** A swing of a radian at 2 Hz about a skew axis. */
const AXIS = [2 / 3, -1 / 3, 2 / 3];
const SWING = 4 * Math.PI;
const truth = (timeS: number, half = Math.sin(SWING * timeS) / 2) => [
  Math.cos(half),
  ...AXIS.map((part) => part * Math.sin(half)),
];

function resample(rateHz: number, times: number[], flags: Record<number, number> = {}, originS = 0) {
  const results = [];
  const grid = new FixedRate(rateHz, (out) =>
    results.push({ ...out, quaternion: [...out.quaternion], accel: [...out.accel] }),
  );
  const attitude = new LiveAttitude();
  times.forEach((timeS, sequence) => {
    Object.assign(attitude, { timeS: originS + timeS, sequence, flags: flags[sequence] ?? 0 });
    attitude.quaternion.set(truth(timeS));
    attitude.rate.set(AXIS.map((part) => part * SWING * Math.cos(SWING * timeS)));
    attitude.accel[0] = 3 * timeS;
    grid.push(attitude);
  });
  return results;
}

test.for([60, 1000, 0.5])('uneven samples become the true attitude on an even grid of %d Hz', (rateHz) => {
  const times = [...upTo(200).map((index) => (index + 0.3 * Math.sin(index)) / 100), 2];
  const results = resample(rateHz, times);
  expect(results.map(({ timeS }) => timeS)).toEqual(upTo(2 * rateHz + 1).map((step) => step / rateHz));
  expect(results.map(({ sequence }) => sequence)).toEqual(upTo(results.length));
  for (const { timeS, quaternion, accel } of results) {
    // Straight interpolation would be out by 1e-3.
    expectClose(quaternion, truth(timeS), 5e-6);
    expect(accel[0]).toBeCloseTo(3 * timeS, 9);
  }
});

test('the grid is even on a clock that counts from 1970', () => {
  const results = resample(
    60,
    upTo(101).map((index) => index / 100),
    {},
    1.8e9,
  );
  expectClose(
    results.map(({ timeS }) => timeS - 1.8e9),
    upTo(61).map((step) => step / 60),
    1e-6,
  );
});

test('nothing is invented in a gap or after a rewind, and the next message tells of it', () => {
  const results = resample(10, [0, 0.1, 0.15, 5.05, 5.15, 5.25, 0.95, 1.05], { 3: Flag.gap, 6: Flag.gap });
  expect(results.map(({ timeS, flags }) => [timeS, flags])).toEqual([
    [0, 0],
    [0.1, 0],
    [5.1, Flag.gap],
    [5.2, 0],
    [1, Flag.gap],
  ]);
});

test('one clipped sample between two grid times is not missed', () => {
  const results = resample(
    10,
    upTo(21).map((index) => index / 100),
    { 4: Flag.clipped },
  );
  expect(results.map(({ flags }) => flags)).toEqual([0, Flag.clipped, 0]);
});

test('a repeated time stamp gives no second message', () => {
  expect(resample(10, [0, 0.1, 0.1, 0.2]).map(({ timeS }) => timeS)).toEqual([0, 0.1, 0.2]);
});
