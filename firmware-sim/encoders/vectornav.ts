import type { Sample } from '../../src/sensors/sample.js';
import type { SimulatedFormat } from './encoder.js';
import { anglesOf, ascii, attitudeOf, ccitt, inUnits, ONE_DEGREE } from './packing.js';

function signed(values: Iterable<number>, digits: number, places: number): string[] {
  const width = digits + 1 + places;
  return Array.from(
    values,
    (value) => (value < 0 ? '-' : '+') + Math.abs(value).toFixed(places).padStart(width, '0'),
  );
}

function fields(sample: Sample, variant: string): string[] {
  const readings = [
    ...signed(inUnits(sample.mag, 100), 2, 4),
    ...signed(sample.accel, 2, 3),
    ...signed(sample.gyro, 2, 6),
  ];
  if (variant === 'imu') return ['VNIMU', ...readings, '+25.0', '+101.325'];
  const [w, ...vector] = attitudeOf(sample, 'ned');
  if (variant === 'qmr') return ['VNQMR', ...signed([...vector, w], 1, 6), ...readings];
  return ['VNYMR', ...signed(inUnits(anglesOf(sample, 'ned').reverse(), ONE_DEGREE), 3, 3), ...readings];
}

export const vectorNav: SimulatedFormat = {
  variants: ['ymr', 'ymr-crc', 'qmr', 'imu'],
  create: ({ variant }) => ({
    encode(sample) {
      const body = fields(sample, variant).join(',');
      const [check, digits] =
        variant === 'ymr-crc'
          ? [ccitt(ascii(body), 0), 4]
          : [ascii(body).reduce((all, byte) => all ^ byte), 2];
      return ascii(`$${body}*${check.toString(16).toUpperCase().padStart(digits, '0')}\r\n`);
    },
  }),
};
