import { InputError } from '../../src/errors.js';
import { RADIANS_PER_DEGREE } from '../../src/math/angles.js';
import type { PipelineOptions } from '../../src/pipeline/options.js';
import type { NoticeSink } from '../../src/sensors/notice.js';
import { STANDARD_GRAVITY } from '../../src/sensors/units.js';

export interface ReadOptions extends PipelineOptions {
  /** The part of the input to keep, on its own clock. */
  fromS?: number;
  toS?: number;
  onNotice: NoticeSink;
}

export function isKept(timeS: number, { fromS = -Infinity, toS = Infinity }: ReadOptions): boolean {
  return timeS >= fromS && timeS <= toS;
}

export function rangesOf({ gyroRangeDps, accelRangeG }: ReadOptions): { gyro?: number; accel?: number } {
  return {
    gyro: gyroRangeDps && gyroRangeDps * RADIANS_PER_DEGREE,
    accel: accelRangeG && accelRangeG * STANDARD_GRAVITY,
  };
}

export function nothingKept(path: string, firstS: number, lastS: number): InputError {
  return new InputError(
    `--from-s and --to-s leave nothing of ${path}, which runs from ${firstS} s to ${lastS} s.`,
  );
}
