export { readCalibration } from '../src/config/calibration-file.js';
export { readConfig, readStateFile } from '../src/config/config.js';
