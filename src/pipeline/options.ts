import type { EstimatorSettings } from '../estimator/settings.js';
import type { WorldFrame } from '../math/frames.js';
import type { DecoderOptions } from '../protocols/protocol.js';
import type { Calibration } from '../sensors/calibration.js';
import type { SensorRanges } from '../sensors/clipping.js';
import type { TransportOptions } from '../transports/transport.js';

// Options are plain data: they cross into the loop's thread, and a config file holds the same keys.

/** How to get calibrated, timed samples out of an input. */
export interface InputOptions extends DecoderOptions, SensorRanges {
  /** Detected when it is not given. */
  format?: string;
  /** The code page of a text file that is not Unicode. */
  encoding?: string;
  /** See `parseMounting`. */
  mount?: string[];
  calibration?: Calibration;
}

/** Everything that decides the result, besides the input itself. */
export interface PipelineOptions extends InputOptions, EstimatorSettings {
  frame?: WorldFrame;
}

export interface RunOptions extends PipelineOptions, TransportOptions {
  /** A tick that takes longer counts as an overrun. */
  budgetUs?: number;
  /** Stop after this long. */
  durationS?: number;
}

export const DEFAULT_BUDGET_US = 250;

/** The same options, less those that change readings after they are decoded. */
export function uncorrected<Options extends InputOptions>(options: Options): Options {
  return { ...options, mount: undefined, calibration: undefined };
}
