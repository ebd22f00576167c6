import type { Sample } from '../../src/sensors/sample.js';
import type { SimulatedFormat } from './encoder.js';
import { anglesOf, ONE_DEGREE, ONE_G, pack, packCounts, sum, timeOfDay } from './packing.js';

const TEMPERATURE = pack('Int16', [2500]);

function frame(type: number, data: number[]): number[] {
  return [0x55, type, ...data, sum([0x55, type, ...data]) & 0xff];
}

function encode(sample: Sample, variant: string): number[] {
  const accel = packCounts(sample.accel, (16 * ONE_G) / 32768);
  const gyro = packCounts(sample.gyro, (2000 * ONE_DEGREE) / 32768);
  const angles = packCounts(anglesOf(sample, 'enu'), Math.PI / 32768);
  const [hour, minute, second, millisecond] = timeOfDay(sample.timeS);
  const clock = [15, 1, 1, hour, minute, second, ...pack('Uint16', [millisecond])];
  if (variant === '20') return [0x55, 0x61, ...accel, ...gyro, ...angles];
  if (variant === '28') return [0x55, 0x61, ...accel, ...gyro, ...angles, ...clock];
  return [
    ...(variant === '11' ? [] : frame(0x50, clock)),
    ...frame(0x51, [...accel, ...TEMPERATURE]),
    ...frame(0x52, [...gyro, ...TEMPERATURE]),
    ...frame(0x53, [...angles, 0, 0]),
    ...frame(0x54, [...packCounts(sample.mag, 0.013), ...TEMPERATURE]),
    ...(variant === '11' ? [] : frame(0x59, packCounts(sample.reference, 1 / 32768))),
  ];
}

export const witMotion: SimulatedFormat = {
  variants: ['11', '11-clock', '20', '28'],
  create: ({ variant }) => ({ wrapS: 86_400, encode: (sample) => Uint8Array.from(encode(sample, variant)) }),
};
