import type { EstimatorSettings } from './settings.js';

/**
 * The filter's constants, in SI. Noises are densities, and field values are fractions of the field's length.
 * `npm run tune` fits them; docs/estimator.md says how.
 */
export const DEFAULT_TUNING = {
  intervalS: 0.25,
  alignmentS: 0.2,
  alignmentPerUnrest: 0.1,

  gyroNoise: 0.00041,
  gyroNoisePerRate: 0.00043,
  gyroNoisePerRateChange: 0.57,
  gyroBiasSigma: 0.026,
  gyroBiasWalk: 7.7e-5,
  gyroScaleSigma: 0.0016,
  gyroCrossSigma: 0.0023,
  accelBiasSigma: 0.02,
  accelBiasWalk: 0.0003,
  accelNoise: 0.0067,
  accelNoisePerAcceleration: 0.0011,

  velocityNoise: 0.015,
  velocityNoisePerAcceleration: 0.099,
  velocityNoisePerSpeed: 0.6,
  motionMemoryS: 43,
  suddenMemoryS: 1.0,
  suddenShare: 0.55,
  firstAcceleration: 0.86,
  firstWeightS: 6.3,
  manoeuvreAcceleration: Infinity,

  driftMemoryS: 20,
  driftLimit: 3,
  driftResponse: 0.05,

  restRateNoise: 9e-5,
  restForceNoise: 0.0069,
  restRateLimit: 0.02,
  restForceLimit: 0.25,
  restTremorLimit: 0.08,

  fieldNoise: 0.033,
  fieldNoisePerRate: 0.0012,
  earthFieldWalk: 0.0093,
  hardIronSigma: 0.15,
  calibratedIronSigma: 0.0029,
  calibratedOdds: 1.6,
  earthWalkMoving: 0.0037,
  headingWalkMoving: 0.0049,
  headingWalkPerRate: 0.0003,
  shiftMemoryS: 3.0,
  largestShift: 0.05,
  trustedBias: 0.0003,
  earthShare: 0.015,
  movingRate: 0.099,
  hardIronWalk: 0.00021,
  magDelaySigmaS: 0.031,
  disturbanceSigma: 0.002,
  disturbanceTimeS: 600,
  disturbanceShare: 0.039,
  largeInnovation: 0.23,
  hardIronJump: 0.48,
  disturbanceJump: 3,
  fieldNoiseShare: 0.054,
  ironShare: 0.00074,

  tiltSigmaFactor: 1.0,
  headingSigmaFactor: 1.0,
  tiltFloorRad: 0.005,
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
