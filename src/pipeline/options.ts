import type { EstimatorSettings } from '../estimator/settings.js';
import type { WorldFrame } from '../math/frames.js';
import type { DecoderOptions } from '../protocols/protocol.js';
import type { Calibration } from '../sensors/calibration.js';
import type { SensorRanges } from '../sensors/clipping.js';
import type { AccelUnit, GyroUnit, MagUnit, TimeUnit, UnitText } from './unit-names.js';
import type { OwnProtocol } from './own-protocol.js';

// Options are plain data, but for a loaded protocol: they cross into the loop's thread, and a config file holds the same keys.

/** How to get calibrated, timed samples out of an input. */
export interface InputOptions extends DecoderOptions, SensorRanges {
  /** Detected when it is not given. */
  format?: string;
  /** A protocol of your own, which is then used without detection: the path of its module, or for a file the object. */
  protocol?: string | OwnProtocol;
  timeUnit?: UnitText<TimeUnit>;
  /** A unit, or for raw counts the unit and the counts to one, as in deg/s/131. */
  gyroUnit?: UnitText<GyroUnit>;
  accelUnit?: UnitText<AccelUnit>;
  magUnit?: UnitText<MagUnit>;
  /** The code page of a text file that is not Unicode. */
  encoding?: string;
  /** The device's axes along body x, y and z, as in y,-x,z or rpy:0,0,90. With mag= in front, of one sensor. */
  mount?: string[];
  calibration?: Calibration;
}

/** Everything that decides the result, besides the input itself. */
export interface PipelineOptions extends InputOptions, EstimatorSettings {
  /** The world frame of attitudes. ENU by default. */
  frame?: WorldFrame;
}

/** The options of a live run, which are also the keys of a config file. */
export interface RunOptions extends PipelineOptions {
  /** Of a serial port. Without it, the usual rates are tried. */
  baud?: number;
  /** A tick that takes longer counts as an overrun. */
  budgetUs?: number;
  /** Stop after this long. */
  durationS?: number;
}

export const DEFAULT_BUDGET_US = 250;

/** The same options, less those that change readings after they are decoded. */
export function uncorrected<Options extends InputOptions>(options: Options): Options {
  // A reader that would reverse the accelerometer's sign leaves that to a user who has mounted it, so that fact stays.
  const mount = options.mount?.some((text) => /accel=/i.test(text)) ? ['accel=x,y,z'] : undefined;
  return { ...options, mount, calibration: undefined };
}
