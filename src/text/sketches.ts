// What well-known Arduino sketches leave unsaid: their units and signs, and the names of numbers that they print bare.
import type { Family } from './families.js';

export interface Sketch extends Family {
  description: string;
  /** Each must match a line, or `fewestLines` of them. */
  lines: readonly RegExp[];
  fewestLines?: number;
  /** More than the wording that must hold of some line. */
  confirm?: (line: string) => boolean;
  /** By how a line starts: the names of its numbers. */
  labels?: Record<string, string>;
  /** For a table without a header. */
  columns?: string;
  /** The start of a line that the sketch prints in place of its readings, and what to do then. */
  idle?: { start: string; advice: string };
  /** A command that makes the sketch print its readings until it restarts. */
  request?: string;
  example: string;
}

const SIX = 'ax,ay,az,gx,gy,gz';
const NINE = `${SIX},mx,my,mz`;
const MPU6050_COUNTS = { accelUnit: 'g/16384', gyroUnit: 'deg/s/131' };

export const SKETCHES: readonly Sketch[] = [
  {
    name: 'adafruit-mpu6050',
    description: "Adafruit's MPU6050 basic_readings sketch",
    lines: [/^Rotation X: \S+ Y: \S+ Z: \S+ rad\/s/],
    example: 'Acceleration X: 0.12, Y: -0.31, Z: 9.79 m/s^2\r\nRotation X: 0.01, Y: -0.02, Z: 0.00 rad/s\r\n',
  },
  {
    name: 'adafruit-calibration',
    description: "the Uni: lines of Adafruit's calibration sketch",
    lines: [/^Uni:[^,]+(,[^,]+){8}$/],
    labels: { 'Uni:': NINE },
    startsWithZeros: true,
    example: 'Uni:0.12,-0.31,9.79,0.0012,-0.0021,0.0003,1.20,19.80,-43.90\r\n',
  },
  {
    name: 'motioncal',
    description: 'the Raw: lines that MotionCal takes',
    lines: [/^Raw:-?\d+(,-?\d+){8}$/],
    // Three, so that a Uni: line after each has had its chance.
    fewestLines: 3,
    labels: { 'Raw:': NINE },
    units: { accelUnit: 'g/8192', gyroUnit: 'deg/s/16', magUnit: 'uT/10' },
    startsWithZeros: true,
    example: 'Raw:100,-259,8178,1,-2,0,12,198,-439\r\n',
  },
  {
    name: 'adafruit-ahrs',
    description: "Adafruit's calibrated_orientation sketch",
    lines: [/^Orientation: \S+, \S+, \S+$/, /^Quaternion: (\S+, ){3}\S+$/],
    labels: { 'Raw: ': NINE, 'Quaternion:': 'qw,qx,qy,qz' },
    usualUnits: { gyroUnit: 'deg/s' },
    frame: 'nwu',
    startsWithZeros: true,
    idle: {
      start: 'Orientation:',
      advice: 'Define AHRS_DEBUG_OUTPUT in the sketch, and set PRINT_EVERY_N_UPDATES to 1.',
    },
    example:
      'Raw: 0.1200, -0.3100, 9.7900, 0.0700, -0.1200, 0.0200, 1.2000, 19.8000, -43.9000\r\nOrientation: 180.00, 0.00, 0.00\r\nQuaternion: 0.9998, 0.0100, 0.0200, 0.0010\r\n',
  },
  {
    name: 'i2cdevlib',
    description: "I2Cdevlib's MPU6050_raw sketch",
    lines: [/^a\/g:(\s+-?\d+){6}\s*$/],
    labels: { 'a/g:': SIX },
    usualUnits: MPU6050_COUNTS,
    example: 'a/g:\t200\t-518\t16356\t9\t-16\t2\r\n',
  },
  {
    name: 'mpu6050-short',
    description: "the Arduino Playground's short MPU-6050 sketch",
    lines: [/^(Ac[XYZ] = -?\d+ \| ){3}Tmp = \S+( \| Gy[XYZ] = -?\d+){3}$/],
    usualUnits: MPU6050_COUNTS,
    example: 'AcX = 200 | AcY = -518 | AcZ = 16356 | Tmp = 24.53 | GyX = 9 | GyY = -16 | GyZ = 2\r\n',
  },
  {
    name: 'razor-m0',
    description: "SparkFun's 9DoF Razor M0 firmware",
    lines: [/^\d+(, -?\d+\.\d\d){9}$/],
    fewestLines: 2,
    // Ten bare numbers could be anything, so the first three after the time must also measure about one g.
    confirm: (line) => Math.abs(Math.hypot(...line.split(',', 4).slice(1).map(Number)) - 1) < 0.5,
    columns: `time_ms,${NINE}`,
    usualUnits: { accelUnit: 'g', gyroUnit: 'deg/s' },
    startsWithZeros: true,
    example: '1520, 0.01, -0.03, 1.00, 0.06, -0.12, 0.00, 1.20, 19.80, -43.90\r\n',
  },
  {
    name: 'razor-ahrs',
    description: 'the Razor AHRS firmware',
    lines: [/^#(YPR|[AMG]-[CR])=[^,]+,[^,]+,[^,]+$/],
    fewestLines: 2,
    labels: { '#A-': 'ax,ay,az', '#M-': 'mx,my,mz', '#G-': 'gx,gy,gz' },
    units: { accelUnit: 'g/256', gyroUnit: 'deg/s/14.374' },
    reversesAccel: 'always',
    startsWithZeros: true,
    idle: { start: '#YPR=', advice: 'Send it #osct, which makes it print its sensors.' },
    request: '#osct',
    example: '#A-C=-3.13,8.09,255.56\r\n#M-C=12.00,198.00,439.00\r\n#G-C=1.00,-2.00,0.00\r\n',
  },
  {
    name: 'openlog-artemis',
    description: "SparkFun's OpenLog Artemis",
    lines: [
      /^(?=.*\b(rtcTime|output_Hz|imu_degC)\b)(\w+,)*aX,aY,aZ,gX,gY,gZ,(\w+,)*$|^\d\d\/\d\d\/\d{4},\d\d:\d\d:\d\d\.\d\d,(-?\d+\.\d+,){11}$/,
    ],
    columns: 'rtcDate,rtcTime,aX,aY,aZ,gX,gY,gZ,mX,mY,mZ,imu_degC,output_Hz',
    units: { accelUnit: 'mg', gyroUnit: 'deg/s' },
    keepsTimeOfDay: true,
    note: {
      code: 'mag-axes',
      message:
        "The OpenLog's magnetometer may have other axes than its gyro. If the heading is wrong, add --mount mag=x,-y,-z.",
    },
    example: '01/01/2000,00:04:28.51,12.21,-31.74,998.05,0.07,-0.12,0.02,1.20,19.80,-43.90,27.31,10.02,\r\n',
  },
];

/** The sketch that printed these lines. Of a text that has `ended`, a single line will do. */
export function findSketch(lines: readonly string[], ended: boolean): Sketch | undefined {
  const short = lines.filter((line) => line.length < 1000);
  return SKETCHES.find(({ lines: patterns, fewestLines = 1, confirm = () => true }) =>
    patterns.every((pattern) => {
      const found = short.filter((line) => pattern.test(line));
      return (
        found.length >= (ended && lines.length <= fewestLines + 1 ? 1 : fewestLines) && found.some(confirm)
      );
    }),
  );
}
