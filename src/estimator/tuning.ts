/** The filter's constants. Noises are densities in SI; field values are fractions of the field's length. */
export const DEFAULT_TUNING = {
  intervalS: 0.05,
  gyroNoise: 3e-3,
  gyroNoisePerRate: 3e-3,
  gyroBiasWalk: 2e-5,
  gyroBiasSigma: 0.02,
  gyroScaleSigma: 0.0044,
  accelBiasSigma: 0.014,
  accelNoise: 0.01,
  velocityNoise: 0.1,
  positionNoise: 0.1,
  positionLeakS: 10,
  restNoise: 3e-4,
  fieldNoise: 0.024,
  fieldNoisePerRate: 0.0008,
  hardIronSigma: 0.001,
  hardIronWalk: 0.0076,
  magDelaySigmaS: 0.032,
  disturbanceSigma: 0.002,
  disturbanceTimeS: 0.4,
  largeInnovation: 0.25,
  hardIronFactor: 1.3,
  disturbanceFactor: 6.2,
};

export type Tuning = Readonly<typeof DEFAULT_TUNING>;
