/** What sets one kind of travelling body apart. Noises are densities: a measurement over T has variance density² / T. */
export interface TravelModel {
  /** How the run names it. */
  description: string;
  /** A body either moves along its nose, or feels only rotor drag across its thrust. */
  constraint: 'nose' | 'drag';
  /** Whether it banks into its turns. */
  flies: boolean;
  /** Of the constraint, sideways and upwards in m/s·√s, or of the drag in m/s²·√s. */
  sideNoise: number;
  upNoise: number;
  /** More for each m/s² of force across the path, as tyres and wings must slip to give it: s·√s. */
  noisePerLoad: number;
  /** Of the loose measurement that the speed is zero, which only keeps it from running away: m/s·√s. */
  speedNoise: number;
  /** Of the measurement that the path is level, in rad·√s. 0 for none. */
  gradeNoise: number;
  /** The first values and standard deviations of the two parameters: slopes in rad, or the drag in 1/s. */
  parameters: readonly [number, number];
  parameterSigmas: readonly [number, number];
  /** A start in motion is linearised about this speed. It is known to the first σ, and the velocity to the second: m/s. */
  usualSpeed: number;
  speedSigma: number;
  velocitySigma: number;
  /** F leaves out the product of the errors of speed and of yaw-rate bias. It acts as a noise that lasts this long. */
  secondOrderS: number;
  /** One hypothesis runs for each of these first standard deviations of gyro bias, the widest first: rad/s. */
  biasSigmas: readonly number[];
  /** Less acceleration than this shows nothing either way, m/s². */
  notableAcceleration: number;
  /** A velocity across the path counts against it as the acceleration that would build it up in this time. */
  slipS: number;
  /** How far its support may fall below zero before it loses evidence, once it has been chosen. */
  tolerance: number;
}

export const TRAVEL_MODELS = {
  vehicle: {
    description: 'a vehicle on wheels',
    constraint: 'nose',
    flies: false,
    // Suspension and an offset from the rear axle give about 0.1 m/s, for about a second.
    sideNoise: 0.08,
    upNoise: 0.2,
    noisePerLoad: 0.1,
    speedNoise: 60,
    // Grades of 2° that last for several seconds.
    gradeNoise: 0.12,
    // A sensor that was fitted by eye.
    parameters: [0, 0],
    parameterSigmas: [0.05, 0.08],
    usualSpeed: 8,
    speedSigma: 12,
    velocitySigma: 1,
    secondOrderS: 1,
    // A cheap part, a usual one, and a calibrated one.
    biasSigmas: [0.04, 0.013, 0.001],
    // Two degrees of tilt error give as much.
    notableAcceleration: 0.3,
    slipS: 0.5,
    tolerance: 2.2,
  },
  aircraft: {
    description: 'a fixed-wing aircraft',
    constraint: 'nose',
    flies: true,
    // Gusts, sideslip and the angle of attack.
    sideNoise: 1,
    upNoise: 1,
    noisePerLoad: 0.2,
    speedNoise: 100,
    // Climbs of 6° that last for a quarter of a minute.
    gradeNoise: 0.6,
    parameters: [0, 0],
    parameterSigmas: [0.06, 0.1],
    usualSpeed: 16,
    speedSigma: 10,
    velocitySigma: 1,
    secondOrderS: 1,
    // Under an engine's vibration no bias stays where it was calibrated.
    biasSigmas: [0.05, 0.015],
    // A turn at 6° of bank.
    notableAcceleration: 1,
    slipS: 2,
    tolerance: 1.5,
  },
  multirotor: {
    description: 'a multirotor',
    constraint: 'drag',
    flies: true,
    // Gusts, and what vibration leaves in a mean.
    sideNoise: 0.4,
    upNoise: 0.4,
    noisePerLoad: 0,
    speedNoise: 10,
    gradeNoise: 0,
    // Small multirotors lose their speed in about three seconds.
    parameters: [0.3, 0],
    parameterSigmas: [0.1, 0],
    usualSpeed: 0,
    speedSigma: 0,
    velocitySigma: 5,
    secondOrderS: 0,
    biasSigmas: [0.05, 0.015],
    notableAcceleration: 0.3,
    slipS: 0,
    tolerance: 1.2,
  },
} satisfies Record<string, TravelModel>;

/** A kind of travelling body that the estimator has a model of. */
export type TravelKind = keyof typeof TRAVEL_MODELS;
export const TRAVEL_KINDS = Object.keys(TRAVEL_MODELS) as TravelKind[];

/**
 * What every travel model changes in the tuning. Its tilt rests on the gyro and the accelerometer for far longer than
 * a hand's does, so their slow errors under vibration count, and it can tell the accelerometer's bias from tilt.
 */
export const TRAVEL_TUNING = { gyroNoisePerRate: 2e-3, accelNoise: 0.02, accelBiasSigma: 0.08 };
