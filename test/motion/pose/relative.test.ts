import { describe, expect, test } from 'vitest';
import { createDualQuaternion, propagateRelativePose, relativePoses } from '../../../api/pose.js';
import { expectClose } from '../../support/numbers.js';
import {
  exponential,
  inverse,
  poseOf,
  product,
  steps,
  trackOf,
  tumble,
  turn,
  twistOf,
  wander,
  worstError,
} from '../../support/poses.js';

const seen = (t) => product(inverse(wander(t)), tumble(t));
const A_TIMES = steps(61, 0.05);
const B_TIMES = steps(70, 0.037, 0.21);
const a = trackOf(wander, A_TIMES);
const b = trackOf(tumble, B_TIMES);

function noticesOf(work) {
  const notices: string[] = [];
  work({ onNotice: ({ code, message }) => notices.push(`${code}: ${message}`) });
  return notices;
}

describe('from poses', () => {
  test("gives b in a's axes, at the times of a that b covers", () => {
    const poses = relativePoses(a, b);
    expectClose(poses.timesS, A_TIMES.slice(5, 56), 0);
    expect(worstError(poses, seen)).toBeLessThan(1e-6);
  });

  test('takes a fixed rate and a clock offset', () => {
    const late = { ...b, timesS: B_TIMES.map((timeS) => timeS + 500) };
    const poses = relativePoses(a, late, { rateHz: 10, offsetS: -500 });
    expectClose(poses.timesS, steps(26, 0.1, 0.21));
    expect(worstError(poses, seen)).toBeLessThan(1e-5);
  });

  test('recovers a joint from two attitudes, and says when one body alone has positions', () => {
    const joint = (t) => turn(0, Math.sin(2 * t), 0);
    const { timesS, quaternions } = trackOf((t) => product(wander(t), joint(t)), B_TIMES);
    const poses = relativePoses(a, { timesS, quaternions });
    expect(poses.positionsM).toBeUndefined();
    expect(worstError(poses, joint)).toBeLessThan(1.5e-3);
    expect(noticesOf((options) => relativePoses(a, { timesS, quaternions }, options))[0]).toMatch(
      'attitude-only: body b',
    );
  });

  test('tells of rows left out and of gaps', () => {
    expect(noticesOf((options) => relativePoses(a, a, options))).toEqual([]);
    const holed = trackOf(tumble, B_TIMES.toSpliced(30, 9));
    expect(noticesOf((options) => relativePoses(a, holed, options))).toEqual([
      expect.stringMatching(/^partial-overlap: .* 10 rows of body a/),
      expect.stringMatching(/^gap-bridged: body b, index 30: .* 0.37 s/),
    ]);
  });

  test('refuses bodies with no time in common', () => {
    expect(() => relativePoses(a, trackOf(tumble, [10, 11]))).toThrow(
      'do not overlap in time: body a runs from 0 s to 3 s, and body b runs from 10 s to 11 s',
    );
    expect(() => relativePoses(a, trackOf(tumble, [0.01, 0.02]))).toThrow('--rate-hz');
  });
});

describe('from twists', () => {
  const twistsOf = (motion, timesS) => ({
    timesS,
    twists: timesS.flatMap((timeS) => twistOf(motion, timeS)),
  });
  const steady = (twist, timesS) => ({ timesS, twists: timesS.flatMap(() => twist) });

  test.for([undefined, 3, 90])('follows two bodies on different time bases, at rate %s', (rateHz) => {
    const poses = propagateRelativePose(
      poseOf(seen(0.21)),
      twistsOf(wander, A_TIMES),
      twistsOf(tumble, B_TIMES),
      { rateHz },
    );
    expect(poses.timesS.at(-1)).toBeGreaterThan(2.5);
    expect(worstError(poses, seen)).toBeLessThan(2e-5);
  });

  test('is exact for steady twists, even at several turns a step', () => {
    const [first, second] = [
      [0, 0, 9, 1, 2, 0],
      [4, -3, 1, 0, 1, 5],
    ];
    const after = (twist, t) => exponential(twist.map((value) => value * t));
    const poses = propagateRelativePose(poseOf(seen(0)), steady(first, [0, 1]), steady(second, [0, 1]), {
      rateHz: 2,
    });
    expect(
      worstError(poses, (t) => product(inverse(after(first, t)), seen(0), after(second, t))),
    ).toBeLessThan(1e-10);
  });

  test('twists stamped in bursts are joined by straight lines', () => {
    const timesS = [0, 1, 1.000001, 2];
    const moving = { timesS, twists: [1, 1, 2, 2].flatMap((speed) => [0, 0, 0, speed, 0, 0]) };
    const poses = propagateRelativePose(createDualQuaternion(), steady([0, 0, 0, 0, 0, 0], [0, 2]), moving);
    expectClose(poses.positionsM!.subarray(3), [3, 0, 0], 1e-6);
  });

  test('refuses a bad first pose or twist', () => {
    const still = steady([0, 0, 0, 0, 0, 0], [0, 1]);
    expect(() => propagateRelativePose([1, 0, 0, 0], still, still)).toThrow('8 numbers');
    expect(() =>
      propagateRelativePose(createDualQuaternion(), still, steady([0, 0, NaN, 0, 0, 0], [0, 1])),
    ).toThrow('body b, index 0: the twist is missing');
  });
});
