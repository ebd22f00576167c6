// The part of the library that uses no Node API, and so runs in a browser too.
export { InputError } from '../src/errors.js';
export { Aid, Attitude } from '../src/estimator/attitude.js';
export { Estimator, type Reading } from '../src/estimator/estimator.js';
export { Flag, flagNames, type FlagName } from '../src/estimator/flags.js';
export type { EstimatorSettings } from '../src/estimator/settings.js';
export type { SavedState } from '../src/estimator/saved-state.js';
export * from '../src/math/index.js';
export type { Notice, Notices } from '../src/sensors/notice.js';
export { Sample } from '../src/sensors/sample.js';
export { STANDARD_GRAVITY } from '../src/sensors/units.js';
export type { TravelKind } from '../src/estimator/travel/models.js';
export type { Preset } from '../src/estimator/tuning.js';
export * from './motion.js';
export * from './pipeline.js';
export * from './pose.js';
