// Poses as dual quaternions. Nothing here uses a Node API.
export * from '../src/math/dual-quaternion.js';
export * from '../src/math/screw.js';
export { PoseCurve, type PoseCurveOptions, type PoseMethod } from '../src/motion/pose/curve.js';
export { propagateRelativePose, type TwistTrack } from '../src/motion/pose/propagate.js';
export { relativePoses, type RelativeOptions } from '../src/motion/pose/relative.js';
export type { Poses, PoseTrack } from '../src/motion/pose/track.js';
export type { TimeOptions } from '../src/motion/pose/overlap.js';
