import type { ErrorFilter } from '../error-filter.js';
import type { Interval } from '../interval.js';
import type { State } from '../state.js';
import type { Tuning } from '../tuning.js';

/**
 * What every aiding source works on. In each Kalman step all of them first `prepare`: they judge the interval,
 * and loosen the covariance where their model has been surprised. Only then do they `measure`. The smoother
 * relies on that order.
 */
export interface AidContext {
  readonly state: State;
  readonly interval: Interval;
  readonly filter: ErrorFilter;
  readonly tuning: Tuning;
}
