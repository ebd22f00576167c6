import { scoreFile as scoreInput, type FileScore, type Score } from '../src/analysis/score.js';
import { OPTION_KEYS } from '../src/config/config.js';
import { InputError } from '../src/errors.js';
import { holdErrors, nameOf, type Input } from '../src/files/file-bytes.js';
import { mean } from '../src/math/statistics.js';
import { verbatim } from '../src/option-names.js';
import type { FileOptions } from '../src/pipeline/estimation.js';
import type { WithUnits } from '../src/pipeline/unit-names.js';
import type { NoticeSink } from '../src/sensors/notice.js';
import { printable, suggest } from '../src/wording.js';
import { reading, type ReadOptions } from './reading.js';

export type { FileScore, Score };

/** The options of scoring. */
export interface ScoreOptions extends FileOptions, ReadOptions {}

/** RMS errors. Total and heading are null where no magnetometer held the heading, as they would mean nothing. */
export interface ScoreErrors {
  totalDeg: number | null;
  headingDeg: number | null;
  inclinationDeg: number | null;
}

/** One input among several. */
export interface Trial extends Omit<FileScore, keyof ScoreErrors>, ScoreErrors {
  /** Its path, or for bytes its place in the list. */
  file: string;
}

/**
 * Replays an input against its own reference, which is ENU whatever `frame` says.
 *
 * @example
 * const { inclinationDeg } = await scoreFile('trial.csv.gz', { useMagnetometer: false });
 */
export async function scoreFile<Unit extends string = string>(
  input: Input,
  options?: WithUnits<ScoreOptions, Unit>,
  onNotice: NoticeSink | undefined = options?.onNotice,
): Promise<FileScore> {
  const { smooth, signal, ...given }: ScoreOptions = options ?? {};
  // Programs written for the first release may pass other keys, so those are told of and not refused.
  const known = Object.entries(given).filter(([key]) => {
    if (OPTION_KEYS.includes(key)) return true;
    const message = `There is no option "${printable(key)}", so it has no effect. ${suggest(key, OPTION_KEYS)}`;
    if (key !== 'onNotice') onNotice?.({ code: 'option-unknown', level: 'warning', message });
    return false;
  });
  return reading(
    input,
    { ...Object.fromEntries(known), signal },
    async () => {},
    (checked, { pause }) => scoreInput(input, { ...checked, smooth }, onNotice, pause),
  );
}

async function scoreTrial(input: Input, index: number, options: ScoreOptions): Promise<Trial> {
  const file = typeof input === 'string' ? input : `input ${index + 1}`;
  const name = typeof input === 'string' && input !== '-' ? nameOf(input) : file;
  try {
    const score = await scoreFile(input, options, (notice) =>
      options.onNotice?.({ ...notice, message: `${name}: ${notice.message}` }),
    );
    // Pure integration is scored whole, from its starting yaw of 0.
    const hasHeading = score.usedMagnetometer || options.filter === 'gyro';
    return { file, ...score, ...(hasHeading ? {} : { totalDeg: null, headingDeg: null }) };
  } catch (error) {
    if (!(error instanceof InputError) || error.message.includes(name)) throw error;
    throw new InputError(`${name}: ${verbatim(error.message)}`, { cause: error });
  }
}

/** Scores several inputs and takes the mean, as `plumbline score` does. Notices and errors name their input. */
export async function scoreFiles<Unit extends string = string>(
  inputs: readonly Input[],
  options?: WithUnits<ScoreOptions, Unit>,
): Promise<{ trials: Trial[]; mean: ScoreErrors }> {
  if (!Array.isArray(inputs))
    throw new InputError('scoreFiles takes a list of inputs. For one, use scoreFile.');
  holdErrors(...inputs);
  const trials: Trial[] = [];
  for (const [index, input] of inputs.entries()) trials.push(await scoreTrial(input, index, options ?? {}));
  const meanOf = (measure: keyof ScoreErrors): number | null => {
    const values = trials.flatMap((trial) => trial[measure] ?? []);
    return values.length > 0 ? mean(values) : null;
  };
  return {
    trials,
    mean: {
      totalDeg: meanOf('totalDeg'),
      headingDeg: meanOf('headingDeg'),
      inclinationDeg: meanOf('inclinationDeg'),
    },
  };
}
