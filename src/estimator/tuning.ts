import type { EstimatorSettings } from './settings.js';

/**
 * The filter's constants, in SI. Noises are densities, and field values are fractions of the field's length.
 * `npm run tune` fits them; docs/accuracy.md says how.
 */
export const DEFAULT_TUNING = {
  // The time between Kalman steps.
  intervalS: 0.25,

  // How long the first attitude is averaged, and how much longer for each m/s² of shaking.
  alignmentS: 0.2,
  alignmentPerUnrest: 0.03,

  // The gyro: white noise; more for each rad/s; and more for what sampling cannot resolve.
  gyroNoise: 3.7e-4,
  gyroNoisePerRate: 6e-4,
  gyroNoisePerRateChange: 0.57,

  // Its errors before anything is learnt, and the walk of its bias.
  gyroBiasSigma: 0.026,
  gyroScaleSigma: 0.0035,
  gyroCrossSigma: 0.0017,
  gyroBiasWalk: 4.9e-5,

  // Bias corrections that add up, over this time, to this many σ loosen the bias at this rate per second.
  driftMemoryS: 20,
  driftLimit: 3,
  driftResponse: 0.05,

  // The accelerometer, likewise.
  accelNoise: 0.007,
  accelNoisePerAcceleration: 0.0011,
  accelBiasSigma: 0.02,
  accelBiasWalk: 3e-4,

  // How far from zero the velocity is: at least, and for each unit of recent acceleration and speed.
  velocityNoise: 0.015,
  velocityNoisePerAcceleration: 0.05,
  velocityNoisePerSpeed: 0.6,

  // What "recent" means, and how much a sudden acceleration counts.
  motionMemoryS: 30,
  suddenMemoryS: 1,
  suddenShare: 0.87,

  // The acceleration assumed at the start, and how many seconds of evidence that is worth.
  firstAcceleration: 1.7,
  firstWeightS: 6.3,

  // Horizontal acceleration above this is a manoeuvre, and is coasted through.
  manoeuvreAcceleration: Infinity,

  // At rest: how far an interval's mean rate and force may stray, and the rate within it.
  restRateLimit: 0.02,
  restForceLimit: 0.25,
  restTremorLimit: 0.08,

  // The noise of what is measured at rest.
  restRateNoise: 9e-5,
  restForceNoise: 0.0069,

  // The field's noise: at least; for each rad/s; and as a share of the squared residual.
  fieldNoise: 0.033,
  fieldNoisePerRate: 0.0012,
  fieldNoiseShare: 0.11,

  // How the earth's field seems to wander: always; in motion; and as a share of its recent squared shift.
  earthFieldWalk: 0.0093,
  earthWalkMoving: 0.0037,
  earthShare: 0.015,

  // The same for its direction, and the rate at which the body counts as half moving.
  headingWalkMoving: 0.006,
  headingWalkPerRate: 3e-4,
  movingRate: 0.1,

  // A recent shift of strength or dip is averaged over this time, and counts up to this size.
  shiftMemoryS: 3,
  largestShift: 0.035,

  // The local field's lean: its usual size and life, its share of a shift, and the bias σ at which that share halves.
  disturbanceSigma: 0.002,
  disturbanceTimeS: 1200,
  disturbanceShare: 0.078,
  trustedBias: 3e-4,

  // Hard iron: its size on an uncalibrated sensor, its walk, and more as a share of the squared residual.
  hardIronSigma: 0.15,
  hardIronWalk: 1.7e-4,
  ironShare: 0.0012,

  // Its size on a calibrated sensor, and the odds of having one.
  calibratedIronSigma: 0.0046,
  calibratedOdds: 1.6,

  // A residual above this is a jump. Its square times these goes to the iron's variance and to the noise.
  largeInnovation: 0.23,
  hardIronJump: 9.5,
  disturbanceJump: 0.76,

  // How late a magnetometer may be.
  magDelaySigmaS: 0.04,

  // From the filter's own σ to the reported one: a factor, and a floor added in quadrature.
  tiltSigmaFactor: 1.35,
  tiltFloorRad: 0.005,
  headingSigmaFactor: 1.3,
  headingFloorRad: 0.01,
};

export type Tuning = Readonly<typeof DEFAULT_TUNING>;

/** What each preset changes. */
export const PRESETS = {
  handheld: {},
  vehicle: { manoeuvreAcceleration: 0.3, velocityNoise: 1 },
  vibration: {
    restRateLimit: 0.05,
    restForceLimit: 2,
    restTremorLimit: 1,
    accelNoise: 0.05,
    restForceNoise: 0.2,
  },
} satisfies Record<string, Partial<Tuning>>;

export type Preset = keyof typeof PRESETS;

export function tuningFor(settings: EstimatorSettings): Tuning {
  const base: Tuning = { ...DEFAULT_TUNING, ...PRESETS[settings.preset ?? 'handheld'] };
  return {
    ...base,
    gyroNoise: settings.gyroNoiseDensity ?? base.gyroNoise,
    gyroBiasWalk: settings.gyroBiasWalk ?? base.gyroBiasWalk,
    accelNoise: settings.accelNoiseDensity ?? base.accelNoise,
  };
}
