// Attitudes, poses and reconstructed motion, from files and to files.
export { readTrajectory } from '../src/files/trajectory/read.js';
export {
  NoTrajectoryError,
  type Trajectory,
  type TrajectoryFormat,
  type TrajectoryOptions,
} from '../src/files/trajectory/trajectory.js';
