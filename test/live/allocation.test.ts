import { expect, test } from 'vitest';
import { measureAllocation, MEASUREMENT_BYTES } from '../support/allocation.js';

// One block with rest, motion, a magnet, clipping and damage in it is repeated, with its clock running on.
const script = (format: string, sink = '') => `
  import { simulate } from '$dist/firmware-sim/device.js';
  import { crc16 } from '$dist/src/protocols/crc.js';
  import { Pipeline } from '$dist/src/pipeline/pipeline.js';
  import { warmUpBank } from '$dist/src/estimator/warm-up.js';
  import { Random } from '$dist/firmware-sim/random.js';
  import { SCENARIOS } from '$dist/firmware-sim/scenarios.js';
  const { create, parameters } = SCENARIOS['passing-magnet'];
  const move = create({ ...parameters, vigour: 3, restS: 9, startS: 15 }, new Random(1));
  // Played forwards and then backwards, the motion ends where it began.
  const scenario = (timeS, truth) => {
    const phase = (2 * Math.PI * timeS) / 100, pace = 0.4 * Math.PI * Math.sin(phase);
    move(20 * (1 - Math.cos(phase)), truth);
    truth.rate.set(truth.rate.map((value) => value * pace));
    truth.acceleration.set(truth.acceleration.map((value) => value * pace * pace));
  };
  const set = { gyroRangeDps: 280, clockDriftPpm: 0 };
  const block = Buffer.from(simulate({ format: '${format}', scenario, set, rateHz: 250, durationS: 100, header: false }));
  const restamp = {
    csv: (round) => Buffer.from(block.toString().replace(/^\\d+/gm, (seconds) => Number(seconds) + 100 * round)),
    binary: (round) => {
      const copy = Buffer.from(block);
      for (let at = 0; at < copy.length; at += 47) {
        copy.writeUInt16LE((copy.readUInt16LE(at + 3) + 25000 * round) % 2 ** 16, at + 3);
        copy.writeUInt32LE((copy.readUInt32LE(at + 5) + 1e8 * (round + 33)) % 2 ** 32, at + 5);
        copy.writeUInt16LE(crc16(copy, at + 2, at + 45, 0xffff), at + 45);
      }
      return copy;
    },
  };
  const blocks = Array.from({ length: 65 }, (_, round) => new Uint8Array(restamp.${format}(round)).fill(0x21, 50000, 50020));
  let played = 0;
  const worst = new Float64Array(1);
  const kept = [];
  const pipeline = new Pipeline({ frame: 'ned', mount: ['y,-x,z'] }, ({ quaternion: q }) => {
    worst[0] = Math.max(worst[0], Math.abs(Math.sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]) - 1));
    ${sink}
  });
  function work(warming) {
    // As the loop does, once the rest has seen all kinds of input.
    if (warming && played > 0) warmUpBank();
    const before = pipeline.input.samples;
    for (let round = 0; round < (warming ? 8 : 41); round++) pipeline.input.push(blocks[played++]);
    return { samples: pipeline.input.samples - before, worst: worst[0] };
  }`;

test.for(['csv', 'binary'])('a million %s samples allocate nothing, and |q| stays 1', async (format) => {
  const { bytes, collections, result } = await measureAllocation(script(format));
  const { samples, worst } = result as { samples: number; worst: number };
  expect(samples).toBeGreaterThan(1e6);
  expect(collections).toBe(0);
  expect(bytes).toBeLessThan(MEASUREMENT_BYTES);
  expect(worst).toBeLessThan(1e-12);
});

test('the measurement notices one small object in every hundred ticks', async () => {
  const { bytes, collections } = await measureAllocation(
    script('binary', 'if (pipeline.input.samples % 100 === 0) kept[0] = { q };'),
  );
  expect(collections > 0 || bytes > MEASUREMENT_BYTES).toBe(true);
});
