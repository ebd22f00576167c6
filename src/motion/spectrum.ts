import { InputError } from '../errors.js';
import { mean } from '../math/statistics.js';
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

/** A radix-2 Fourier transform of one size. */
export class Transform {
  /** The transform takes its input in this order, and gives its output in the natural one. */
  readonly places: Uint32Array;
  /** The turns of the pass that joins halves of length n start at index n, which keeps each pass's together. */
  readonly #cosines: Float64Array;
  readonly #sines: Float64Array;

  constructor(size: number) {
    this.places = new Uint32Array(size);
    this.#cosines = new Float64Array(size);
    this.#sines = new Float64Array(size);
    for (let i = 1, half = 1; i < size; i++) {
      if (i === 2 * half) half = i;
      this.places[i] = (this.places[i >> 1] >> 1) + (i & 1) * (size >> 1);
      this.#cosines[i] = Math.cos((Math.PI * (i - half)) / half);
      this.#sines[i] = -Math.sin((Math.PI * (i - half)) / half);
    }
  }

  run(real: Float64Array, imaginary: Float64Array): void {
    const cosines = this.#cosines;
    const sines = this.#sines;
    for (let half = 1; half < real.length; half *= 2) {
      for (let start = 0; start < real.length; start += 2 * half) {
        for (let low = start, k = half; k < 2 * half; low++, k++) {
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
  }
}

/** Puts the segment from `start`, less its mean and tapered, at its `places` in `out`. */
function loadSegment(
  out: Float64Array,
  values: Numbers,
  start: number,
  window: Float64Array,
  places: Uint32Array,
): void {
  const level = mean(values, start, start + out.length);
  for (let i = 0; i < out.length; i++) out[places[i]] = (values[start + i] - level) * window[i];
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
  const transform = new Transform(segment);
  const load = (out: Float64Array, index: number): void =>
    loadSegment(out, values, index && Math.round((index * spare) / (segments - 1)), window, transform.places);

  // Two real segments share one complex transform: the power at k and −k together is the sum of theirs.
  const [real, imaginary, power] = [0, 1, 2].map(() => new Float64Array(segment));
  for (let index = 0; index < segments; index += 2) {
    load(real, index);
    if (index + 1 < segments) load(imaginary, index + 1);
    else imaginary.fill(0);
    transform.run(real, imaginary);
    for (let k = 0; k < segment; k++) power[k] += real[k] * real[k] + imaginary[k] * imaginary[k];
  }

  const scale = 1 / (segments * rateHz * window.reduce((sum, weight) => sum + weight * weight, 0));
  const frequenciesHz = new Float64Array(segment / 2 + 1).map((_, k) => (k * rateHz) / segment);
  const density = frequenciesHz.map(
    (_, k) => scale * (k === 0 || 2 * k === segment ? power[k] : power[k] + power[segment - k]),
  );
  return { frequenciesHz, density };
}
