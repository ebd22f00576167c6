// For the command line alone, and not exported by the package: the choices and defaults of resample, pose and reconstruct.
export { OUT_FORMATS } from '../../src/files/trajectory/write.js';
export { POSE_METHODS } from '../../src/motion/pose/curve.js';
export { DEFAULT_ORDER, DEFAULT_WINDOW } from '../../src/motion/reconstruct.js';
export { EASINGS, RESAMPLE_METHODS } from '../../src/motion/resample.js';
export { summaryLines } from '../../src/motion/summary.js';
export { reconstructionFiles, STAGE_KEYS } from '../reconstruction.js';
