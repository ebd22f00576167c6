import { describe, expect, it } from 'vitest';
import { Random } from '../../firmware-sim/random.js';
import { angleBetween } from '../../src/math/index.js';
import { butterworthHighPass, butterworthOrder, highPass } from '../../src/motion/butterworth.js';
import { integrateAttitude, integrateTrapezoid } from '../../src/motion/integration.js';
import { highPassesOf } from '../../src/motion/path.js';
import { savitzkyGolay } from '../../src/motion/savitzky-golay.js';
import { welchSpectrum } from '../../src/motion/spectrum.js';
import { evenTimes } from '../../src/motion/times.js';
import { expectClose, mean } from '../support/numbers.js';
import { coning, rateOf } from './curves.js';

const product = (polynomials: number[][]) =>
  polynomials.reduce((p, q) =>
    Array.from({ length: p.length + 2 }, (_, k) =>
      q.reduce((sum, value, j) => sum + value * (p[k - j] ?? 0), 0),
    ),
  );

describe('Butterworth high-pass', () => {
  it('has the published coefficients at order 4, 0.888 Hz and 500 Hz', () => {
    const sections = butterworthHighPass({ order: 4, cutoffHz: 0.888, rateHz: 500 });
    expectClose(product(sections.map(({ b }) => b)), [0.9855, -3.9421, 5.9132, -3.9421, 0.9855], 5e-5);
    expectClose(product(sections.map(({ a }) => a)), [1, -3.9708, 5.9129, -3.9134, 0.9713], 5e-5);
  });

  it.each([1, 2, 3, 4, 7])('of order %d scales a sine by the squared gain and does not delay it', (order) => {
    const timesS = evenTimes(0, 60, 100);
    for (const hz of [0.5, 1, 3]) {
      const sine = timesS.map((t) => Math.sin(2 * Math.PI * hz * t + 1));
      const gain = 1 / (1 + (Math.tan(Math.PI / 100) / Math.tan((Math.PI * hz) / 100)) ** (2 * order));
      const drifting = sine.map((value, i) => value + 500 + 20 * timesS[i]);
      const filtered = highPass(drifting, { order, cutoffHz: 1, rateHz: 100 });
      expectClose(
        filtered.slice(2900, 3100),
        sine.slice(2900, 3100).map((value) => gain * value),
        1e-6,
      );
    }
  });

  it('removes a quadratic drift up to both ends', () => {
    const drift = evenTimes(0, 5, 50).map((t) => 3 + t + 4 * t * t);
    expectClose(
      highPass(drift, { cutoffHz: 0.5, rateHz: 50 }),
      drift.map(() => 0),
      1e-9,
    );
  });

  it('keeps a swing that is under way at both ends', () => {
    const timesS = evenTimes(0, 20, 100);
    const swing = timesS.map((t) => Math.exp(-t / 30) * Math.cos(6 * t));
    const drifting = swing.map((value, i) => value + 0.02 * timesS[i] ** 3);
    expectClose(highPass(drifting, { cutoffHz: 0.25, rateHz: 100 }), swing, 0.02);
  });

  it('refuses a cutoff at half the rate', () => {
    expect(() => butterworthHighPass({ cutoffHz: 50, rateHz: 100 })).toThrow(/half the sample rate, 50 Hz/);
  });
});

describe('Savitzky-Golay', () => {
  it.each([
    [3, 1],
    [5, 2],
    [8, 3],
    [9, 5],
    [41, 12],
    [60, 4],
  ])(
    'with window %d reproduces polynomials up to order %d and their derivatives, at the ends too',
    (window, order) => {
      const xs = Array.from({ length: 60 }, (_, i) => -1 + i / 30);
      for (let degree = 0; degree <= order; degree++) {
        const values = xs.map((x) => x ** degree);
        const filtered = (derivative) => savitzkyGolay(values, { window, order, derivative, stepS: 1 / 30 });
        expectClose(filtered(0), values, 1e-11);
        expectClose(
          filtered(1),
          xs.map((x) => degree * x ** Math.max(0, degree - 1)),
          1e-9,
        );
        if (order > 1)
          expectClose(
            filtered(2),
            xs.map((x) => degree * (degree - 1) * x ** Math.max(0, degree - 2)),
            1e-7,
          );
      }
    },
  );

  it('has the classic weights, and is a moving average at order 1', () => {
    const impulse = Array.from({ length: 11 }, (_, i) => (i === 5 ? 35 : 0));
    expectClose(savitzkyGolay(impulse, { window: 5, order: 2 }).slice(3, 8), [-3, 12, 17, 12, -3]);
    expectClose(savitzkyGolay(impulse, { window: 5, order: 1 }).slice(3, 8), [7, 7, 7, 7, 7]);
  });

  it.each([
    [{ window: 7, order: 2 }, /window of 7 samples is longer than the data, which has 5/],
    [{ window: 3, order: 3 }, /at least 4 samples/],
    [{ window: 2.5, order: 1 }, /whole number/],
    [{ window: 3, order: 0, derivative: 1 }, /no derivative 1/],
  ])('refuses %j', (options, message) => {
    expect(() => savitzkyGolay([1, 2, 3, 4, 5], options)).toThrow(message);
  });
});

describe('Welch spectrum', () => {
  const random = new Random(1);

  it('agrees with a direct Fourier sum over three half-overlapping segments', () => {
    const values = Array.from({ length: 32 }, () => 5 + random.normal());
    const periodogram = (start, k) => {
      const segment = values.slice(start, start + 16);
      const tapered = segment.map(
        (value, i) => (value - mean(segment)) * (0.5 - 0.5 * Math.cos((Math.PI * i) / 8)),
      );
      const part = (wave) =>
        tapered.reduce((sum, value, i) => sum + value * wave((Math.PI * k * i) / 8), 0) ** 2;
      return ((k % 8 === 0 ? 1 : 2) * (part(Math.cos) + part(Math.sin))) / (10 * 6);
    };
    const expected = Array.from({ length: 9 }, (_, k) =>
      mean([0, 8, 16].map((start) => periodogram(start, k))),
    );
    expectClose(welchSpectrum(values, 10, 16).density, expected);
  });

  it("puts a sine's power at its frequency", () => {
    const { frequenciesHz, density } = welchSpectrum(
      evenTimes(0, 20, 256).map((t) => 3 * Math.sin(2 * Math.PI * 17 * t)),
      256,
      512,
    );
    expect(frequenciesHz[density.indexOf(Math.max(...density))]).toBe(17);
    expect(density.reduce((sum, value) => sum + value * frequenciesHz[1], 0)).toBeCloseTo(4.5, 6);
  });

  it('refuses a segment that it cannot use', () => {
    expect(() => welchSpectrum([1, 2, 3], 1, 4)).toThrow(/longer than the data/);
    expect(() => welchSpectrum([1, 2, 3], 1, 3)).toThrow(/power of two/);
  });
});

describe('integration', () => {
  it('by trapezoids is exact for a line', () => {
    expectClose(integrateTrapezoid([0, 1, 2, 3], 0.5, 10), [10, 10.25, 11, 12.25]);
  });

  it('of a coning attitude gains 16-fold when the step halves', () => {
    const truth = coning(10);
    const error = (rateHz) => {
      const rates = [...evenTimes(0, 2, rateHz)].flatMap((t) => [...rateOf(truth, t)]);
      return angleBetween(integrateAttitude(rates, 1 / rateHz, truth(0)).slice(-4), truth(2));
    };
    expect(error(50) / error(100)).toBeGreaterThan(14);
    expect(error(100)).toBeLessThan(1e-5);
  });
});

describe('a high-pass chosen by its bands', () => {
  it("has the order and the cutoff of SciPy's buttord", () => {
    const slow = butterworthOrder({ passHz: 1.2, stopHz: 0.3, passLossDb: 0.5, stopLossDb: 30, rateHz: 500 });
    const fast = butterworthOrder({ passHz: 20, stopHz: 12, passLossDb: 1, stopLossDb: 40, rateHz: 100 });
    expectClose(
      [slow.order, slow.cutoffHz, fast.order, fast.cutoffHz],
      [4, 0.92254551, 9, 18.87775224],
      1e-7,
    );
  });

  it('meets them when it is run both ways', () => {
    const [filter] = highPassesOf({ passHz: 1, stopHz: 0.4 }, 50);
    const lossDb = (frequencyHz: number) => {
      const sine = evenTimes(0, 200, 50).map((t) => Math.sin(2 * Math.PI * frequencyHz * t));
      return (
        -10 *
        Math.log10(
          2 *
            mean(
              highPass(sine, filter!)
                .slice(2500, 7500)
                .map((value) => value * value),
            ),
        )
      );
    };
    expect(lossDb(1)).toBeCloseTo(0.1, 3);
    expect(lossDb(0.4)).toSatisfy((loss: number) => loss > 40 && loss < 60);
    expect(() => highPassesOf({ passHz: 1 }, 50)).toThrow('both --pass-hz and --stop-hz');
    expect(() => highPassesOf({ passHz: 1, stopHz: 0.99 }, 50)).toThrow('highest is 20');
  });
});
