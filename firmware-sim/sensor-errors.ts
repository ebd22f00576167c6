/** A sensor with no error. Bias, scale, misalignment and iron are sizes: the seed gives their directions. */
export const IDEAL = {
  /** White noise, °/s/√Hz. */
  gyroNoiseDps: 0,
  gyroBiasDps: 0,
  /** °/s/√s. */
  gyroBiasWalkDps: 0,
  /** As a fraction. */
  gyroScale: 0,
  gyroMisalignmentDeg: 0,
  /** Where it clips. 0 for never. */
  gyroRangeDps: 0,
  /** The size of one count. 0 for no quantisation. */
  gyroStepDps: 0,
  /** White noise, g/√Hz. */
  accelNoiseG: 0,
  accelBiasG: 0,
  accelBiasWalkG: 0,
  accelScale: 0,
  accelMisalignmentDeg: 0,
  accelRangeG: 0,
  accelStepG: 0,
  /** Per reading. */
  magNoiseUt: 0,
  hardIronUt: 0,
  /** As a fraction. */
  softIron: 0,
  magStepUt: 0,
  /** 0 for a reading with every sample. */
  magRateHz: 0,
  /** How fast the device's clock runs, in parts per million. */
  clockDriftPpm: 0,
};

export type SensorErrors = typeof IDEAL;

const TYPICAL: SensorErrors = {
  ...IDEAL,
  gyroNoiseDps: 0.007,
  gyroBiasDps: 0.5,
  gyroBiasWalkDps: 0.001,
  gyroScale: 0.003,
  gyroMisalignmentDeg: 0.05,
  gyroRangeDps: 2000,
  gyroStepDps: 2000 / 32768,
  accelNoiseG: 1.8e-4,
  accelBiasG: 0.003,
  accelScale: 0.002,
  accelMisalignmentDeg: 0.05,
  accelRangeG: 16,
  accelStepG: 16 / 32768,
  magNoiseUt: 0.4,
  hardIronUt: 0.5,
  softIron: 0.005,
  magStepUt: 0.15,
  clockDriftPpm: 30,
};

export const SENSOR_GRADES: Readonly<Record<string, SensorErrors>> = {
  ideal: IDEAL,
  /** A consumer MEMS part that has been calibrated. */
  typical: TYPICAL,
  /** A breakout board out of the bag. */
  cheap: {
    ...TYPICAL,
    gyroNoiseDps: 0.015,
    gyroBiasDps: 5,
    gyroBiasWalkDps: 0.005,
    gyroScale: 0.015,
    gyroMisalignmentDeg: 0.5,
    accelNoiseG: 4e-4,
    accelBiasG: 0.03,
    accelScale: 0.015,
    accelMisalignmentDeg: 0.5,
    magNoiseUt: 0.8,
    hardIronUt: 15,
    softIron: 0.05,
    magRateHz: 50,
    clockDriftPpm: 5000,
  },
};
