import { describe, expect, it } from 'vitest';
import {
  angleBetween,
  createQuaternion,
  quaternionDot,
  quaternionFromAxisAngle,
} from '../../src/math/index.js';
import { attitudeCurve, resample, RESAMPLE_METHODS } from '../../src/motion/resample.js';
import { evenTimes } from '../../src/motion/times.js';
import { parseCsv, plumbline, temporary } from '../support/cli.js';
import { DEGREE, expectClose } from '../support/numbers.js';
import { coning, rateOf } from './curves.js';

const wobble = coning(3);
const spin = (rate) => (t) => quaternionFromAxisAngle(createQuaternion(), [1, 2, 2], rate * t);

/** Knots of alternating sign and length, as the product must expect. */
function sampled(curve, timesS, withRates = true) {
  const times = Array.from<number>(timesS);
  return {
    timesS,
    quaternions: times.flatMap((t, row) => [...curve(t)].map((value) => value * (row % 2 ? -2 : 1))),
    rates: withRates ? times.flatMap((t) => [...rateOf(curve, t)]) : undefined,
  };
}

function worstError(curve, series, options) {
  const timesS = evenTimes(series.timesS[0], series.timesS.at(-1), 997);
  const result = resample(series, timesS, options);
  return Math.max(...timesS.map((t, row) => angleBetween(result.subarray(4 * row, 4 * row + 4), curve(t))));
}

function noticesOf(series) {
  const codes = [];
  attitudeCurve(series, { onNotice: ({ code }) => codes.push(code) });
  return codes;
}

describe('resample', () => {
  const uneven = [0, 0.1, 0.25, 0.3, 0.42, 0.6, 0.7];

  it.each(RESAMPLE_METHODS)('%s meets every knot, with unit length and continuous signs', (method) => {
    const result = resample(sampled(wobble, uneven), uneven, { method });
    uneven.forEach((t, row) => expectClose(result.subarray(4 * row, 4 * row + 4), wobble(t), 1e-12));
  });

  it.each(['hermite', 'quintic'] as const)('%s has the given rate on both sides of every knot', (method) => {
    const curve = attitudeCurve(sampled(wobble, uneven), { method });
    const at = (t) => curve(createQuaternion(), t);
    for (const t of uneven.slice(1, -1))
      for (const side of [-1e-6, 1e-6]) expectClose(rateOf(at, t + side), rateOf(wobble, t), 1e-4);
  });

  it.each([
    ['linear', true, {}, 4],
    ['slerp', true, {}, 4],
    ['hermite', true, {}, 16],
    ['quintic', true, {}, 64],
    ['polynomial', false, {}, 16],
    ['polynomial', false, { order: 5 }, 64],
  ])('%s (rates: %s, %j) gains %d-fold when the interval halves', (method, withRates, options, gain) => {
    const error = (rateHz) =>
      worstError(wobble, sampled(wobble, evenTimes(0, 3, rateHz), withRates), { method, ...options });
    expect(error(8) / error(16)).toBeGreaterThan(0.85 * gain);
    // Renormalising removes most of the leading error of a polynomial without rates, which then gains more.
    if (withRates) expect(error(8) / error(16)).toBeLessThan(1.15 * gain);
  });

  it.each(['hermite', 'quintic'])('%s keeps at least the fourth order with estimated rates', (method) => {
    const error = (rateHz) => worstError(wobble, sampled(wobble, evenTimes(0, 3, rateHz), false), { method });
    expect(error(10) / error(20)).toBeGreaterThan(14);
  });

  it.each([
    ['cosine', 0.5 - Math.SQRT1_2 / 2],
    ['cubic', 5 / 32],
    ['quintic', 53 / 512],
    [(share) => share ** 2, 1 / 16],
  ])('slerp follows the time law %s', (easing, share) => {
    expectClose(
      resample(sampled(spin(2), [0, 1], false), [0.25], { method: 'slerp', easing }),
      spin(2)(share),
    );
  });

  it('fits near noisy knots by least squares, without jumps', () => {
    const timesS = evenTimes(0, 2, 50);
    const series = sampled((t) => spin(1)(t + 0.01 * (-1) ** Math.round(50 * t)), timesS, false);
    const options = { method: 'polynomial', order: 2, knots: 15 } as const;
    expect(angleBetween(resample(series, [1], options), spin(1)(1))).toBeLessThan(0.002);
    const across = resample(series, [1 - 1e-9, 1 + 1e-9], options);
    expect(angleBetween(across.subarray(0, 4), across.subarray(4))).toBeLessThan(1e-8);
  });

  it.each(RESAMPLE_METHODS)('%s follows the rates the long way round', (method) => {
    for (const rate of [4, 2 * Math.PI, 20])
      expect(worstError(spin(rate), sampled(spin(rate), [0, 1, 2, 3]), { method })).toBeLessThan(1e-6);
  });

  it('estimates the rates of a spin near the limit', () => {
    expect(worstError(spin(3), sampled(spin(3), [0, 1, 2, 3, 4, 5], false), {})).toBeLessThan(1 * DEGREE);
  });

  it('keeps its precision with Unix times, and ends the grid on the last knot', () => {
    const series = {
      ...sampled(spin(1), [0, 0.1, 0.2, 0.3], false),
      timesS: [0, 0.1, 0.2, 0.3].map((t) => t + 1.7e9),
    };
    const timesS = evenTimes(series.timesS[0], series.timesS[3], 20);
    expect(timesS).toHaveLength(7);
    expectClose(resample(series, [timesS[3]], { method: 'polynomial' }), spin(1)(0.15), 1e-6);
  });

  it('warns of fast turns, gaps and foreign rates, and of nothing else', () => {
    expect(noticesOf(sampled(wobble, uneven))).toEqual([]);
    expect(noticesOf(sampled(spin(1.5), [0, 1, 2], false))).toEqual([]);
    expect(noticesOf(sampled(spin(2.9), [0, 1, 2], false))).toEqual(['turn-too-fast']);
    expect(noticesOf(sampled(spin(5), [0, 1, 2]))).toEqual(['long-way-round']);
    expect(noticesOf(sampled(spin(0.1), [0, 1, 2, 3, 10]))).toEqual(['knot-gap']);
    const series = sampled(wobble, uneven);
    expect(noticesOf({ ...series, rates: series.rates.map((rate) => rate / DEGREE) })).toEqual([
      'rates-disagree',
    ]);
  });

  const good = sampled(wobble, [0, 0.1, 0.2]);
  it.each([
    [{ timesS: [0, 0.2, 0.1] }, 0, {}, /index 2: the times are not sorted/],
    [{ timesS: [0, 0.1, 0.1] }, 0, {}, /0.1 s is repeated/],
    [{ timesS: [0] }, 0, {}, /at least 2/],
    [{}, 0.3, {}, /0.3 s is outside the data, which runs from 0 s to 0.2 s/],
    [{}, NaN, {}, /not a number/],
    [{ quaternions: good.quaternions.toSpliced(4, 4, 0, 0, 0, 0) }, 0, {}, /index 1: the quaternion is zero/],
    [{ rates: [1, 2, 3] }, 0, {}, /need 9 numbers/],
    [{}, 0, { method: 'polynomial', knots: 9 }, /longer than the data/],
    [{}, 0, { method: 'polynomial', knots: 2, order: 2 }, /at least 3 knots/],
    [{}, 0, { method: 'hermit' }, /Did you mean "hermite"/],
    [{}, 0, { easing: 'cosine' }, /slerp only/],
  ])('refuses %j at %d with %j', (change, timeS, options, message) => {
    expect(() => resample({ ...good, ...change }, [timeS], options)).toThrow(message);
  });
});

describe('plumbline resample', () => {
  const csv = ['time_s,qw,qx,qy,qz,gyr_x,gyr_y,gyr_z']
    .concat([0, 1, 2].map((t) => [t, Math.cos(2 * t), 0, 0, Math.sin(2 * t), 0, 0, 4].join()))
    .join('\n');

  it('writes attitude CSV at a rate', async () => {
    const { stdout } = await plumbline(['resample', '-', '--rate-hz', '4'], csv);
    const rows = parseCsv(stdout);
    expect(rows.map((row) => row.time_s)).toEqual([0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2]);
    expect(rows[2].yaw_deg).toBeCloseTo(2 / DEGREE, 5);
    const quaternions = rows.map(({ qw, qx, qy, qz }) => [qw, qx, qy, qz]);
    quaternions.slice(1).forEach((q, row) => expect(quaternionDot(q, quaternions[row])).toBeGreaterThan(0));
  });

  it('names the line of a time outside the data, or skips it', async () => {
    const command = ['resample', temporary('a.csv', csv), '--at', temporary('frames.txt', '0.5\n2.5\n')];
    const [refused, skipped] = await Promise.all([
      plumbline(command),
      plumbline([...command, '--skip-outside']),
    ]);
    expect(refused).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/line 2: the time 2.5 s is outside/),
    });
    expect(parseCsv(skipped.stdout).map((row) => row.time_s)).toEqual([0.5]);
  });
});
