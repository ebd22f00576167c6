import type { ChartBlock, Report, ReportBlock, Verdict } from '../../reports/report.js';
import type { SensorName } from '../../sensors/mounting.js';
import type { CalibrationResult } from './calibrate.js';
import type { CalibrationEvidence, SensorFit } from './sensor-fit.js';

const VERDICTS: Record<SensorFit['grade'], Verdict> = {
  good: 'pass',
  fair: 'warn',
  poor: 'fail',
  skipped: 'skip',
};
const TITLES: Record<SensorName, string> = { gyro: 'Gyro', accel: 'Accelerometer', mag: 'Magnetometer' };

/** Before and after stand apart, as the one is often a hundred times the other. */
function residualCharts(
  title: string,
  item: string,
  unit: string,
  stages: Record<'before' | 'after', (number | undefined)[]>,
): ChartBlock[] {
  return Object.entries(stages)
    .filter(([, values]) => values.some((value) => value !== undefined))
    .map(([stage, values], index) => ({
      type: 'chart',
      title: `${title}, ${stage}`,
      x: { label: item, categories: values.map((_, at) => String(at + 1)) },
      y: { label: unit },
      series: [
        {
          label: stage,
          style: 'bars',
          color: index === 0 ? 3 : 1,
          x: values.map((_, at) => at),
          y: values.map((value) => value ?? null),
        },
      ],
    }));
}

function picturesOf(name: SensorName, { turns = [], poses = [], field }: CalibrationEvidence): ReportBlock[] {
  if (name === 'gyro')
    return residualCharts('Miss of gravity after each turn', 'turn', '°', {
      before: turns.map(({ beforeDeg }) => beforeDeg),
      after: turns.map(({ afterDeg }) => afterDeg),
    });
  if (name === 'accel')
    return residualCharts("Error of gravity's length in each pose", 'pose, the longest first', '%', {
      before: poses.map(({ before }) => 100 * before),
      after: poses.map(({ after }) => after && 100 * after),
    });
  return (['before', 'after'] as const).flatMap((stage) => {
    const points = field?.[stage];
    return points
      ? { type: 'cloud' as const, title: `The field ${stage} calibration`, points, radius: field.strength }
      : [];
  });
}

export function calibrationPage({ accepted, fits, evidence }: CalibrationResult): Report {
  const sensors = Object.entries(fits) as [SensorName, SensorFit][];
  return {
    subtitle: "Readings are in the device's own axes. corrected = matrix · (reading − offset).",
    verdict: !accepted ? 'fail' : sensors.some(([, { advice }]) => advice !== undefined) ? 'warn' : 'pass',
    sections: sensors.map(([name, { grade, summary, advice }]) => ({
      title: `${TITLES[name]}: ${grade}`,
      verdict: VERDICTS[grade],
      blocks: [
        ...[summary, ...(advice ? [`Next: ${advice}`] : [])].map((text) => ({ type: 'text' as const, text })),
        ...picturesOf(name, evidence),
      ],
    })),
  };
}
