import type { ErrorFilter, Measurement } from '../error-filter.js';
import type { Interval } from '../interval.js';
import type { Prediction } from '../prediction.js';
import type { State } from '../state.js';
import type { Stillness } from '../stillness.js';
import type { Tuning } from '../tuning.js';

/**
 * What every aiding source works on. In each Kalman step all of them first `prepare`: they judge the interval,
 * and add process noise where their model has been contradicted. Only then do they `measure`. The smoother
 * relies on that order.
 */
export interface AidContext {
  readonly state: State;
  readonly filter: ErrorFilter;
  readonly interval: Interval;
  readonly prediction: Prediction;
  readonly stillness: Stillness;
  readonly tuning: Tuning;
  /** Whether a rest has shown the gyro's bias. */
  readonly biasMeasured: boolean;
  /** Gives some states the variance that they have before any measurement, and no correlations. */
  reopen(first: number, count: number): void;
  /** Starts the velocity afresh. */
  forgetVelocity(): void;
  /** Uses a measurement that has been projected, and books it under an aid of `Aid`. */
  accept(measurement: Measurement, aid: number): void;
  /** Books a projected measurement that is not used. */
  reject(measurement: Measurement, aid: number): void;
}
