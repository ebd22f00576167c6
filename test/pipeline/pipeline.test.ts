import { describe, expect, test } from 'vitest';
import { simulate } from '../../firmware-sim/device.js';
import type { Attitude } from '../../src/estimator/attitude.js';
import { Flag } from '../../src/estimator/flags.js';
import { Pipeline } from '../../src/pipeline/pipeline.js';
import { CappedLines } from '../../src/transports/capped-lines.js';
import { bytesOf, chunked, join } from '../support/decoding.js';
import { expectClose } from '../support/numbers.js';

function run(bytes: Uint8Array, options = {}, sizes = [Infinity]) {
  const attitudes: Attitude[] = [];
  const pipeline = new Pipeline(options, (attitude) => attitudes.push(attitude.clone()));
  for (const chunk of chunked(bytes, sizes)) pipeline.input.push(chunk);
  pipeline.input.end();
  return { attitudes, counts: pipeline.input.counts() };
}

describe('detection', () => {
  test.for(['csv', 'binary'])('finds %s and loses no sample, whatever the chunking', (format) => {
    const bytes = join(bytesOf('boot v1.2\r\n'), simulate({ format, durationS: 1 }));
    const named = run(bytes, { format });
    expect(named.counts).toMatchObject({ samples: 200, skipped: 1, format });
    for (const sizes of [[1], [7, 100], [Infinity]]) expect(run(bytes, {}, sizes)).toEqual(named);
  });

  test('shows what arrived when it finds nothing', () => {
    expect(() => run(bytesOf('hello \x1b[2J world\n'.repeat(5)))).toThrow(
      /"hello \\x1b\[2J world".*--columns/,
    );
    expect(() => run(new Uint8Array(300_000).fill(0xfe), {}, [4096])).toThrow(/not text, and starts fe fe/);
  });

  test('its line reader keeps no more than the cap of an endless line', () => {
    const lines: string[] = [];
    const reader = new CappedLines((line) => lines.push(line));
    for (let chunk = 0; chunk < 500; chunk++) reader.push(new Uint8Array(1000).fill(65));
    reader.push(bytesOf('\r\nnext\n'));
    expect(lines).toEqual(['A'.repeat(4096), 'next']);
  });
});

test('a level device with z down reads level in NED', () => {
  const line = (index: number) => `${index / 100},0,0,0,0,0,-9.81,20,0,44\n`;
  const { attitudes } = run(bytesOf(Array.from({ length: 200 }, (_, index) => line(index)).join('')), {
    frame: 'ned',
  });
  expectClose(attitudes.at(-1)!.rollPitchYawDeg(), [0, 0, 0], 0.01);
});

test('after a rewind it flags the gap, realigns and keeps the learnt bias', () => {
  const still = (rollDeg: number, durationS: number) =>
    simulate({ scenario: 'rest', set: { rollDeg, gyroBiasDps: 1 }, durationS });
  const { attitudes, counts } = run(join(still(0, 10), still(70, 1)));
  const [before, after, last] = [attitudes[1999], attitudes[2000], attitudes.at(-1)!];
  expect([counts.gaps, after.flags & (Flag.gap | Flag.aligning)]).toEqual([1, Flag.gap | Flag.aligning]);
  expect(Math.hypot(...before.gyroBias) / (Math.PI / 180)).toBeCloseTo(1, 1);
  expect(after.gyroBias).toEqual(before.gyroBias);
  expect(Math.abs(last.rollPitchYawDeg()[0] - 70)).toBeLessThan(1);
});
