import { DEGREES_PER_RADIAN } from '../math/angles.js';
import { directionsOf } from '../math/readable.js';
import { significant } from '../math/rounding.js';
import { toBase64 } from '../motion/gltf.js';
import { keyframesOf } from '../motion/keyframes.js';
import type { ReconstructedMotion } from '../motion/reconstruct.js';
import { columnOf } from '../motion/series.js';
import type { Spectrum } from '../motion/spectrum.js';
import type { MotionPage } from './motion-page.js';
import { selfContainedPage } from './page.js';
import { thinSeries, type ChartBlock, type Points, type ReportSection } from './report.js';
import type { Notice } from '../sensors/notice.js';
import { summaryLines, type MotionSummary } from '../motion/summary.js';

// Together these keep the page under 10 MB, however long the recording is.
const MOST_KEYS = 100_000;
const MOST_POINTS = 5000;

const XYZ = ['x', 'y', 'z'];

function thinned(x: Points['x'], y: Points['y']): Points {
  const points = thinSeries(x, y, MOST_POINTS);
  return {
    x: Array.from(points.x, (value) => significant(value, 9)),
    y: Array.from(points.y, (value) => value && significant(value, 5)),
  };
}

function histories(motion: ReconstructedMotion, directions: string[]): ChartBlock[] {
  const elapsedS = motion.timesS.map((timeS) => timeS - motion.timesS[0]);
  const x = { label: motion.timesS[0] === 0 ? 'time (s)' : `time since ${motion.timesS[0]} (s)` };
  const chart = (
    title: string,
    unit: string,
    labels: string[],
    series: ArrayLike<number>,
    leastSpan: number,
    factor = 1,
  ): ChartBlock => ({
    type: 'chart',
    title,
    x,
    y: { label: unit, leastSpan },
    series: labels.map((label, offset) => {
      const column = columnOf(series, labels.length, offset);
      for (let row = 0; row < column.length; row++) column[row] *= factor;
      // A quaternion's x, y and z keep the colours of the axes.
      return { label, color: (offset + (labels.length === 4 ? 3 : 0)) % 4, ...thinned(elapsedS, column) };
    }),
  });
  const sequence = [...motion.eulerSequence];
  const turns = sequence.map(
    (axis, index) => `${index + 1}: about ${motion.fixedAxes ? 'world ' : ''}${axis.toLowerCase()}`,
  );
  const coningDeg = motion.coningDeg.map((angleDeg, row) => (motion.moving[row] ? angleDeg : NaN));
  return [
    chart('Position', 'm', directions, motion.positions, 0.01),
    chart(
      `Uncertainty of the position, 1σ${motion.highPasses.some(Boolean) ? ', before the high-pass' : ''}`,
      'm',
      directions,
      motion.positionSigmas,
      0.01,
    ),
    chart('Velocity', 'm/s', directions, motion.velocities, 0.01),
    chart('Acceleration of the centre of mass', 'm/s²', directions, motion.accelerations, 0.1),
    chart('Body rate', '°/s', XYZ, motion.rates, 1, DEGREES_PER_RADIAN),
    chart('Quaternion', '', ['w', ...XYZ], motion.quaternions, 0.01),
    chart(
      `${motion.fixedAxes ? 'Fixed-axis' : 'Euler'} angles, ${sequence.join('-')}`,
      '°',
      turns,
      motion.eulerDeg,
      1,
    ),
    chart('Coning angle', '°', ['coning'], coningDeg, 1),
    ...(motion.resting.includes(1)
      ? [chart('Rests', '1 = held at rest', ['resting'], motion.resting, 1)]
      : []),
    ...(motion.clipped.includes(1)
      ? [chart('Clipped samples', '1 = clipped', ['clipped'], motion.clipped, 1)]
      : []),
  ];
}

function spectrumChart(
  title: string,
  unit: string,
  labels: string[],
  spectra: Spectrum[],
  factor = 1,
): ChartBlock {
  const peak = Math.max(
    ...spectra.map(({ density }) => density.reduce((most, value) => Math.max(most, value))),
  );
  // What lies more decades below the peak than this is rounding. A bin that holds nothing is left out.
  const floor = Math.max(peak * 1e-20, 1e-30);
  return {
    type: 'chart',
    title,
    x: { label: 'frequency (Hz)', log: true },
    y: { label: unit, log: true },
    series: spectra.map(({ frequenciesHz, density }, axis) => ({
      label: labels[axis],
      ...thinLogarithmically(
        frequenciesHz,
        density.map((value) => (value > 0 || peak === 0 ? Math.max(value, floor) * factor : NaN)),
      ),
    })),
  };
}

/** A log axis spreads the first points out, so they all stay. */
function thinLogarithmically(x: Float64Array, y: Float64Array): Points {
  const parts = [
    thinned(x.subarray(1, 1000), y.subarray(1, 1000)),
    thinned(x.subarray(1000), y.subarray(1000)),
  ];
  return { x: parts.flatMap((part) => Array.from(part.x)), y: parts.flatMap((part) => Array.from(part.y)) };
}

export function motionReport(
  name: string,
  motion: ReconstructedMotion,
  summary: MotionSummary,
  notices: readonly Notice[],
): string {
  const directions = directionsOf(motion.frame);
  const keys = keyframesOf(motion, MOST_KEYS);
  const pack = (values: number[]): string => toBase64(new Uint8Array(Float32Array.from(values).buffer));
  const remarks = notices.map(
    ({ level, message }) => `${level === 'warning' ? 'warning' : 'note'}: ${message}`,
  );
  if (keys.isTooSparse)
    remarks.push(
      'note: The recording has too many turns for the playback to show each. Choose a part with --from-s and --to-s.',
    );
  const [[, subtitle], ...facts] = summaryLines(summary);
  const remarksSection: ReportSection = {
    title: 'About the data',
    verdict: notices.some(({ level }) => level === 'warning') ? 'warn' : undefined,
    blocks: remarks.map((text) => ({ type: 'text', text })),
  };
  const page: MotionPage = {
    subtitle: subtitle.replace(' ', ' samples '),
    frame: motion.frame,
    keys: { timesS: pack(keys.timesS), quaternions: pack(keys.quaternions), positions: pack(keys.positions) },
    histories: histories(motion, directions),
    before: remarks.length > 0 ? [remarksSection] : [],
    after: [
      {
        title: 'Power spectra',
        blocks: [
          spectrumChart('Body rate', '(°/s)²/Hz', XYZ, motion.spectra.rates, DEGREES_PER_RADIAN ** 2),
          spectrumChart(
            'Acceleration of the centre of mass',
            '(m/s²)²/Hz',
            directions,
            motion.spectra.accelerations,
          ),
          spectrumChart('Velocity', '(m/s)²/Hz', directions, motion.spectra.velocities),
          spectrumChart('Position', 'm²/Hz', directions, motion.spectra.positions),
        ],
      },
      {
        title: 'Summary',
        blocks: [{ type: 'table', columns: ['Quantity', 'Value'], rows: facts.map((cells) => ({ cells })) }],
      },
    ],
  };
  return selfContainedPage('motion', `Motion of ${name}`, page);
}
