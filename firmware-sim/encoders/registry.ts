import { binaryEncoder } from './binary.js';
import { csvEncoder } from './csv.js';
import type { Encoder, EncoderOptions } from './encoder.js';

/** By the names that `--format` takes. */
export const ENCODERS: Readonly<Record<string, (options: EncoderOptions) => Encoder>> = {
  csv: csvEncoder,
  binary: binaryEncoder,
};
