// What every decoder must do, shown on the simulator's stream of each format and variant.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { simulate, SimulatedDevice } from '../../firmware-sim/device.js';
import { ENCODERS } from '../../firmware-sim/encoders/registry.js';
import { Random } from '../../firmware-sim/random.js';
import { angleBetween } from '../../src/math/quaternion.js';
import { findProtocol, PROTOCOLS } from '../../src/protocols/registry.js';
import { SampleStream } from '../../src/pipeline/sample-stream.js';
import type { Sample } from '../../src/sensors/sample.js';
import { chunked, decode, join } from '../support/decoding.js';
import { convert, fileOptions, FORMS, truthOf } from '../support/devices.js';
import { DEGREE, expectClose } from '../support/numbers.js';

const WITH_REFERENCE = /^(csv|witmotion|mavlink|xsens|ximu3|vectornav [yq]|adafruit-ahrs)/;
const WITHOUT_MAG = /^(witmotion 2|plotter|adafruit-mpu|i2cdevlib|mpu6050|labelled|numbers|dual|switch)/;
const chunkings = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 });
const digest = (samples: Sample[]) =>
  samples.map((sample) =>
    [
      sample.hasTime && sample.timeS,
      sample.hasGyro && sample.gyro,
      sample.accel,
      sample.hasMag && sample.mag,
      sample.hasReference,
    ].join(),
  );
const readings = (samples: Sample[]) =>
  samples.filter((sample) => sample.hasGyro).map(({ gyro, accel }) => `${gyro};${accel}`);
const direction = (vector: Float64Array) => vector.map((value) => value / Math.hypot(...vector));

test('the simulator speaks every protocol', () => {
  expect(Object.keys(ENCODERS).sort()).toEqual(PROTOCOLS.map(({ name }) => name).sort());
});

test.for(PROTOCOLS.filter(({ example }) => example))('the warm-up example of $name decodes', (protocol) => {
  const { samples, damage } = decode(protocol, protocol.example!);
  expect([samples.some((sample) => sample.hasGyro), damage.first]).toEqual([true, '']);
});

test('random bytes are taken for no protocol, and a live search of them holds a bounded amount', () => {
  const random = new Random(9);
  const noise = Uint8Array.from({ length: 700_000 }, () => random.between(0, 256));
  const stream = new SampleStream({}, () => {}, { live: true });
  for (const chunk of chunked(noise, [4096])) stream.push(chunk);
  // Each count is a search that was given up, with its bytes.
  expect(stream.counts()).toMatchObject({ format: undefined, skipped: 2 });
  stream.push(simulate({ format: 'xsens', durationS: 20 }));
  expect(stream.counts()).toMatchObject({ format: 'xsens', samples: 4000 });
});

describe.for(FORMS)('$name', ({ name, format, variant, needs }) => {
  const protocol = findProtocol(format);
  const device = { format, variant, scenario: 'coning', durationS: 0.6, rateHz: 100, truth: true };
  const stream = simulate(device);
  const whole = decode(protocol, stream, needs).samples;

  test('is detected, and gives what the sensors measured', () => {
    const { samples, counts } = convert(stream, fileOptions(device));
    expect(counts).toMatchObject({ format, samples: 60, skipped: 0, missing: 0, gaps: 0 });
    for (const [index, truth] of truthOf(device).entries()) {
      const sample = samples[index];
      expectClose(sample.gyro, truth.gyro, /plotter|mpu6050/.test(name) ? 0.0051 : 0.0007);
      expectClose(sample.accel, truth.accel, name === 'razor-m0' ? 0.05 : 0.0051);
      expect(sample.hasMag).toBe(!WITHOUT_MAG.test(name));
      if (sample.hasMag) expectClose(direction(sample.mag), direction(truth.mag), 0.003);
      if (format !== 'switch-pro') expect(sample.timeS).toBeCloseTo(truth.timeS, 5);
      if (index > 3) expect(sample.hasReference).toBe(WITH_REFERENCE.test(name));
      if (sample.hasReference)
        expect(angleBetween(sample.reference, truth.reference) / DEGREE).toBeLessThan(0.1);
    }
  });

  test('any chunking gives the same samples, with or without detection', () => {
    const detected = digest(convert(stream, fileOptions(device)).samples);
    const check = (sizes: number[]) => {
      const { samples, damage } = decode(protocol, stream, needs, sizes);
      expect([digest(samples), damage.skipped]).toEqual([digest(whole), 0]);
    };
    fc.assert(fc.property(chunkings, check), { numRuns: 12, examples: [[[1]]] });
    expect(digest(convert(stream, fileOptions(device), [1, 5, 2]).samples)).toEqual(detected);
  });

  test('picks up again after random bytes, whatever the chunking', () => {
    const noises = fc.uint8Array({ maxLength: 600, size: 'max' });
    const places = fc.integer({ min: Math.round(0.3 * stream.length), max: Math.round(0.5 * stream.length) });
    const check = (noise: Uint8Array, at: number, lost: number, sizes: number[]) => {
      const damaged = join(stream.subarray(0, at), noise, stream.subarray(at + lost));
      const { samples } = decode(protocol, damaged, needs);
      expect(readings(samples).length).toBeGreaterThanOrEqual(format === 'switch-pro' ? 54 : 57);
      expect(readings(samples).slice(-20)).toEqual(readings(whole).slice(-20));
      expect(digest(decode(protocol, damaged, needs, sizes).samples)).toEqual(digest(samples));
    };
    fc.assert(fc.property(noises, places, fc.nat(10), chunkings, check), { numRuns: 15 });
  });

  test('random bytes alone never throw', () =>
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 500, size: 'max' }), (noise) => {
        expect(decode(protocol, noise, needs).samples.filter((sample) => sample.hasGyro)).toEqual([]);
      }),
      { numRuns: 10 },
    ));

  test('survives a link that damages one byte in 25', () => {
    const faults = { flipRate: 0.02, dropRate: 0.01, repeatRate: 0.01 };
    const damaged = join(stream, simulate({ ...device, faults }), Uint8Array.of(0x0a), stream);
    const { samples, damage } = decode(protocol, damaged, needs);
    expect(damage.skipped).toBeGreaterThan(0);
    expect(readings(samples).slice(-20)).toEqual(readings(whole).slice(-20));
  });
});

test.for(FORMS.filter(({ name }) => /^(binary|mavlink|xsens|vectornav|witmotion 11)/.test(name)))(
  'the checksum of $name lets no flipped bit through',
  ({ format, variant }) => {
    const sent = Array.from(
      new SimulatedDevice({ format, variant, durationS: 1 }).packets(),
      ({ bytes }) => bytes,
    );
    const flipped = sent.map((bytes, index) => {
      const at = (7 * index) % bytes.length;
      return index % 2 === 1 ? bytes.with(at, bytes[at] ^ (1 << (index % 7))) : bytes;
    });
    const gyros = (packets: Uint8Array[]) =>
      decode(findProtocol(format), join(...packets), {
        topic: /^(ardupilot|v1)$/.test(variant ?? '') ? 'RAW_IMU' : 'HIGHRES_IMU',
      })
        .samples.filter((sample) => sample.hasGyro)
        .map(({ gyro }) => gyro.join());
    const [good, received] = [new Set(gyros(sent)), gyros(flipped)];
    expect(received.length).toBeLessThan(200);
    expect(received.length).toBeGreaterThanOrEqual(90);
    expect(received.filter((gyro) => !good.has(gyro))).toEqual([]);
  },
);
