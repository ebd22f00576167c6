import { InputError } from '../../errors.js';
import { createMatrix, multiplyMatrices } from '../../math/matrix.js';
import type { PipelineOptions } from '../../pipeline/options.js';
import { parseMounting, SENSOR_NAMES } from '../../sensors/mounting.js';
import type { Capture } from '../capture.js';
import { transformed } from '../triples.js';
import { percent } from '../wording.js';
import { checkChannels, checkOffsetCounts } from './check-channels.js';
import { reportTiming, type TimingFacts } from './check-clock.js';
import { checkGravity } from './check-gravity.js';
import { checkGyro } from './check-gyro.js';
import { checkMagAndAxes } from './check-mag.js';
import { checkRate, checkRest, type RestFacts } from './check-motion.js';
import { Examination } from './examination.js';
import { flagsOf, mendWith, type Finding, type Mend } from './finding.js';
import { reportUnknownCounts } from './gyro-unit.js';
import { findTiming } from './timing.js';

const LEVELS: readonly Finding['level'][] = ['fault', 'remark', 'undecided'];

export interface Diagnosis extends TimingFacts {
  /** No finding is a fault. */
  healthy: boolean;
  format: string | null;
  samples: number;
  /** Null if the device was never still. */
  rest: RestFacts | null;
  /** Faults first. */
  findings: Finding[];
  /** The options that mend all the faults that can be mended, and the same as words of a command line. */
  mend: Mend;
  flags: string[];
}

/** Applies the user's calibration and lines the sensors up, but keeps the device's axes, in which fixes are given. */
function applyCorrections({ readings, options }: Examination): void {
  const specifications = (options.mount ?? []).flatMap((text) => text.split(';'));
  const mounting = parseMounting(specifications.filter((text) => text.includes('=')));
  if (specifications.length === 0 && !options.calibration) return;
  for (const sensor of SENSOR_NAMES) {
    const { offset, matrix = createMatrix() } = options.calibration?.[sensor] ?? {};
    const triples = readings[sensor];
    if (triples)
      readings[sensor] = transformed(
        triples,
        multiplyMatrices(createMatrix(), mounting[sensor], matrix),
        offset,
      );
  }
}

function checkInput(examination: Examination): void {
  const { layout, recording } = examination;
  if (layout.guessed) {
    examination.add({
      code: 'columns-unnamed',
      level: 'fault',
      evidence:
        "No name says which columns are the gyro's, and the values leave that open. They were read in the likeliest order.",
      ...mendWith({ columns: layout.columns }),
    });
  }
  const { skipped = 0, skippedAtStart = 0, firstSkipped } = recording.counts ?? {};
  const share = skipped / (skipped + recording.timesS.length);
  // A banner, or the half frame with which a port is joined, is no damage.
  if (skipped === skippedAtStart && share < 0.05) return;
  examination.add({
    code: 'input-damaged',
    level: share > 0.05 && skipped > 10 ? 'fault' : 'remark',
    evidence: `${skipped} lines or frames (${percent(share)}) were skipped, the first at ${firstSkipped}.`,
    fix: 'If there are many, check the cable, the baud rate and --columns.',
  });
}

/** A later finding was made on data mended by the earlier ones, so its options win. */
function combine(findings: readonly Finding[]): Mend {
  const mends = findings.flatMap(({ level, mend }) => (level === 'fault' && mend ? [mend] : []));
  const entries = mends.flatMap((mend) => Object.entries(mend)).filter(([, value]) => value !== undefined);
  const mount = mends.flatMap((mend) => mend.mount ?? []);
  return { ...Object.fromEntries(entries), ...(mount.length > 0 && { mount }) };
}

/** Checks a recording that was read as it was sent. `options` are those that a run would be given. */
export function examine(recording: Capture, options: PipelineOptions = {}): Diagnosis {
  const examination = new Examination(recording, options);
  const byClocks = findTiming(examination);
  if (!checkOffsetCounts(examination)) checkGravity(examination, byClocks.rateHz);
  const clips = checkChannels(examination, byClocks.rateHz);
  applyCorrections(examination);
  const gyro = checkGyro(examination, byClocks, clips);
  if (
    examination.layout.gyroScaleUnknown &&
    examination.findings.some(({ code }) => code === 'too-little-motion')
  )
    reportUnknownCounts(examination, 'The gyro gives whole numbers.');
  checkMagAndAxes(examination, gyro);
  const { rateHz, source } = gyro.timing;
  if (source !== 'nothing' && !examination.unusable.has('gyro')) checkRate(examination, rateHz);
  const rest = examination.findings.some(({ code }) => code === 'counts-offset')
    ? null
    : checkRest(examination, rateHz, options.mount !== undefined || options.frame === 'ned');
  const timing = reportTiming(examination, gyro.timing);
  checkInput(examination);

  // Sensors that are read too seldom are bound to disagree.
  const isTooSlow = examination.findings.some(
    ({ code, level }) => code === 'rate-too-low' && level === 'fault',
  );
  const findings = examination.findings.filter(
    ({ code }) => !(isTooSlow && /^(sensors-disagree|mag-uncalibrated)$/.test(code)),
  );
  const mend = combine(findings);
  return {
    healthy: findings.every(({ level }) => level !== 'fault'),
    format: recording.counts?.format ?? null,
    samples: recording.timesS.length,
    ...timing,
    rest,
    findings: LEVELS.flatMap((level) => findings.filter((finding) => finding.level === level)),
    mend,
    flags: flagsOf(mend),
  };
}

/** Reads the input again with the advice, and withdraws whatever part of it leaves its fault in place. */
export async function withTriedAdvice<Options extends PipelineOptions>(
  diagnosis: Diagnosis,
  options: Options,
  examineWith: (options: Options) => Promise<Diagnosis>,
): Promise<Diagnosis> {
  const { mend } = diagnosis;
  if (diagnosis.flags.length === 0) return diagnosis;
  const mount = mend.mount ? [...[options.mount ?? []].flat(), ...mend.mount] : options.mount;
  const after = await examineWith({ ...options, ...mend, mount }).catch((error: unknown) => {
    if (error instanceof InputError) return undefined;
    throw error;
  });
  const lasts = ({ code }: Finding): boolean =>
    !after || after.findings.some((other) => other.level === 'fault' && other.code === code);
  const findings = diagnosis.findings.map((finding) =>
    finding.mend && finding.level === 'fault' && lasts(finding)
      ? {
          ...finding,
          mend: undefined,
          fix: 'The flag that should mend this was tried, and does not. Check the device, and the program that wrote the data.',
        }
      : finding,
  );
  const kept = combine(findings);
  return { ...diagnosis, findings, mend: kept, flags: flagsOf(kept) };
}
