import { expect, test } from 'vitest';
import { measureAllocation, MEASUREMENT_BYTES } from '../support/allocation.js';
import { FORMS } from '../support/devices.js';

// All decoders run in one process, as after a detection, so that their shared code has seen every one of them.
const script = (forms: object[]) => `
  import { simulate } from '$dist/firmware-sim/device.js';
  import { Random } from '$dist/firmware-sim/random.js';
  import { Damage } from '$dist/src/protocols/protocol.js';
  import { findProtocol } from '$dist/src/protocols/registry.js';
  import { Notices } from '$dist/src/sensors/notice.js';
  const random = new Random(1);
  const noise = Uint8Array.from({ length: 20000 }, () => random.between(0, 256));
  const cases = ${JSON.stringify(forms)}.map(({ name, format, variant, needs }) => {
    const stream = simulate({ format, variant, scenario: 'coning', rateHz: 200, durationS: 3, truth: true });
    // What opens a stream is read once, and may allocate.
    const opening = format === 'mavlink' ? 0 : simulate({ format, variant, scenario: 'coning', rateHz: 200, durationS: 0.015, truth: true }).length;
    const entry = { name, samples: 0, bytes: 0, block: stream.slice(opening) };
    const sink = (sample) => void (sample.hasGyro && entry.samples++);
    entry.decoder = findProtocol(format).createDecoder({ options: needs, sink, notices: new Notices(), damage: new Damage() });
    entry.decoder.push(stream, stream.length);
    return entry;
  });
  function work(warming) {
    // The lesser of two passes counts: V8 may compile once more at any time, but a frame's allocation shows in both.
    for (const entry of cases) entry.bytes = Infinity;
    for (const entry of warming ? cases : [...cases, ...cases]) {
      const before = getHeapStatistics().used_heap_size;
      entry.samples = 0;
      for (let round = 0; round < (warming ? 8 : 34); round++) entry.decoder.push(entry.block, entry.block.length);
      entry.decoder.push(noise, noise.length);
      entry.bytes = Math.min(entry.bytes, getHeapStatistics().used_heap_size - before);
    }
    return cases.map(({ name, samples, bytes }) => ({ name, samples, bytes }));
  }`;

test('20,000 samples and random bytes make no decoder allocate', async () => {
  const { collections, result } = await measureAllocation(script(FORMS));
  const cases = result as { samples: number; bytes: number }[];
  expect(cases.filter(({ samples, bytes }) => samples < 20_000 || bytes > MEASUREMENT_BYTES)).toEqual([]);
  expect([cases.length, collections]).toEqual([FORMS.length, 0]);
});
