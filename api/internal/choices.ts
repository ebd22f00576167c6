// For the command line alone, and not exported by the package: the choices and defaults that its help lists.
export { FILTERS, GYRO_SAMPLINGS } from '../../src/estimator/settings.js';
export { PRESETS } from '../../src/estimator/tuning.js';
export { EXTRA_OUTPUTS } from '../../src/files/attitude-csv.js';
export { EULER_SEQUENCES } from '../../src/math/euler.js';
export { WORLD_FRAMES } from '../../src/math/frames.js';
export { DEFAULT_BUDGET_US } from '../../src/pipeline/options.js';
export { PROTOCOLS } from '../../src/protocols/registry.js';
export { SENSOR_NAMES } from '../../src/sensors/mounting.js';
