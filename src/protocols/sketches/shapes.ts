// What well-known Arduino sketches print.
import type { Protocol } from '../protocol.js';
import { hasLines } from '../trial.js';
import { shapeProtocol, type Shape } from './shape.js';

const SIX = 'ax,ay,az,gx,gy,gz';
const NINE = `${SIX},mx,my,mz`;
const RAZOR_M0_LINE = /^\d+(, -?\d+\.\d\d){9}$/;

/** Ten bare numbers could be anything, so the first three after the time must also measure about one g. */
function isRazorM0(line: string): boolean {
  return (
    RAZOR_M0_LINE.test(line) && Math.abs(Math.hypot(...line.split(',', 4).slice(1).map(Number)) - 1) < 0.5
  );
}

const SHAPES: readonly Shape[] = [
  {
    name: 'adafruit-mpu6050',
    description: "Adafruit's MPU6050 basic_readings sketch",
    recognises: (probe) => hasLines(probe, /^Rotation X: \S+ Y: \S+ Z: \S+ rad\/s/, 1),
    lines: [
      { start: 'Acceleration X:', count: 3 },
      { start: 'Rotation X:', count: 3 },
    ],
    columns: SIX,
    units: {},
    others: ['Temperature:'],
    example: 'Acceleration X: 0.12, Y: -0.31, Z: 9.79 m/s^2\r\nRotation X: 0.01, Y: -0.02, Z: 0.00 rad/s\r\n',
  },
  {
    name: 'adafruit-calibration',
    description: "the Uni: lines of Adafruit's calibration sketch",
    recognises: (probe) => hasLines(probe, /^Uni:[^,]+(,[^,]+){8}$/, 1),
    lines: [{ start: 'Uni:', count: 9 }],
    columns: NINE,
    units: {},
    others: ['Raw:', 'Cal1:', 'Cal2:'],
    example: 'Uni:0.12,-0.31,9.79,0.0012,-0.0021,0.0003,1.20,19.80,-43.90\r\n',
  },
  {
    name: 'motioncal',
    description: 'the Raw: lines that MotionCal takes',
    // Three, so that a Uni: line after each has had its chance.
    recognises: (probe) => hasLines(probe, /^Raw:-?\d+(,-?\d+){8}$/, 3),
    lines: [{ start: 'Raw:', count: 9 }],
    columns: NINE,
    units: { accelUnit: 'g/8192', gyroUnit: 'deg/s/16', magUnit: 'uT/10' },
    others: ['Uni:', 'Cal1:', 'Cal2:', 'Ori:'],
    example: 'Raw:100,-259,8178,1,-2,0,12,198,-439\r\n',
  },
  {
    name: 'adafruit-ahrs',
    description: "Adafruit's calibrated_orientation sketch",
    recognises: (probe) =>
      hasLines(probe, /^Orientation: \S+, \S+, \S+$/, 1) && hasLines(probe, /^Quaternion: (\S+, ){3}\S+$/, 1),
    lines: [
      { start: 'Raw: ', count: 9 },
      { start: 'Quaternion:', count: 4 },
    ],
    columns: NINE,
    units: { gyroUnit: 'deg/s' },
    others: ['Orientation:', 'I2C took', 'Update took', 'Took'],
    advice: 'Define AHRS_DEBUG_OUTPUT in the sketch, and set PRINT_EVERY_N_UPDATES to 1.',
    example:
      'Raw: 0.1200, -0.3100, 9.7900, 0.0700, -0.1200, 0.0200, 1.2000, 19.8000, -43.9000\r\nOrientation: 180.00, 0.00, 0.00\r\nQuaternion: 0.9998, 0.0100, 0.0200, 0.0010\r\n',
  },
  {
    name: 'i2cdevlib',
    description: "I2Cdevlib's MPU6050_raw sketch",
    recognises: (probe) => hasLines(probe, /^a\/g:(\s+-?\d+){6}\s*$/, 1),
    lines: [{ start: 'a/g:', count: 6 }],
    columns: SIX,
    units: { accelUnit: 'g/16384', gyroUnit: 'deg/s/131' },
    example: 'a/g:\t200\t-518\t16356\t9\t-16\t2\r\n',
  },
  {
    name: 'mpu6050-short',
    description: "the Arduino Playground's short MPU-6050 sketch",
    recognises: (probe) => hasLines(probe, /^(Ac[XYZ] = -?\d+ \| ){3}Tmp = \S+( \| Gy[XYZ] = -?\d+){3}$/, 1),
    lines: [{ start: 'AcX =', count: 7 }],
    columns: 'ax,ay,az,_,gx,gy,gz',
    units: { accelUnit: 'g/16384', gyroUnit: 'deg/s/131' },
    example: 'AcX = 200 | AcY = -518 | AcZ = 16356 | Tmp = 24.53 | GyX = 9 | GyY = -16 | GyZ = 2\r\n',
  },
  {
    name: 'razor-m0',
    description: "SparkFun's 9DoF Razor M0 firmware",
    recognises: (probe) => hasLines(probe, RAZOR_M0_LINE) && probe.lines.some(isRazorM0),
    lines: [{ start: '', count: 10 }],
    columns: `time_s,${NINE}`,
    units: { timeUnit: 'ms', accelUnit: 'g', gyroUnit: 'deg/s' },
    timeWrapS: 2 ** 32 / 1e3,
    example: '1520, 0.01, -0.03, 1.00, 0.06, -0.12, 0.00, 1.20, 19.80, -43.90\r\n',
  },
  {
    name: 'razor-ahrs',
    description: 'the Razor AHRS firmware',
    recognises: (probe) => hasLines(probe, /^#(YPR|[AMG]-[CR])=[^,]+,[^,]+,[^,]+$/),
    // The C or R that follows each start is passed over as a word.
    lines: [
      { start: '#A-', count: 3 },
      { start: '#M-', count: 3 },
      { start: '#G-', count: 3 },
    ],
    columns: 'ax,ay,az,mx,my,mz,gx,gy,gz',
    units: { accelUnit: 'g/256', gyroUnit: 'deg/s/14.374' },
    printsGravity: true,
    others: ['#YPR='],
    advice: 'Send it #osct, which makes it print its sensors.',
    request: '#osct',
    example: '#A-C=-3.13,8.09,255.56\r\n#M-C=12.00,198.00,439.00\r\n#G-C=1.00,-2.00,0.00\r\n',
  },
];

export const SKETCH_PROTOCOLS: readonly Protocol[] = SHAPES.map(shapeProtocol);
