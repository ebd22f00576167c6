// Interpolation and reconstruction. None of it uses a Node API.
export { AccelerometerLayout, type AccelerometerPlace } from '../src/motion/accelerometer-layout.js';
export { coningHistory, eulerHistory } from '../src/motion/angle-histories.js';
export {
  butterworthHighPass,
  butterworthOrder,
  highPass,
  type FilterBands,
  type FilterSection,
  type HighPassOptions,
} from '../src/motion/butterworth.js';
export { fillClipped, type FilledChannel, type FillOptions } from '../src/motion/clipped-stretches.js';
export type { ConditioningOptions, MotionReadings } from '../src/motion/conditioning.js';
export { motionGltf } from '../src/motion/gltf.js';
export { hermite, quintic, type QuinticKnot } from '../src/motion/hermite.js';
export { integrateAttitude, integrateTrapezoid } from '../src/motion/integration.js';
export { reconstruct, type ReconstructedMotion, type ReconstructOptions } from '../src/motion/reconstruct.js';
export {
  resample,
  resampleTrajectory,
  type Easing,
  type AttitudeSeries,
  type ResampleMethod,
  type ResampleOptions,
} from '../src/motion/resample.js';
export type { Rig } from '../src/motion/rig.js';
export { savitzkyGolay, type SavitzkyGolayOptions } from '../src/motion/savitzky-golay.js';
export { slerp } from '../src/motion/slerp.js';
export { welchSpectrum, type Spectrum } from '../src/motion/spectrum.js';
export { commonTimeBase, interpolateChannel, type Channel, type TimeBase } from '../src/motion/time-base.js';
export { evenTimes } from '../src/motion/times.js';
export type { MotionSpectra } from '../src/motion/motion-spectra.js';
export type { PathOptions } from '../src/motion/path.js';
export type { RestOptions } from '../src/motion/rests/setup.js';
export type { SeriesSource } from '../src/motion/times.js';
