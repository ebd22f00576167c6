import { expect, test } from 'vitest';
import { simulate } from '../../firmware-sim/device.js';
import { beginEstimation } from '../../src/pipeline/estimation.js';
import { Pipeline } from '../../src/pipeline/pipeline.js';

test.for(['enu', 'ned', 'nwu'])('after a tare, yaw reads 0 in %s', (frame) => {
  const bytes = simulate({
    scenario: 'rest',
    grade: 'ideal',
    set: { yawDeg: 40, rollDeg: 20 },
    durationS: 4,
  });
  const yawsDeg = [];
  const pipeline = new Pipeline({ frame }, (attitude) => yawsDeg.push(attitude.rollPitchYawDeg()[2]));
  pipeline.input.push(bytes.subarray(0, bytes.length >> 1));
  expect(Math.abs(yawsDeg.at(-1))).toBeGreaterThan(30);
  pipeline.command({ type: 'tare' });
  pipeline.input.push(bytes.subarray(bytes.length >> 1));
  expect(yawsDeg.at(-1)).toBeCloseTo(0, 1);
});

test.for([
  ['car', {}, ['moves-like-vehicle']],
  ['car', { smooth: true }, ['moves-like-vehicle']],
  ['car', { preset: 'vehicle' }, []],
  ['handheld', {}, []],
])('a %s with %j is announced as %j', ([scenario, options, expected]) => {
  const codes = [];
  const estimation = beginEstimation(options, () => {}, { onNotice: ({ code }) => codes.push(code) });
  estimation.input.push(simulate({ scenario, rateHz: 50, durationS: 60, magnetometer: false }));
  estimation.input.end();
  expect([...estimation.finish()].length).toBe(options.smooth ? 3000 : 0);
  expect(codes).toEqual(expected);
});
