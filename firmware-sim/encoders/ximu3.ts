import type { Encoder, EncoderOptions, SimulatedFormat } from './encoder.js';
import {
  ascii,
  attitudeOf,
  decimals,
  inUnits,
  ONE_DEGREE,
  ONE_G,
  pack,
  packMicroseconds,
} from './packing.js';

const ESCAPES: Record<number, number[]> = { 0x0a: [0xdb, 0xdc], 0xdb: [0xdb, 0xdd] };

function binaryMessage(letter: string, timeS: number, values: number[]): number[] {
  const bytes = [0x80 + letter.charCodeAt(0), ...packMicroseconds(timeS), ...pack('Float32', values)];
  return [...bytes.flatMap((byte) => ESCAPES[byte] ?? byte), 0x0a];
}

function asciiMessage(letter: string, timeS: number, values: number[]): number[] {
  return [...ascii(`${letter},${Math.round(timeS * 1e6)},${decimals(values, 4).join(',')}\r\n`)];
}

function create({ variant, truth, header }: EncoderOptions): Encoder {
  const message = variant === 'ascii' ? asciiMessage : binaryMessage;
  let opening = header ? '{"ping":{"interface":"USB","name":"x-IMU3","sn":"00000001"}}\n' : '';
  return {
    encode(sample) {
      const { timeS } = sample;
      const bytes = Uint8Array.from([
        ...ascii(opening),
        ...(sample.hasMag ? message('M', timeS, inUnits(sample.mag, 50)) : []),
        ...message('I', timeS, [...inUnits(sample.gyro, ONE_DEGREE), ...inUnits(sample.accel, ONE_G)]),
        ...(truth ? message('Q', timeS, attitudeOf(sample, 'nwu')) : []),
        ...(sample.counter % 200 === 0 ? message('B', timeS, [87, 4.05, 0]) : []),
      ]);
      opening = '';
      return bytes;
    },
  };
}

export const ximu3: SimulatedFormat = { variants: ['binary', 'ascii'], create };
