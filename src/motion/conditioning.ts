// From a recording's channels to filled, evenly spaced readings in body axes.
import { InputError } from '../errors.js';
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { BodyCorrection, type Calibration } from '../sensors/calibration.js';
import { parseMounting } from '../sensors/mounting.js';
import type { Notices } from '../sensors/notice.js';
import { PLAUSIBLE_ACCEL, PLAUSIBLE_GYRO } from '../sensors/plausible.js';
import { Sample } from '../sensors/sample.js';
import { STANDARD_GRAVITY } from '../sensors/units.js';
import { counted } from '../wording.js';
import { fillClipped } from './clipped-stretches.js';
import {
  checkChannels,
  commonTimeBase,
  interpolateChannel,
  type Channel,
  type TimeBase,
} from './time-base.js';

export interface MotionReadings {
  /** x, y and z, in rad/s. */
  gyro: readonly Channel[];
  /** Specific force in m/s²: one channel for each of the rig's accelerometers, or else x, y and z. */
  accelerometers: readonly Channel[];
  /** x, y and z. Only the smoother uses them. */
  magnetometer?: readonly Channel[];
}

export interface ConditioningOptions {
  /** False leaves clipped stretches at the limit. They are marked either way. */
  fill?: boolean;
  /** Another run of the same rig, whose peaks give their shape to the clipped ones. */
  template?: MotionReadings;
  /** As for any input. They come after the filling, which needs the sensor's own axes. */
  mount?: string[];
  calibration?: Calibration;
}

export interface Readings extends TimeBase {
  gyro: Float64Array[];
  accelerometers: Float64Array[];
  magnetometer?: Float64Array[];
  /** 1 where any channel was clipped. */
  clipped: Uint8Array;
}

/** Common parts have `usualRange`, or that doubled a number of times. */
const GYRO = {
  ...PLAUSIBLE_GYRO,
  unit: RADIANS_PER_DEGREE,
  unitName: '°/s',
  usualRange: 125,
  flag: '--gyro-range-dps',
};
const ACCELEROMETER = {
  ...PLAUSIBLE_ACCEL,
  unit: STANDARD_GRAVITY,
  unitName: 'g',
  usualRange: 2,
  flag: '--accel-range-g',
};
const RANGE_TOLERANCE = 0.05;

/** `isTriad` says that the accelerometers are the x, y and z of one part, to which mounting and calibration apply. */
export function conditionRecording(
  recording: MotionReadings,
  isTriad: boolean,
  options: ConditioningOptions,
  notices: Notices,
): Readings {
  if (recording.gyro.length !== 3)
    throw new InputError(`The gyro must have 3 channels, x, y and z, not ${recording.gyro.length}.`);
  const channels = [...recording.gyro, ...recording.accelerometers];
  const templates = options.template ? [...options.template.gyro, ...options.template.accelerometers] : [];
  checkChannels([...channels, ...templates, ...(recording.magnetometer ?? [])]);
  const base = commonTimeBase(channels, notices);

  // Filling comes before interpolation, which would round the corners of a flat top.
  const clipped = new Uint8Array(base.timesS.length);
  const series = channels.map((channel, index) => {
    const sensor = index < 3 ? GYRO : ACCELEROMETER;
    const filled = fillClipped(channel, { template: templates[index], smallestRange: sensor.smallestRange });
    if (filled.doubtfulLevel) warnOfFlatTop(channel, filled.doubtfulLevel, sensor, notices);
    if (filled.stretches > 0) {
      interpolateChannel({ ...channel, values: filled.clipped }, base.timesS).forEach((share, row) => {
        if (share > 1e-3) clipped[row] = 1;
      });
      const unfilled = options.fill === false ? filled.stretches : filled.unfilled;
      const left = unfilled > 0 ? `, with ${unfilled} left at the limit` : '. The values there are estimates';
      notices.warn(
        `clipped-${index < 3 ? 'gyro' : 'accelerometer'}-${index < 3 ? index + 1 : index - 2}`,
        `${channel.name} is clipped in ${counted(filled.stretches, 'place')}${left}. Record with a wider range if you can.`,
      );
    }
    return interpolateChannel(
      options.fill === false ? channel : { ...channel, values: filled.values },
      base.timesS,
    );
  });

  const readings = {
    ...base,
    gyro: series.slice(0, 3),
    accelerometers: series.slice(3),
    magnetometer: recording.magnetometer?.map((channel) => interpolateChannel(channel, base.timesS)),
    clipped,
  };
  if (options.mount || options.calibration) correct(readings, isTriad, options);
  return readings;
}

function warnOfFlatTop(
  { name }: Channel,
  level: number,
  sensor: typeof GYRO | typeof ACCELEROMETER,
  notices: Notices,
): void {
  const doublings = Math.log2(level / sensor.unit / sensor.usualRange);
  if (Math.abs(2 ** (doublings - Math.round(doublings)) - 1) > RANGE_TOLERANCE) return;
  notices.warn(
    'flat-top',
    `${name} stays at exactly ${(level / sensor.unit).toPrecision(4)} ${sensor.unitName} for a while, which is taken as real. If that is the sensor's limit, state it with ${sensor.flag}.`,
  );
}

function correct(readings: Readings, isTriad: boolean, { mount, calibration }: ConditioningOptions): void {
  const correction = new BodyCorrection(parseMounting(mount), calibration);
  const sample = new Sample();
  sample.hasGyro = sample.hasAccel = sample.hasMag = true;
  const sensors = [
    { axes: readings.gyro, reading: sample.gyro },
    { axes: isTriad ? readings.accelerometers : [], reading: sample.accel },
    { axes: readings.magnetometer ?? [], reading: sample.mag },
  ];
  for (let row = 0; row < readings.timesS.length; row++) {
    for (const { axes, reading } of sensors) for (let i = 0; i < 3; i++) reading[i] = axes[i]?.[row] ?? 0;
    correction.apply(sample);
    for (const { axes, reading } of sensors) for (let i = 0; i < axes.length; i++) axes[i][row] = reading[i];
  }
}
