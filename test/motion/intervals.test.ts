import { Quaternion as PeerQuaternion } from 'three';
import { describe, expect, it } from 'vitest';
import { angleBetween, createQuaternion, quaternionFromEuler } from '../../src/math/index.js';
import { hermite, quintic } from '../../src/motion/hermite.js';
import { slerp } from '../../src/motion/slerp.js';
import { accelerationOf, coning, rateOf } from './curves.js';

describe('slerp', () => {
  it.each([1, -1])('agrees with three.js when the end has sign %d', (sign) => {
    const from = quaternionFromEuler(createQuaternion(), [0.3, -1, 2]);
    const to = quaternionFromEuler(createQuaternion(), [2, 0.4, 1]).map((value) => sign * value);
    const peer = (q) => new PeerQuaternion(q[1], q[2], q[3], q[0]);
    for (const share of [0, 0.2, 0.5, 1]) {
      const { w, x, y, z } = peer(from).slerp(peer(to), share);
      expect(angleBetween(slerp(createQuaternion(), from, to, share), [w, x, y, z])).toBeLessThan(1e-12);
    }
  });

  it('holds still between equal attitudes, and may write over an input', () => {
    const q = createQuaternion(0.5, 0.5, -0.5, 0.5);
    expect([...slerp(q, q, q, 0.3)]).toEqual([0.5, 0.5, -0.5, 0.5]);
  });
});

describe.each([
  ['slow', coning(3)],
  ['two turns an interval', coning(65)],
])('one interval, %s', (_, truth) => {
  const knot = (t) => ({
    attitude: truth(t),
    rate: rateOf(truth, t),
    acceleration: accelerationOf(truth, t),
  });
  const [from, to] = [knot(1), knot(1.2)];
  const cubic = (t) =>
    hermite(createQuaternion(), from.attitude, from.rate, to.attitude, to.rate, 0.2, (t - 1) / 0.2);
  const fifth = (t) => quintic(createQuaternion(), from, to, 0.2, (t - 1) / 0.2);

  it.each([1, 1.2])('meets the attitude and its derivatives at %d s', (t) => {
    for (const curve of [cubic, fifth]) {
      expect(angleBetween(curve(t), truth(t))).toBeLessThan(1e-12);
      rateOf(curve, t).forEach((value, i) => expect(value).toBeCloseTo(knot(t).rate[i], 5));
    }
    accelerationOf(fifth, t).forEach((value, i) => expect(value).toBeCloseTo(knot(t).acceleration[i], 1));
  });

  it('goes the way round that the rates say', () => {
    for (const t of [1.03, 1.1, 1.15]) expect(angleBetween(cubic(t), truth(t))).toBeLessThan(0.1);
  });
});
