import { createMatrix, multiplyMatrices } from '../../math/matrix.js';
import type { PipelineOptions } from '../../pipeline/options.js';
import { parseMounting, SENSOR_NAMES } from '../../sensors/mounting.js';
import type { Capture } from '../capture.js';
import { transformed } from '../triples.js';
import { percent } from '../wording.js';
import { checkChannels } from './check-channels.js';
import { reportTiming, type TimingFacts } from './check-clock.js';
import { checkGravity } from './check-gravity.js';
import { checkGyro } from './check-gyro.js';
import { checkMagAndAxes } from './check-mag.js';
import { checkRate, checkRest, type RestFacts } from './check-motion.js';
import { Examination } from './examination.js';
import { flagsOf, mendWith, type Finding, type Mend } from './finding.js';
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
        'No header names the columns, and the values do not fit sample CSV. They were read in the likeliest order.',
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
  checkGravity(examination, byClocks.rateHz);
  const clips = checkChannels(examination, byClocks.rateHz);
  applyCorrections(examination);
  const gyro = checkGyro(examination, byClocks, clips);
  checkMagAndAxes(examination, gyro);
  const { rateHz, source } = gyro.timing;
  if (source !== 'nothing') checkRate(examination, rateHz);
  const rest = checkRest(examination, rateHz, options.mount !== undefined || options.frame === 'ned');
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
