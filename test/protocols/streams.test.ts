import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { simulate } from '../../firmware-sim/device.js';
import { findProtocol } from '../../src/protocols/registry.js';
import { decode, join } from '../support/decoding.js';

describe.for(['csv', 'binary'])('%s', (format) => {
  const protocol = findProtocol(format);
  const stream = simulate({ format, durationS: 0.2 });
  const whole = decode(protocol, stream).samples;

  test('any chunking gives the same samples', () => {
    expect(whole).toHaveLength(40);
    fc.assert(
      fc.property(fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 }), (sizes) => {
        expect(decode(protocol, stream, {}, sizes).samples).toEqual(whole);
      }),
      { numRuns: 40 },
    );
  });

  test('decoding picks up again after random bytes', () =>
    fc.assert(
      fc.property(
        fc.uint8Array({ maxLength: 6000, size: 'max' }),
        fc.integer({ min: 200, max: 600 }),
        (noise, at) => {
          const { samples } = decode(protocol, join(stream.subarray(0, at), noise, stream.subarray(at)));
          expect(samples.length).toBeGreaterThanOrEqual(whole.length - 1);
          expect(samples.slice(-20)).toEqual(whole.slice(-20));
        },
      ),
      { numRuns: 60 },
    ));
});
