import { describe, expect, it } from 'vitest';
import { Random } from '../../firmware-sim/random.js';
import { fillClipped } from '../../src/motion/clipped-stretches.js';
import { commonTimeBase, interpolateChannel } from '../../src/motion/time-base.js';
import { evenTimes } from '../../src/motion/times.js';
import { expectClose } from '../support/numbers.js';

function channel(signal, { limit = Infinity, range = undefined, rateHz = 500, fromS = 0, toS = 2 } = {}) {
  const timesS = evenTimes(fromS, toS, rateHz);
  return {
    name: 'test',
    timesS,
    values: timesS.map((t) => Math.max(-limit, Math.min(limit, signal(t)))),
    range,
  };
}
const worst = (values, signal) =>
  Math.max(...channel(signal).values.map((value, i) => Math.abs(value - values[i])));

describe('clipped stretches', () => {
  it('restores a cubic exactly, and marks only its clipped samples', () => {
    const cubic = (t) => 10 - 12 * (t - 1) ** 2 + 2 * (t - 1) ** 3;
    const { values, clipped, stretches } = fillClipped(
      channel(cubic, { limit: 9, range: 9 / 0.98, fromS: 0.3, toS: 1.7 }),
    );
    const truth = channel(cubic, { fromS: 0.3, toS: 1.7 }).values;
    expectClose(values, truth, 1e-9);
    expectClose(
      clipped,
      truth.map((value) => Number(value >= 9)),
    );
    expect(stretches).toBe(1);
  });

  it.each([8, undefined])('fills the noisy peaks of both signs with the range %s', (range) => {
    const random = new Random(1);
    const sine = (t) => 10 * Math.sin(2 * Math.PI * t);
    const filled = fillClipped(channel((t) => sine(t) + 0.02 * random.normal(), { limit: 8, range }));
    expect(worst(filled.values, sine)).toBeLessThan(0.4);
  });

  it('takes a double peak from a later, weaker and slower-sampled run', () => {
    const impact = (t) => 10 * Math.exp(-(((t - 1) / 0.03) ** 2)) + 8 * Math.exp(-(((t - 1.06) / 0.02) ** 2));
    const clipped = channel(impact, { limit: 4, range: 4 });
    const template = channel((t) => 0.35 * impact(t - 50.3123), { fromS: 50, toS: 53, rateHz: 400 });
    expect(worst(fillClipped(clipped).values, impact)).toBeGreaterThan(2);
    expect(worst(fillClipped(clipped, { template }).values, impact)).toBeLessThan(0.3);
    expectClose(fillClipped(clipped, { template: channel(() => 0) }).values, fillClipped(clipped).values);
  });

  it('still fills when the template is clipped too', () => {
    const sine = (t) => 10 * Math.sin(2 * Math.PI * t);
    const clipped = channel(sine, { limit: 8 });
    expect(worst(fillClipped(clipped, { template: clipped }).values, sine)).toBeLessThan(0.4);
  });

  it('marks a stretch at the start and leaves it at the limit', () => {
    const filled = fillClipped(channel((t) => 6 - 3 * t, { limit: 5, range: 5 }));
    expect([filled.unfilled, filled.clipped[0], filled.values[0]]).toEqual([1, 1, 5]);
  });

  it.each([
    ['a constant', () => 5],
    ['a step', (t) => (t > 0.5 && t < 0.7 ? 5 : 0)],
    ['a steady spin between two ramps', (t) => Math.min(5, 10 * t, 20 - 10 * t)],
    ['a rounded peak', (t) => Math.round(500 * Math.sin(3 * t)) / 100],
    ['repeated readings', (t) => 5 * Math.sin(1.3 * Math.floor(t * 100 + 1e-6))],
  ])('does not take %s for clipping', (_, signal) => {
    const input = channel(signal);
    const { values, stretches, clipped } = fillClipped(input);
    expect([stretches, clipped.includes(1)]).toEqual([0, false]);
    expect(values).toEqual(input.values);
  });
});

describe('the common time base', () => {
  const line = (t) => 3 * t;

  it('takes the faster rate and the shared span', () => {
    const slow = channel(line, { rateHz: 50, fromS: 0.507, toS: 3 });
    const { timesS, stepS } = commonTimeBase([slow, channel(line)]);
    expectClose([stepS, timesS[0], timesS.at(-1)], [0.002, 0.468, 2]);
    expectClose(interpolateChannel(slow, [0, 0.6, 1.2345]), [line(0.507), line(0.6), line(1.2345)]);
  });

  it('keeps the rate across missing samples', () => {
    const timesS = [0, 0.01, 0.02, 0.05, 0.06, 0.07];
    expectClose(commonTimeBase([{ name: 'x', timesS, values: timesS }]).timesS, evenTimes(0, 0.07, 100));
  });

  it('refuses a gap, and channels on different clocks', () => {
    const timesS = [0, 0.01, 0.02, 1, 1.01];
    expect(() => commonTimeBase([{ name: 'x', timesS, values: timesS }])).toThrow(
      /x has no reading from 0.02 s to 1 s/,
    );
    expect(() => commonTimeBase([channel(line), channel(line, { fromS: 9, toS: 10 })])).toThrow(
      /do not overlap/,
    );
  });
});
