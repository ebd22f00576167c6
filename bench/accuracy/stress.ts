// Trials that keep the tuning from fitting three sensors in three rooms: simulated journeys, and real recordings made worse.
import { SimulatedImu, type ImuOptions } from '../../firmware-sim/imu.js';
import { Random } from '../../firmware-sim/random.js';
import { Triad } from '../../firmware-sim/triad.js';
import { RADIANS_PER_DEGREE } from '../../src/math/angles.js';
import { ClippingDetector } from '../../src/sensors/clipping.js';
import { SampleStore } from '../../src/sensors/sample-store.js';
import { Sample } from '../../src/sensors/sample.js';
import { STANDARD_GRAVITY } from '../../src/sensors/units.js';
import { drone, walk } from './journeys.js';
import type { Trial } from './recordings.js';

const UNSCORED_S = 5;

function simulated(name: string, durationS: number, options: ImuOptions): Trial {
  const imu = new SimulatedImu({ rateHz: 100, ...options });
  const samples = new SampleStore();
  while (imu.nextTimeS < durationS) {
    const sample = imu.next();
    sample.scored = sample.timeS > UNSCORED_S;
    samples.add(sample);
  }
  return { name, set: 'simulated', samples };
}

interface Damage {
  /** Keep one sample in this many. */
  thin: number;
  fromS?: number;
  toS?: number;
  /** Where the accelerometer clips. */
  accelRangeG?: number;
  biasDps?: number;
  scale?: number;
  misalignmentDeg?: number;
  accelBias?: number;
  ironUt?: number;
}

export function degraded(trial: Trial, seed: number, damage: Damage): Trial {
  const { thin, fromS = 0, toS = Infinity, accelRangeG = 0 } = damage;
  const { biasDps = 0, scale = 0, misalignmentDeg = 0, accelBias = 0, ironUt = 0 } = damage;
  const random = new Random(seed);
  const triad = (errors: object): Triad =>
    new Triad(
      {
        noise: 0,
        bias: 0,
        biasWalk: 0,
        scale: 0,
        crossAxis: 0,
        symmetric: false,
        range: 0,
        step: 0,
        ...errors,
      },
      random,
    );
  const gyro = triad({
    bias: biasDps * RADIANS_PER_DEGREE,
    scale,
    crossAxis: misalignmentDeg * RADIANS_PER_DEGREE,
  });
  const [accel, mag] = [
    triad({ bias: accelBias, range: accelRangeG * STANDARD_GRAVITY }),
    triad({ bias: ironUt }),
  ];
  const samples = new SampleStore();
  const sample = new Sample();
  const clipping = new ClippingDetector();
  for (let index = 0; index < trial.samples.length; index += thin) {
    const { timeS } = trial.samples.read(sample, index);
    if (timeS < fromS || timeS > toS) continue;
    sample.stepS *= thin;
    sample.scored &&= sample.timeS > fromS + UNSCORED_S;
    gyro.measure(sample.gyro);
    accel.measure(sample.accel);
    mag.measure(sample.mag);
    if (accelRangeG > 0) clipping.mark(sample);
    samples.add(sample);
  }
  return { name: `${trial.name} from ${fromS} s, degraded`, set: trial.set, samples };
}

const DAMAGE: Record<string, Damage> = {
  tyrex_nexus5_dist: { thin: 2, fromS: 15 },
  tyrex_nexus5_dist_texting: { thin: 2, fromS: 40 },
  broad_21: { thin: 7 },
  broad_06: { thin: 3, scale: 0.01, misalignmentDeg: 0.5, biasDps: 2, accelBias: 0.15 },
  broad_16: { thin: 3, fromS: 45, biasDps: 3 },
  broad_03: { thin: 5, fromS: 45, biasDps: 7, accelBias: 0.15, ironUt: 9 },
  broad_28: { thin: 3, fromS: 40, scale: 0.005, misalignmentDeg: 0.3 },
  tumvi_room1: { thin: 4, biasDps: 3, scale: 0.01, misalignmentDeg: 0.5 },
};

/** The recordings of fast motion, on an accelerometer that clips at 2 g as a phone's does. */
export function clippedTrials(recordings: readonly Trial[]): Trial[] {
  return recordings
    .filter(({ name }) => /^broad_(16|21|28|30)/.test(name))
    .map((trial) => degraded(trial, 0, { thin: 1, accelRangeG: 2 }));
}

/** Up to two minutes of each journey from three starts in motion, with 2 °/s of gyro bias and 0.14 m/s² on the accelerometer. */
export function movingStarts(journeys: readonly Trial[]): Trial[] {
  return journeys.flatMap((trial, index) => {
    const lengthS = trial.samples.read(new Sample(), trial.samples.length - 1).timeS;
    // The long recordings begin with minutes on the ground.
    const shares = lengthS > 300 ? [0.45, 0.55, 0.7] : [0.1, 0.2, 0.3];
    return shares.map((share, start) => {
      const fromS = Math.round(share * lengthS);
      return degraded(trial, 3 * index + start, {
        thin: 1,
        fromS,
        toS: fromS + 120,
        biasDps: 2,
        accelBias: 0.14,
      });
    });
  });
}

/** Degrades only the recordings that it is given, so that a trial that is held out stays unseen. */
export function stressTrials(recordings: readonly Trial[]): Trial[] {
  const spoilt = Object.entries(DAMAGE).flatMap(([prefix, damage], seed) =>
    recordings.filter(({ name }) => name.startsWith(prefix)).map((trial) => degraded(trial, seed, damage)),
  );
  return [
    simulated('walk', 120, { scenario: walk(1), seed: 1 }),
    simulated('long walk', 180, {
      scenario: walk(2, { speed: 1.5, legS: 20 }),
      rateHz: 50,
      seed: 2,
      set: { gyroBiasWalkDps: 0.005 },
    }),
    simulated('drone', 120, { scenario: drone(3), seed: 3, set: { gyroBiasDps: 4, accelBiasG: 0.01 } }),
    simulated('cart', 180, {
      scenario: walk(4, { speed: 4, legS: 15, turnS: 6, bounce: 0.1 }),
      rateHz: 50,
      seed: 4,
    }),
    simulated('cheap sensor', 120, { grade: 'cheap', seed: 5 }),
    simulated('fast at 40 Hz', 120, { rateHz: 40, seed: 6, set: { vigour: 4 } }),
    simulated('moving start', 90, { seed: 7, set: { gyroBiasDps: 10, restS: -5 } }),
    simulated('wandering bias', 300, { rateHz: 50, seed: 8, set: { gyroBiasWalkDps: 0.02 } }),
    simulated('tumble', 60, { scenario: 'tumble', seed: 9, set: { gyroScale: 0.01 } }),
    simulated('vibration', 40, { scenario: 'vibration', rateHz: 200, seed: 10 }),
    simulated('passing magnet', 40, { scenario: 'passing-magnet', seed: 11 }),
    simulated('steel building', 120, {
      scenario: walk(13, { fieldUt: 6 }),
      rateHz: 50,
      seed: 13,
      set: { gyroBiasDps: 2 },
    }),
    simulated('attached magnet', 60, { scenario: 'attached-magnet', seed: 12 }),
    ...spoilt,
  ];
}
