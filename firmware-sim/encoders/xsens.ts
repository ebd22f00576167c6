import type { Encoder, EncoderOptions, SimulatedFormat } from './encoder.js';
import { attitudeOf, inUnits, pack, sum } from './packing.js';

/** In the order of their codes. */
const NUMBER_FORMATS = ['float', 'fixed1220', 'fixed1632', 'double'];

function frame(message: number, payload: number[]): number[] {
  const length = payload.length < 255 ? [payload.length] : [0xff, ...pack('Uint16', [payload.length], false)];
  const body = [0xff, message, ...length, ...payload];
  return [0xfa, ...body, -sum(body) & 0xff];
}

function item(id: number, data: number[]): number[] {
  return [id >> 8, id & 0xff, data.length, ...data];
}

function packNumber(value: number, format: number): number[] {
  if (format === 0) return pack('Float32', [value], false);
  if (format === 1) return pack('Int32', [value * 2 ** 20], false);
  if (format === 3) return pack('Float64', [value], false);
  const whole = Math.floor(value);
  return [
    ...pack('Uint32', [Math.floor((value - whole) * 2 ** 32)], false),
    ...pack('Int16', [whole], false),
  ];
}

function create({ variant, truth }: EncoderOptions): Encoder {
  const format = Math.max(0, NUMBER_FORMATS.indexOf(variant));
  const numbers = (id: number, values: Iterable<number>): number[] =>
    item(id + format, Array.from(values, (value) => packNumber(value, format)).flat());
  // A file opens with the unit's configuration, and a unit that is switched on announces itself.
  let opening =
    variant === 'mtb'
      ? [...frame(0x0d, Array<number>(118).fill(1)), ...frame(0x91, Array<number>(1320).fill(2))]
      : frame(0x3e, []);
  return {
    wrapS: 2 ** 32 / 10_000,
    encode(sample) {
      const status = 3 + (sample.accelClipped ? 0x80100 : 0) + (sample.gyroClipped ? 0x800 : 0);
      const packet = frame(0x36, [
        ...item(0x1020, pack('Uint16', [sample.counter], false)),
        ...item(0x1060, pack('Uint32', [sample.timeS * 10_000], false)),
        ...(truth ? numbers(0x2018, attitudeOf(sample, 'nwu')) : []),
        ...numbers(0x4020, sample.accel),
        ...numbers(0x8020, sample.gyro),
        ...(sample.hasMag ? numbers(0xc020, inUnits(sample.mag, 48)) : []),
        ...item(0xe020, pack('Uint32', [status], false)),
      ]);
      const bytes = Uint8Array.from([...opening, ...packet]);
      opening = [];
      return bytes;
    },
  };
}

export const xsens: SimulatedFormat = { variants: [...NUMBER_FORMATS, 'mtb'], create };
