// What Arduino sketches print.
import type { Sample } from '../../src/sensors/sample.js';
import type { Encoder, EncoderOptions, SimulatedFormat } from './encoder.js';
import {
  anglesOf,
  ascii,
  attitudeOf,
  counts,
  decimals,
  inUnits,
  ONE_DEGREE,
  ONE_G,
  timeOfDay,
} from './packing.js';

function printed(lines: readonly string[]): Uint8Array {
  return ascii(lines.map((line) => `${line}\r\n`).join(''));
}

function sketch(
  print: (sample: Sample) => string[],
  opening: string[] = [],
  wrapS?: number,
): SimulatedFormat {
  return {
    rateHz: 100,
    create({ header }) {
      const waiting = header ? [...opening] : [];
      return { wrapS, encode: (sample) => printed([...waiting.splice(0), ...print(sample)]) };
    },
  };
}

function labelled(values: Iterable<number>, label: (axis: string) => string): string[] {
  return decimals(values, 2).map((text, axis) => label('XYZ'[axis]) + text);
}

/** The accelerometer in the given unit, the gyro in °/s, and the magnetometer in µT. */
function nine({ accel, gyro, mag }: Sample, accelUnit: number): number[] {
  return [...inUnits(accel, accelUnit), ...inUnits(gyro, ONE_DEGREE), ...mag];
}

function motionCalLine({ accel, gyro, mag }: Sample): string {
  return `Raw:${[...counts(accel, ONE_G / 8192), ...counts(gyro, ONE_DEGREE / 16), ...counts(mag, 0.1)].join(',')}`;
}

function openLogLine(sample: Sample): string {
  const [hour, minute, second, millisecond] = timeOfDay(sample.timeS);
  const two = (value: number): string => String(Math.floor(value)).padStart(2, '0');
  const time = `${two(hour)}:${two(minute)}:${two(second)}.${two(millisecond / 10)}`;
  return `01/01/2000,${time},${decimals([...nine(sample, ONE_G / 1000), 25, 100], 2).join(',')},`;
}

/** It prints angles until the host asks for the sensors. */
function razorAhrs({ handshake }: EncoderOptions): Encoder {
  let heard = '';
  let printsSensors = !handshake;
  const line = (start: string, values: Iterable<number>, unit: number): string =>
    `${start}=${decimals(inUnits(values, unit), 2).join(',')}`;
  return {
    receive(bytes) {
      heard = heard.slice(-4) + Buffer.from(bytes).toString('latin1');
      printsSensors ||= heard.includes('#osct');
    },
    encode: (sample) =>
      printed(
        printsSensors
          ? [
              line('#A-C', sample.accel, -ONE_G / 256),
              line('#M-C', sample.mag, 0.1),
              line('#G-C', sample.gyro, 0.06957 * ONE_DEGREE),
            ]
          : [line('#YPR', anglesOf(sample, 'ned').reverse(), ONE_DEGREE)],
      ),
  };
}

export const SKETCHES: Readonly<Record<string, SimulatedFormat>> = {
  plotter: sketch(({ accel, gyro }) => [
    `${labelled(accel, (axis) => `Accel${axis}:`).join(',')}, ${labelled(gyro, (axis) => `Gyro${axis}:`).join(',')}`,
  ]),
  'adafruit-mpu6050': sketch(({ accel, gyro }) => [
    `Acceleration ${labelled(accel, (axis) => `${axis}: `).join(', ')} m/s^2`,
    `Rotation ${labelled(gyro, (axis) => `${axis}: `).join(', ')} rad/s`,
    'Temperature: 25.00 degC',
    '',
  ]),
  'adafruit-calibration': sketch((sample) => [
    motionCalLine(sample),
    `Uni:${[...decimals(sample.accel, 2), ...decimals(sample.gyro, 4), ...decimals(sample.mag, 2)].join(',')}`,
  ]),
  motioncal: sketch((sample) => [motionCalLine(sample)]),
  'adafruit-ahrs': sketch((sample) => [
    `Raw: ${decimals(nine(sample, 1), 4).join(', ')}`,
    `Orientation: ${decimals(inUnits(anglesOf(sample, 'nwu').reverse(), ONE_DEGREE), 2).join(', ')}`,
    `Quaternion: ${decimals(attitudeOf(sample, 'nwu'), 4).join(', ')}`,
  ]),
  i2cdevlib: sketch(({ accel, gyro }) => [
    ['a/g:', ...counts(accel, ONE_G / 16384), ...counts(gyro, ONE_DEGREE / 131)].join('\t'),
  ]),
  'mpu6050-short': sketch(({ accel, gyro }) => {
    const named = (stem: string, values: number[]): string[] =>
      values.map((value, axis) => `${stem}${'XYZ'[axis]} = ${value}`);
    return [
      [
        ...named('Ac', counts(accel, ONE_G / 16384)),
        'Tmp = 25.00',
        ...named('Gy', counts(gyro, ONE_DEGREE / 131)),
      ].join(' | '),
    ];
  }),
  labelled: sketch(({ accel, gyro }) => [
    `Accelerometer (mg): ${decimals(inUnits(accel, ONE_G / 1000), 1).join(', ')}`,
    `Gyroscope ${labelled(inUnits(gyro, ONE_DEGREE), (axis) => `${axis} = `).join(' ')} deg/s`,
    'Temperature: 25.0 C',
  ]),
  'openlog-artemis': sketch(
    (sample) => [openLogLine(sample)],
    ['rtcDate,rtcTime,aX,aY,aZ,gX,gY,gZ,mX,mY,mZ,imu_degC,output_Hz,'],
    86_400,
  ),
  'razor-m0': sketch(
    (sample) => [[Math.round(sample.timeS * 1000) % 2 ** 32, ...decimals(nine(sample, ONE_G), 2)].join(', ')],
    [],
    2 ** 32 / 1000,
  ),
  'razor-ahrs': { rateHz: 50, create: razorAhrs },
  numbers: {
    ...sketch(({ timeS, accel, gyro }) => [
      `t=${timeS.toFixed(6)} acc [${decimals(accel, 4).join(' ')}] gyr [${decimals(gyro, 6).join(' ')}]`,
    ]),
    needs: { columns: ['time_s', 'ax', 'ay', 'az', 'gx', 'gy', 'gz'] },
  },
};
