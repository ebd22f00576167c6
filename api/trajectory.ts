// Attitudes, poses and reconstructed motion, from files and to files.
export { readRigFile, type RigFile } from '../src/config/rig-file.js';
export { readTrajectory, readTwists } from '../src/files/trajectory/read.js';
export { resultTimes, type ResultTimeOptions } from '../src/files/trajectory/result-times.js';
export {
  NoTrajectoryError,
  type Trajectory,
  type TrajectoryFormat,
  type TrajectoryOptions,
} from '../src/files/trajectory/trajectory.js';
export { writeTrajectory, type WriteTrajectoryOptions } from '../src/files/trajectory/write.js';
export type { MotionSummary } from '../src/motion/summary.js';
export {
  reconstructFile,
  reconstructionReport,
  writeReconstruction,
  type ReconstructFileOptions,
  type Reconstruction,
} from './reconstruction.js';
