import type { Diagnosis } from '../src/analysis/doctor/doctor.js';
import { holdErrors, type Input } from '../src/files/file-bytes.js';
import type { WithUnits } from '../src/pipeline/unit-names.js';
import { capture, USUAL_DURATIONS_S, type CaptureOptions } from './capture.js';

export type { TimingFacts } from '../src/analysis/doctor/check-clock.js';
export type { RestFacts } from '../src/analysis/doctor/check-motion.js';
export type { Finding, Mend } from '../src/analysis/doctor/finding.js';
export type { RateSource } from '../src/analysis/doctor/timing.js';
export type { Diagnosis };

/** The options of `diagnose`. */
export interface DiagnoseOptions extends CaptureOptions {
  /** Sees a live source twice a second as it is read, and returns true when that is enough. */
  onReading?: (recording: { timesS: Float64Array }, elapsedS: number) => boolean;
  /** Told which files of a folder were read. */
  onFiles?: (paths: string[]) => void;
}

/**
 * Says what is wrong with the data, as `plumbline doctor` does. An input that can be read twice is read again with the
 * options that should mend it, and only those that do are given.
 *
 * @example
 * const { healthy, findings, mend } = await diagnose('walk.csv');
 * if (!healthy) console.log(findings[0].evidence, mend);
 */
export async function diagnose<Unit extends string = string>(
  input: Input,
  options?: WithUnits<DiagnoseOptions, Unit>,
): Promise<Diagnosis> {
  holdErrors(input);
  const { examine, withTriedAdvice } = await import('../src/analysis/doctor/doctor.js');
  const { onReading, onFiles, ...given }: DiagnoseOptions = options ?? {};
  const setup = { usualDurationS: USUAL_DURATIONS_S.doctor, asSent: true };
  const recording = await capture(input, given, { ...setup, watch: onReading });
  onFiles?.(recording.files ?? []);
  const diagnosis = examine(recording, given);
  if (!recording.isRereadable) return diagnosis;
  return withTriedAdvice(diagnosis, given, async (mended) =>
    examine(await capture(input, { ...mended, onNotice: undefined }, setup), mended),
  );
}
