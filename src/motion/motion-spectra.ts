import { highPassGain, type HighPassOptions } from './butterworth.js';
import { columnOf } from './series.js';
import { welchSpectrum, type Spectrum } from './spectrum.js';

/** Three spectra each: of body x, y and z for the rates, and of the world's axes for the others. */
export type MotionSpectra = Record<'rates' | 'accelerations' | 'velocities' | 'positions', Spectrum[]>;

/** Taking out a segment's mean disturbs the bins below this one, which a division by frequency would magnify. */
const FIRST_CLEAN_BIN = 2;

/**
 * The spectra of readings that were not smoothed, since a smoothing filter has notches. Those of velocity and position
 * are the acceleration's over ω² and ω⁴, so that neither the trapezoid rule nor drift marks them.
 */
export function motionSpectra(
  series: Record<'rates' | 'accelerations', Float64Array>,
  rateHz: number,
  { segment, filters }: { segment?: number; filters: readonly (HighPassOptions | undefined)[] },
): MotionSpectra {
  const [rates, accelerations] = [series.rates, series.accelerations].map((values) =>
    [0, 1, 2].map((axis) => welchSpectrum(columnOf(values, 3, axis), rateHz, segment)),
  );
  const integrated = (times: number): Spectrum[] =>
    accelerations.map(({ frequenciesHz, density }, axis) => ({
      frequenciesHz,
      density: density.map((value, bin) => {
        const [filter, frequencyHz] = [filters[axis], frequenciesHz[bin]];
        const gain = (filter ? highPassGain(frequencyHz, filter) : 1) / (2 * Math.PI * frequencyHz) ** times;
        return bin < FIRST_CLEAN_BIN ? 0 : value * gain * gain;
      }),
    }));
  return { rates, accelerations, velocities: integrated(1), positions: integrated(2) };
}
