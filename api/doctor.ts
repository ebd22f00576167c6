import type { Diagnosis } from '../src/analysis/doctor/doctor.js';
import { capture, USUAL_DURATIONS_S, type CaptureOptions } from './capture.js';

export type { Finding } from '../src/analysis/doctor/finding.js';
export type { Diagnosis };

/** Says what is wrong with the data, as `plumbline doctor` does. */
export async function diagnose(input: string, options: CaptureOptions = {}): Promise<Diagnosis> {
  const { examine } = await import('../src/analysis/doctor/doctor.js');
  return examine(
    await capture(input, options, { usualDurationS: USUAL_DURATIONS_S.doctor, asSent: true }),
    options,
  );
}
