import { thinSeries, type ChartBlock, type Report, type ReportSection } from '../../src/reports/report.js';
import { DURATION_S, STEP_S, worst, type Comparison, type Errors } from './formation.js';

/** One reading of the published spin, and what came of it. */
export interface Flight extends Comparison {
  spin: string;
}

const ASSUMPTIONS = [
  'Both satellites follow exact two-body orbits with a = 6,800 km. The leader is on a circle, with inclination 30°, node 0 and perigee argument 60°, and starts at perigee. The follower has eccentricity 1e-8 and inclination 30.005°.',
  'The follower starts 0.025° ahead along the track, about 3 km. Its published anomaly would put it 60° away, which is no formation, and is not used.',
  'The published spin, [0 0 1], has no unit. It is flown as 1 rad/s, which is the harder case, and as 1°/s. The leader starts along its orbital frame, and the follower 0.05° from it in roll, pitch and yaw.',
  'The dual quaternions get the first relative pose and both twists at every step, free of sensor error. The classical method gets the exact orbital elements and body rates.',
  "Position errors are in the leader's orbital frame, on straight axes: x radial, y along the track, z normal. The classical errors are the second-order terms that linearising drops.",
];

/** The worst errors as a header and rows, with the published figures last. */
export function errorTable(flights: readonly Flight[]): string[][] {
  const cells = ({ positionCm, attitudeDeg }: Errors): string[] => [
    ...positionCm.map((errors) => worst(errors).toPrecision(3)),
    Math.max(...attitudeDeg.map(worst)).toExponential(1),
  ];
  return [
    ['worst error', 'x (cm)', 'y (cm)', 'z (cm)', 'attitude (°)'],
    ...flights.flatMap(({ spin, dualQuaternions, classical }) => [
      [`dual quaternions, ${spin}`, ...cells(dualQuaternions)],
      [`classical, ${spin}`, ...cells(classical)],
    ]),
    ['published, dual quaternions', '1.1', '0.9', '1.8', '0.03'],
    ['published, classical', '3.9', '2.1', '3.7', '-'],
  ];
}

function flightSections({ spin, timesS, dualQuaternions, classical }: Flight): ReportSection[] {
  const chart = (title: string, unit: string, labels: string[], errors: Float64Array[]): ChartBlock => ({
    type: 'chart',
    title,
    x: { label: 'time (s)' },
    y: { label: `error (${unit})` },
    series: labels.map((label, axis) => ({ label, ...thinSeries(timesS, errors[axis]) })),
  });
  const section = (method: string, { positionCm, attitudeDeg }: Errors): ReportSection => ({
    title: `${method}, spinning at ${spin}`,
    blocks: [
      chart('Position', 'cm', ['x, radial', 'y, along the track', 'z, normal'], positionCm),
      chart(
        'Attitude',
        'nanodegrees',
        ['roll', 'pitch', 'yaw'],
        attitudeDeg.map((errors) => errors.map((error) => error * 1e9)),
      ),
    ],
  });
  return [section('Dual quaternions', dualQuaternions), section('Classical method', classical)];
}

export function formationReport(flights: readonly Flight[]): Report {
  const [columns, ...rows] = errorTable(flights);
  return {
    subtitle: `The follower as seen from the leader, over ${DURATION_S} s in steps of ${STEP_S} s, against exact two-body motion`,
    sections: [
      { title: 'Worst errors', blocks: [{ type: 'table', columns, rows: rows.map((cells) => ({ cells })) }] },
      ...flights.flatMap(flightSections),
      { title: 'Assumptions', blocks: ASSUMPTIONS.map((text) => ({ type: 'text', text })) },
    ],
  };
}
