import { createRequire } from 'node:module';

export interface Madgwick {
  update(
    gx: number,
    gy: number,
    gz: number,
    ax: number,
    ay: number,
    az: number,
    mx: number,
    my: number,
    mz: number,
  ): void;
  getQuaternion(): { w: number; x: number; y: number; z: number };
  getEulerAngles(): { heading: number; pitch: number; roll: number };
}

const Ahrs = createRequire(import.meta.url)('ahrs') as new (options: object) => Madgwick;

/** The peer of the speed benchmarks: npm `ahrs`. Its "sampleInterval" is a rate. */
export function createMadgwick(rateHz: number): Madgwick {
  return new Ahrs({ sampleInterval: rateHz, algorithm: 'Madgwick', beta: 0.12, doInitialisation: true });
}
