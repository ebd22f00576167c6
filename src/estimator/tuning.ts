/**
 * The filter's tuned values, in SI. A noise is a density: over a time T it gives a variance of density² · T to a
 * state, and of density² / T to a measurement. Field values are in field lengths. `npm run tune` fits them, and
 * docs/filter.md shows where each enters. The travel models have their own in travel/models.ts.
 */
export const DEFAULT_TUNING = {
  /** Between Kalman steps, s. Shorter costs more and gains nothing. */
  intervalS: 0.25,
  /** The first attitude is a mean over this time, s, and over this much more for each m/s² of shaking. */
  alignmentS: 0.2,
  alignmentPerUnrest: 0.03,

  /** The gyro's white noise, rad/s/√Hz. It is above a data sheet's, as it stands for slower errors too. */
  gyroNoise: 3.7e-4,
  /** More for each rad/s, for the errors of scale that are not linear: √s. */
  gyroNoisePerRate: 6e-4,
  /** The share of a step's curvature term that is in error, which counts when sampling is slow for the motion. */
  gyroNoisePerRateChange: 0.57,
  /** A consumer gyro out of the box: bias in rad/s, and scale and misalignment as fractions. */
  gyroBiasSigma: 0.026,
  gyroScaleSigma: 0.0035,
  gyroCrossSigma: 0.0017,
  /** Its bias at a steady temperature, rad/s/√s. */
  gyroBiasWalk: 4.9e-5,
  /** Bias corrections that add up, over this many seconds, to this many σ loosen the bias at this rate, 1/s. */
  driftMemoryS: 20,
  driftLimit: 3,
  driftResponse: 0.05,

  /** The accelerometer: white noise in m/s²/√Hz, bias in m/s², and its walk in m/s²/√s, which long runs need. */
  accelNoise: 0.007,
  accelBiasSigma: 0.02,
  accelBiasWalk: 3e-4,

  /** How far from zero the velocity of a still body is, m/s·√s. */
  velocityNoise: 0.015,
  /** More for each m/s² of usual acceleration and of recent sustained acceleration, s·√s, and for each m/s of usual speed, √s. */
  velocityNoisePerAcceleration: 0.045,
  velocityNoisePerSustained: 0.15,
  velocityNoisePerSpeed: 0.6,
  /** "Usual" is an RMS over this time, s. */
  motionMemoryS: 30,
  /** The usual acceleration that is assumed at the start, m/s², and how many seconds of evidence that is worth. */
  firstAcceleration: 2,
  firstWeightS: 6.3,
  /** A body whose pose varies by less than this, in rad RMS, does not show its gyro's bias about the vertical. */
  poseSpread: 0.03,

  /** At rest an interval's mean rate and force stay this near the rest's own, in rad/s and m/s². */
  restRateChange: 0.02,
  restForceChange: 0.25,
  /** The rate within an interval stays this near its mean, rad/s. A hand's tremor is more. */
  restRateSpread: 0.08,
  /** The means wander by no more than a noisy sensor's do, in rad/s/√Hz and m/s²/√Hz. On a smooth road they wander more. */
  restRateWander: 3e-4,
  restForceWander: 0.008,
  /** The noise of the bias that a quiet gyro shows at rest, rad/s/√Hz. */
  restRateNoise: 9e-5,

  /** How uneven the field of a room is, in field lengths·√s, and the share of a squared residual that is added, s. */
  fieldNoise: 0.033,
  fieldNoiseShare: 0.18,
  /** How the field's strength and dip seem to wander, per √s. */
  earthFieldWalk: 0.0093,
  /** How its direction does as the body moves, rad/√s, and the rate at which the body counts as half moving, rad/s. */
  headingWalkMoving: 0.009,
  movingRate: 0.1,
  /** A shift of strength or dip is a mean over this time, s, and counts up to this size. */
  shiftMemoryS: 3,
  largestShift: 0.035,
  /** The local field leans by this share of the squared shift each second, and the lean fades over this time, s. */
  disturbanceShare: 0.078,
  disturbanceTimeS: 1200,
  /** That share is halved where the bias has this σ, rad/s, as the gyro must carry the heading meanwhile. */
  trustedBias: 4.5e-4,
  /** Hard iron on an uncalibrated sensor, and its walk with temperature, per √s, which long runs need. */
  hardIronSigma: 0.15,
  hardIronWalk: 1.7e-4,
  /** Hard iron on a calibrated sensor, and the odds of having one. */
  calibratedIronSigma: 0.0046,
  calibratedOdds: 1.6,
  /** A residual above this is a jump, and its square times this factor is added to the iron's variance. */
  largeInnovation: 0.23,
  hardIronJump: 9.5,
  /** How late a magnetometer may be, s. Most are read at 10 to 100 Hz. */
  magDelaySigmaS: 0.04,

  /** The filter takes lasting errors for white, so the reported σ is its own times this. */
  sigmaFactor: 1.35,
  /** For a heading from the field it is less, as the allowance for iron is already wide. */
  northSigmaFactor: 1.1,
  /** It also gets a floor in quadrature, rad, for the errors of mounting and of the field that nothing on board shows. */
  tiltFloorRad: 0.005,
  headingFloorRad: 0.01,
};

export type Tuning = Readonly<typeof DEFAULT_TUNING>;

/** What each preset changes. Those that name a kind of travelling body act through the bank instead. */
export const PRESETS = {
  auto: {},
  handheld: {},
  vehicle: {},
  aircraft: {},
  multirotor: {},
  vibration: { restRateChange: 0.05, restForceChange: 2, restRateSpread: 1, accelNoise: 0.05 },
} satisfies Record<string, Partial<Tuning>>;

/** How the body moves. `auto` finds that out from the motion. */
export type Preset = keyof typeof PRESETS;
