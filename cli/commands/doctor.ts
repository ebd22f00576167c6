import type { Command } from 'commander';
import { diagnose } from '../../api/doctor.js';
import type { Diagnosis, Notice } from '../../api/index.js';
import { flagsOf, vectorText } from '../../api/internal/doctor.js';
import { USUAL_DURATIONS_S } from '../../api/internal/sources.js';
import { counted, jsonText, significant } from '../../api/internal/wording.js';
import {
  addSourceFlags,
  captureOptions,
  countdown,
  paragraph,
  type SourceFlags,
} from '../analysis/source.js';
import { addEstimatorFlags } from '../estimator-flags.js';
import { Exit } from '../exit-codes.js';
import { checkNotInputs } from '../file-checks.js';
import { addInputFlags } from '../input-flags.js';
import { printNotice } from '../messages.js';
import { writeText } from '../output.js';
import { clearProgress } from '../progress.js';

/** Doubts that readers have of the first rows. The findings settle the same questions from all of them. */
const SUPERSEDED = /^((gyro|accel)-unit|unit-doubtful|accel-(scale|absent)|gravity-removed|sensors?-.*)$/;
const RATE_SOURCES = {
  stamps: 'by the time stamps',
  option: 'by --rate-hz',
  arrivals: 'by arrival times',
  motion: 'judged from the motion',
  nothing: '',
};

export function define(command: Command): void {
  addSourceFlags(command, USUAL_DURATIONS_S.doctor).option(
    '--out <file>',
    'write the report here (default: standard output)',
  );
  addEstimatorFlags(addInputFlags(command))
    .addHelpText(
      'after',
      '\nExits with 1 if it finds a fault.\n\nExamples:\n  plumbline doctor walk.csv\n  plumbline doctor serial:/dev/ttyUSB0 --duration-s 20',
    )
    .action(doctor);
}

function factsText(diagnosis: Diagnosis): string {
  const { samples, format, durationS, rateHz, rateFrom, jitterMs, gaps, missing, burstSize, rest } =
    diagnosis;
  const accelNoise = rest?.accelNoiseMps2
    ? `, accelerometer ${significant(rest.accelNoiseMps2, 2)} m/s²`
    : '';
  const unmeasured = 'unknown: the device was never still';
  const facts = {
    samples: `${samples}${format ? ` (${format})` : ''}${durationS ? `, ${significant(durationS)} s` : ''}`,
    rate: rateHz ? `${significant(rateHz, 5)} Hz, ${RATE_SOURCES[rateFrom]}` : 'unknown',
    jitter: jitterMs === null ? 'unknown without time stamps' : `${jitterMs.toFixed(3)} ms RMS`,
    gaps:
      jitterMs === null
        ? 'unknown without time stamps'
        : `${gaps}, and ${counted(missing, 'sample')} missing`,
    bursts:
      burstSize === null
        ? 'unknown'
        : burstSize < 1.1
          ? 'none'
          : `${significant(burstSize, 2)} samples at a time`,
    noise: rest ? `gyro ${significant(rest.gyroNoiseDps, 2)} °/s${accelNoise}, RMS at rest` : unmeasured,
    bias: rest
      ? `gyro ${vectorText(rest.gyroBiasDps)} °/s, from ${significant(rest.stillS)} s at rest`
      : unmeasured,
  };
  return Object.entries(facts)
    .map(([name, fact]) => `${name.padEnd(9)}${fact}\n`)
    .join('');
}

function verdictText({ findings, flags }: Diagnosis): string {
  const faults = findings.filter(({ level }) => level === 'fault');
  if (faults.length === 0)
    return findings.some(({ level }) => level === 'undecided')
      ? 'Undecided: the data allowed only some of the checks, and it passed those.\n'
      : 'No fault found.\n';
  const mended = faults.filter(({ mend }) => mend).length;
  const which = mended < faults.length ? `${mended} of them` : mended > 1 ? 'them' : 'it';
  const mending = mended > 0 ? ` To mend ${which}, add:\n  ${flags.join(' ')}` : '';
  const calibrating = faults.some(({ code }) => code === 'mag-uncalibrated')
    ? '\nTo have the magnetometer back, run plumbline calibrate without --no-mag.'
    : '';
  return `${counted(faults.length, 'fault')}.${mending}${calibrating}\n`;
}

function reportText(diagnosis: Diagnosis): string {
  const findings = diagnosis.findings.map(
    ({ level, code, evidence, fix }) =>
      `${level}: ${code}\n${paragraph(evidence, 2)}${paragraph(`Fix: ${fix}`, 2)}`,
  );
  return [factsText(diagnosis), ...findings, verdictText(diagnosis)].join('\n');
}

async function doctor(input: string, flags: SourceFlags & { mount?: string[] }): Promise<void> {
  const options = captureOptions(
    input,
    flags,
    'Leave the device still for three seconds, then tilt it slowly and far about each axis.',
  );
  const diagnosis = await diagnose(input, {
    ...options,
    onNotice: (notice: Notice) => (SUPERSEDED.test(notice.code) ? undefined : printNotice(notice)),
    onReading: countdown(options.durationS ?? USUAL_DURATIONS_S.doctor),
    onFiles: (files) => checkNotInputs(flags, files),
  }).finally(clearProgress);
  const { mend } = diagnosis;
  // A --mount flag replaces the config file's list, so that list must come along.
  if (mend.mount && options.mount && !flags.mount)
    diagnosis.flags = flagsOf({ ...mend, mount: [...options.mount, ...mend.mount] });
  await writeText(flags.out, flags.json ? jsonText(diagnosis) : reportText(diagnosis));
  if (!diagnosis.healthy) process.exitCode = Exit.checkFailed;
}
