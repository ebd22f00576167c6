import { InputError } from '../errors.js';
import type { Numbers } from '../math/vector.js';
import { checkWhole } from './checks.js';

export interface Spectrum {
  frequenciesHz: Float64Array;
  /** One-sided, in the values' unit squared per hertz. */
  density: Float64Array;
}

const LONGEST_DEFAULT_SEGMENT = 16384;

/** The largest power of two that fits twice into the data, and so gives at least three segments. */
function defaultSegment(count: number): number {
  return Math.min(LONGEST_DEFAULT_SEGMENT, Math.max(2, 2 ** Math.floor(Math.log2(count / 2))));
}

/** A radix-2 Fourier transform of one size, in place. */
function createTransform(size: number): (real: Float64Array, imaginary: Float64Array) => void {
  const cosines = new Float64Array(size / 2).map((_, k) => Math.cos((2 * Math.PI * k) / size));
  const sines = new Float64Array(size / 2).map((_, k) => -Math.sin((2 * Math.PI * k) / size));
  const reversed = new Uint32Array(size);
  for (let i = 1; i < size; i++) reversed[i] = (reversed[i >> 1] >> 1) + (i & 1) * (size >> 1);
  return (real, imaginary) => {
    for (const part of [real, imaginary]) {
      const natural = part.slice();
      for (let i = 0; i < size; i++) part[i] = natural[reversed[i]];
    }
    for (let half = 1, stride = size >> 1; half < size; half *= 2, stride >>= 1) {
      for (let start = 0; start < size; start += 2 * half) {
        for (let low = start, k = 0; low < start + half; low++, k += stride) {
          const high = low + half;
          const turnedReal = real[high] * cosines[k] - imaginary[high] * sines[k];
          const turnedImaginary = real[high] * sines[k] + imaginary[high] * cosines[k];
          real[high] = real[low] - turnedReal;
          imaginary[high] = imaginary[low] - turnedImaginary;
          real[low] += turnedReal;
          imaginary[low] += turnedImaginary;
        }
      }
    }
  };
}

/**
 * Welch's power spectral density: the mean over segments, each less its own mean and under a Hann window. They are
 * spread over all the data and overlap by at least half. `segment` is a power of two, in samples.
 */
export function welchSpectrum(
  values: Numbers,
  rateHz: number,
  segment = defaultSegment(values.length),
): Spectrum {
  checkWhole(segment, 'spectrum segment', 2);
  if (!Number.isInteger(Math.log2(segment)))
    throw new InputError(`The spectrum segment must be a power of two, such as 1024, not ${segment}.`);
  if (segment > values.length) {
    throw new InputError(
      `The spectrum segment of ${segment} samples is longer than the data, which has ${values.length}. Give a shorter --segment.`,
    );
  }
  const window = new Float64Array(segment).map((_, i) => Math.sin((Math.PI * i) / segment) ** 2);
  const spare = values.length - segment;
  const segments = Math.ceil(spare / (segment / 2)) + 1;
  const load = (out: Float64Array, index: number): void => {
    const start = index === 0 ? 0 : Math.round((index * spare) / (segments - 1));
    let sum = 0;
    for (let i = 0; i < segment; i++) sum += values[start + i];
    for (let i = 0; i < segment; i++) out[i] = (values[start + i] - sum / segment) * window[i];
  };

  // Two real segments share one complex transform: the power at k and −k together is the sum of theirs.
  const transform = createTransform(segment);
  const [real, imaginary, power] = [0, 1, 2].map(() => new Float64Array(segment));
  for (let index = 0; index < segments; index += 2) {
    load(real, index);
    if (index + 1 < segments) load(imaginary, index + 1);
    else imaginary.fill(0);
    transform(real, imaginary);
    for (let k = 0; k < segment; k++) power[k] += real[k] * real[k] + imaginary[k] * imaginary[k];
  }

  const scale = 1 / (segments * rateHz * window.reduce((sum, weight) => sum + weight * weight, 0));
  const frequenciesHz = new Float64Array(segment / 2 + 1).map((_, k) => (k * rateHz) / segment);
  const density = frequenciesHz.map(
    (_, k) => scale * (k === 0 || 2 * k === segment ? power[k] : power[k] + power[segment - k]),
  );
  return { frequenciesHz, density };
}
