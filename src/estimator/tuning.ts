import type { EstimatorSettings } from './settings.js';

/**
 * The filter's constants, in SI. Noises are densities, and field values are fractions of the field's length.
 * `npm run tune` fits them; docs/estimator.md says how.
 */
export const DEFAULT_TUNING = {
  intervalS: 0.25,
  alignmentS: 0.6,

  gyroNoise: 0.00016,
  gyroNoisePerRate: 0.0005,
  gyroNoisePerRateChange: 0.57,
  gyroBiasSigma: 0.033,
  gyroBiasWalk: 2.3e-5,
  gyroScaleSigma: 0.0032,
  gyroCrossSigma: 0.0015,
  alignmentUnrest: 3.0,
  accelBiasSigma: 0.014,
  accelBiasWalk: 0.0003,
  accelNoise: 0.0067,
  accelNoisePerAcceleration: 0.0011,

  velocityNoise: 0.015,
  velocityNoisePerAcceleration: 0.15,
  positionNoise: 0.47,
  positionNoisePerAcceleration: 0.0089,
  velocityNoisePerSpeed: 0.3,
  positionNoisePerDistance: 1.2,
  travelMemoryS: 34,
  positionLeakS: 7.6,
  accelerationMemoryS: 20,
  manoeuvreAcceleration: Infinity,

  driftMemoryS: 20,
  driftLimit: 3,
  driftResponse: 0.05,

  restRateNoise: 9e-5,
  restForceNoise: 0.0078,
  restRateLimit: 0.02,
  restForceLimit: 0.25,
  restTremorLimit: 0.08,

  fieldNoise: 0.031,
  fieldNoisePerRate: 0.0012,
  earthFieldWalk: 0.012,
  hardIronSigma: 0.15,
  calibratedIronSigma: 0.0029,
  calibratedOdds: 0.79,
  earthWalkMoving: 0.0075,
  headingWalkMoving: 0.0032,
  headingWalkPerRate: 0.0003,
  ironWalkMoving: 0.00042,
  movingRate: 0.099,
  hardIronWalk: 0.00043,
  magDelaySigmaS: 0.031,
  disturbanceSigma: 0.02,
  disturbanceTimeS: 0.15,
  disturbanceMemoryS: 0.064,
  disturbanceShare: 0.0052,
  largeInnovation: 0.23,
  hardIronJump: 0.48,
  disturbanceJump: 6.2,
  fieldNoiseShare: 0.054,
  ironShare: 0.00095,

  tiltSigmaFactor: 1,
  headingSigmaFactor: 1,
  tiltFloorRad: 0.001,
  headingFloorRad: 0.01,
};

export type Tuning = Readonly<typeof DEFAULT_TUNING>;

/** What each preset changes. */
export const PRESETS = {
  handheld: {},
  vehicle: { manoeuvreAcceleration: 0.3, velocityNoise: 1, positionNoise: 100 },
  vibration: { restRateLimit: 0.05, restForceLimit: 1, accelNoise: 0.05 },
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
