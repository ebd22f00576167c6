import { expect, test } from 'vitest';
import { Attitude } from '../../src/estimator/attitude.js';
import { ByteRing } from '../../src/live/byte-ring.js';
import { LatencyHistogram } from '../../src/live/latency-histogram.js';
import { LiveAttitude, OutputRing } from '../../src/live/output-ring.js';
import { Sample } from '../../src/sensors/sample.js';
import { HUNG_UP, TIMED_OUT } from '../../src/transports/transport.js';

test('a reader that is lapped loses its oldest attitudes, and counts them', () => {
  const reader = new OutputRing(8);
  const writer = new OutputRing(reader.memory);
  for (let index = 0; index < 20; index++) {
    writer.stage(Object.assign(new Attitude(), { timeS: index / 10 }), new Sample());
    writer.publish({ startS: 0, endS: 0 });
  }
  const [record, read] = [new LiveAttitude(), [] as number[][]];
  while (reader.read(record)) read.push([record.sequence, record.timeS]);
  expect(read).toEqual([13, 14, 15, 16, 17, 18, 19].map((index) => [index, index / 10]));
  expect(reader.lost).toBe(13);
});

test('the byte ring delivers everything before the hang-up', async () => {
  const writer = new ByteRing();
  const reader = new ByteRing(writer.memory);
  const buffer = new Uint8Array(4096);
  expect(reader.read(buffer)).toBe(TIMED_OUT);
  const sent = Uint8Array.from({ length: 10_000 }, (_, index) => index % 251);
  await writer.write(sent, () => true);
  await writer.hangUp(() => true);
  const received: number[] = [];
  for (let length; (length = reader.read(buffer)) !== HUNG_UP;) received.push(...buffer.subarray(0, length));
  expect(received).toEqual([...sent]);
});

test('percentiles are within a bin above the true ones, and overruns are exact', () => {
  const histogram = new LatencyHistogram(900.5);
  for (let us = 1; us <= 1000; us++) histogram.book({ startS: 0, endS: us / 1e6 });
  const { count, overruns, medianUs, p99Us, maxUs } = histogram.summary();
  expect([count, overruns, maxUs]).toEqual([1000, 100, 1000]);
  for (const ratio of [medianUs / 500, p99Us / 990]) {
    expect(ratio).toBeGreaterThanOrEqual(1);
    expect(ratio).toBeLessThan(1.045);
  }
});
