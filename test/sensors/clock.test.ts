import { describe, expect, test } from 'vitest';
import { Random } from '../../firmware-sim/random.js';
import { Clock } from '../../src/sensors/clock/clock.js';
import { Notices, type Notice } from '../../src/sensors/notice.js';
import { Sample } from '../../src/sensors/sample.js';
import { expectClose } from '../support/numbers.js';

function run(inputs: (number | Partial<Sample>)[], options = {}) {
  const out: Sample[] = [];
  const notices: Notice[] = [];
  const clock = new Clock(options, new Notices((notice) => notices.push(notice)), (sample) =>
    out.push(new Sample().copyFrom(sample)),
  );
  for (const input of inputs)
    clock.push(
      Object.assign(new Sample(), typeof input === 'number' ? { hasTime: true, timeS: input } : input),
    );
  clock.end();
  expect(out).toHaveLength(inputs.length);
  const steps = out.map((sample) => sample.stepS);
  return {
    clock,
    out,
    steps,
    total: steps.reduce((sum, step) => sum + step),
    codes: notices.map((notice) => notice.code),
    notices,
  };
}
const series = <Value>(count: number, at: (index: number) => Value) =>
  Array.from({ length: count }, (_, index) => at(index));
const even = (count: number, startS = 0) => series(count, (index) => startS + index / 100);
const expectSteady = (steps: number[], periodS: number, share: number) =>
  expectClose(
    steps,
    steps.map(() => periodS),
    share * periodS,
  );

describe('with device time', () => {
  test('exact stamps give exact steps and keep their times', () => {
    const { steps, out, codes } = run(even(300, 5));
    expectSteady(steps.slice(1), 0.01, 1e-9);
    expect([out.map((sample) => sample.timeS), codes]).toEqual([even(300, 5), []]);
  });

  test.for([
    [286, 1e-3],
    [700, 1e-3],
    [104, 1e-3],
    [8000, 1e-3],
    [286, 1 / 1024],
    [100, 1 / 64],
    [238, 1e-2],
  ])('%d Hz under ticks of %d s adds no noise', ([rateHz, tickS]) => {
    const { steps, total, clock } = run(
      series(3000, (index) => Math.floor(index / rateHz / tickS + 0.3) * tickS),
    );
    expectSteady(steps.slice(1000), 1 / rateHz, 0.03);
    expect(Math.abs(total - 2999 / rateHz)).toBeLessThan(tickS);
    expect([clock.missing, clock.gaps]).toEqual([0, 0]);
  });

  test('stamps taken in 16 ms USB bursts add no noise', () => {
    const random = new Random(1);
    const late = series(1000, () => random.between(0, 1e-3));
    const { steps, clock } = run(
      series(3000, (index) => {
        const burst = Math.floor(index / 200 / 0.016);
        return burst * 0.016 + late[burst] + (index / 200 - burst * 0.016) / 200;
      }),
    );
    expectSteady(steps.slice(1000), 1 / 200, 0.02);
    expect([clock.missing, clock.gaps]).toEqual([0, 0]);
  });

  test('stamps from a host that stalls and catches up add no noise, and lose no sample', () => {
    const stampOf = (index: number) => (index % 23 > 20 ? 23 * Math.ceil(index / 23) : index) / 100;
    const { steps, clock } = run(series(2000, stampOf));
    expectSteady(steps.slice(500), 0.01, 0.03);
    expect(clock.rateHz).toBeCloseTo(100, 0);
    // The first stall cannot be told from lost samples.
    expect(clock.missing).toBeLessThanOrEqual(2);
  });

  test.for([1e-6, 1e-3])('uneven sampling keeps its own steps, under ticks of %d s', (tickS) => {
    const random = new Random(2);
    const own = series(1000, () => Math.round(random.between(0.004, 0.018) / tickS) * tickS);
    let timeS = 0;
    const { steps, clock } = run(own.map((step) => (timeS += step)));
    expectClose(steps.slice(20), own.slice(20), 1e-9);
    expect(clock.missing).toBeLessThanOrEqual(2);
  });

  test('missing samples are counted and bridged', () => {
    const { clock, total } = run(even(500).filter((_, index) => ![100, 200, 201, 202, 400].includes(index)));
    expect([clock.missing, clock.gaps]).toEqual([5, 0]);
    expect(total).toBeCloseTo(4.99, 9);
  });

  test('a step of a period and a half loses nothing', () => {
    const { clock } = run([...even(300), ...even(300, 3.0053), ...even(300, 6.0153)]);
    expect(clock.missing).toBe(1);
  });

  test('missing samples are counted under coarse stamps too', () => {
    const { clock } = run(
      series(2000, (index) => Math.round(index / 0.286) / 1000).filter(
        (_, index) => index % 500 !== 499 || index > 1900,
      ),
    );
    expect(clock.missing).toBe(3);
  });

  test('a counter counts them across its wrap', () => {
    const inputs = series(600, (index) => ({
      hasTime: true,
      timeS: index / 100,
      counter: index % 256,
      counterWrap: 256,
    }));
    expect(run(inputs.filter((_, index) => index < 255 || index > 257)).clock.missing).toBe(3);
  });

  test.for([0.3495, 4294.967296])('a clock that wraps after %d s is unwrapped', (timeWrapS) => {
    const { steps, out, clock } = run(
      even(300, timeWrapS - 0.1).map((timeS) => ({ hasTime: true, timeS: timeS % timeWrapS, timeWrapS })),
    );
    expectSteady(steps.slice(1), 0.01, 1e-6);
    expect([out.at(-1)!.timeS, clock.gaps]).toEqual([expect.closeTo(timeWrapS + 2.89, 6), 0]);
  });

  test('a restart of a wrapping clock is not taken for a wrap', () => {
    const { codes } = run(
      [...even(100, 3000), ...even(100)].map((timeS) => ({ hasTime: true, timeS, timeWrapS: 4294.967296 })),
    );
    expect(codes).toEqual(['clock-rewind']);
  });

  test.for([
    ['a long gap', 4, 'clock-gap'],
    ['a jump of six years', 1.9e8, 'clock-gap'],
    ['a rewind', 0, 'clock-rewind'],
  ] as const)('%s is flagged and never integrated', ([, resumeS, code]) => {
    const { out, total, codes, clock } = run([...even(200), ...even(200, resumeS)]);
    expect(out.flatMap((sample, index) => (sample.gap ? index : []))).toEqual([200]);
    expect([total, codes, clock.missing]).toEqual([expect.closeTo(3.98, 5), [code], 0]);
  });

  test('a repeated row adds no time', () => {
    expect(run([...even(100), 0.99, ...even(100, 1)]).total).toBeCloseTo(1.99, 9);
  });

  test('stamps that are not in seconds are named', () => {
    expect(() => run(series(50, (index) => 10 * index))).toThrow(/--time-unit ms/);
  });

  test('a stated rate that disagrees is reported, and the stamps win', () => {
    const { notices, total } = run(even(500), { rateHz: 256 });
    expect(notices[0].message).toMatch(/256.0 Hz.*100.0 Hz/);
    expect(total).toBeCloseTo(4.99, 9);
  });
});

describe('a stuck clock', () => {
  test.for([20, 1000])('in a file of %d rows is an error that names it and the fix', (count) => {
    expect(() => run(series(count, () => 0))).toThrow(/clock is stuck.*--rate-hz/);
  });

  test('gives way to --rate-hz, with a warning', () => {
    const { total, codes } = run(
      series(1001, () => 7),
      { rateHz: 100 },
    );
    expect([total, codes]).toEqual([expect.closeTo(10, 9), ['clock-stuck']]);
  });

  test('in mid-stream is reported, and the known period carries on', () => {
    const { steps, codes, clock } = run([...even(200), ...series(300, () => 1.99), ...even(100, 5)]);
    expectSteady(steps.slice(1), 0.01, 1e-6);
    expect([codes, clock.gaps]).toEqual([['clock-stuck'], 0]);
  });
});

describe('without device time', () => {
  const arrivals = (count: number, rateHz: number, startS = 50) =>
    series(count, (index) => ({ arrivalS: startS + Math.ceil(index / rateHz / 0.016) * 0.016 }));

  test('a file needs --rate-hz', () => {
    expect(() => run(series(10, () => ({})))).toThrow(/no time.*--rate-hz/);
    expect(
      run(
        series(3, () => ({})),
        { rateHz: 50 },
      ).out.map((sample) => sample.timeS),
    ).toEqual([0, 0.02, 0.04]);
  });

  test('a live link measures the rate through its bursts', () => {
    const { steps, codes } = run(arrivals(3000, 286), { live: true });
    expectSteady(steps.slice(1), 1 / 286, 0.02);
    expectSteady(steps.slice(1000), 1 / 286, 0.001);
    expect(codes).toEqual(['rate-measured']);
  });

  test('silence on a live link is a gap, and does not spoil the rate', () => {
    const { clock, steps } = run([...arrivals(500, 100), ...arrivals(500, 100, 60)], { live: true });
    expect(clock.gaps).toBe(1);
    expectSteady(steps.slice(501), 0.01, 0.005);
  });

  /** A host that cannot read between two times, and then takes the backlog in reads that are `readS` apart. */
  const stalled = (fromS: number, toS: number, readS: number, rateHz = 100) => {
    let readAtS = 0;
    return series(15 * rateHz, (index) => {
      const sentS = index / rateHz;
      if (sentS >= fromS && readAtS < toS) readAtS = toS;
      else if (sentS > readAtS) readAtS = sentS;
      else if (index % 110 === 0) readAtS += readS;
      return { arrivalS: 50 + readAtS };
    });
  };

  test.for([
    [4, 1e-4, 100],
    [4, 0.12, 100],
    [0.9, 0.05, 400],
    [0.85, 0, 2],
  ])('a backlog of %s s, read in pieces %s s apart, does not spoil %s Hz', ([backlogS, readS, rateHz]) => {
    const { steps, codes } = run(stalled(0, backlogS, readS, rateHz), { live: true });
    expectSteady(steps.slice(1), 1 / rateHz, 0.01);
    expect(codes).toEqual(['rate-measured']);
  });

  test('nor does a stall in mid-run', () => {
    const { steps, codes } = run(stalled(0.6, 1, 0.01, 1000), { live: true });
    expectSteady(steps.slice(1), 0.001, 0.01);
    expect(codes).toEqual(['rate-measured']);
  });

  test.for([40, 250])('a change from 100 to %s Hz is followed, and told', (rateHz) => {
    const { steps, codes } = run([...arrivals(1000, 100), ...arrivals(10 * rateHz, rateHz, 60)], {
      live: true,
    });
    expectSteady(steps.slice(-5 * rateHz), 1 / rateHz, 0.01);
    expect(codes).toEqual(['rate-measured', 'rate-changed']);
  });

  test('a link that delivers every 30 to 130 ms is still measured', () => {
    const random = new Random(4);
    let deliveryS = 0;
    const inputs = series(3000, (index) => {
      while (deliveryS < index / 100) deliveryS += random.between(0.03, 0.13);
      return { arrivalS: deliveryS };
    });
    const { total, codes } = run(inputs, { live: true });
    expect([total, codes]).toEqual([expect.closeTo(30, 1), ['rate-measured']]);
  });

  test('a file poured into a live link has no rate to measure', () => {
    expect(() =>
      run(
        series(9000, (index) => ({ arrivalS: 1 + index * 1e-6 })),
        { live: true },
      ),
    ).toThrow(/--rate-hz/);
  });

  test('a stated rate is checked against the arrivals', () => {
    expect(run(arrivals(2000, 100), { live: true, rateHz: 512 }).codes).toEqual(['rate-mismatch']);
  });

  test('with a stated rate, a pause in a stream that is poured in is no gap', () => {
    const paused = [...arrivals(2000, 3000), ...arrivals(2000, 3000, 60)];
    expect(run(paused, { live: true, rateHz: 100 }).steps).toEqual(run(paused, { rateHz: 100 }).steps);
  });
});
