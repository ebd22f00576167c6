import { z } from 'zod';
import { parseWith, strictKeys } from '../config/config-file.js';
import { EXTRA_OUTPUTS, type AttitudeCsvOptions } from './attitude-csv.js';

const LONGEST_PREDICTION_MS = 10_000;

const schema = strictKeys({
  outputs: z.array(z.enum(EXTRA_OUTPUTS)),
  predictMs: z.number().min(-LONGEST_PREDICTION_MS).max(LONGEST_PREDICTION_MS),
}).partial();

/** Checks a program's choice of further columns, for attitude CSV and for feeds. */
export function checkColumnOptions(options: AttitudeCsvOptions): AttitudeCsvOptions {
  return parseWith(schema, options, 'The options');
}
