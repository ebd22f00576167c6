import { significant } from '../../src/math/rounding.js';
import { thinSeries, type ChartBlock, type Report, type ReportSection, type TableBlock } from '../../src/reports/report.js';
import { DURATION_S, STEP_S, worst, type Comparison, type Errors } from './formation.js';
import { KEY_SPACING_S, type OrbitCurve } from './orbit-curves.js';

export interface Results {
  flights: readonly (Comparison & { name: string })[];
  withoutLead: Comparison;
  curves: readonly OrbitCurve[];
}

export const BASELINE_NOTE =
  "The published baseline does not follow from the printed inputs. The paper's equation has no term for a lead along the track, and the lead alone causes 65 cm in x and 26 cm in z. With no lead, starting at the node, it gives errors of the published order, but no reading of the inputs gives the published figures.";

const SOURCE =
  'Li Jing, Wang Huinan and Liu Haiying, "Dual Quaternion Curve Interpolation Algorithm for Formation Satellites", Transactions of Nanjing University of Aeronautics & Astronautics, 2012, no. 1, pp. 90–95.';
const ORBITAL_AXES = ['x, radial', 'y, along the track', 'z, normal'];

const ASSUMPTIONS = [
  'Both satellites follow exact two-body orbits with a = 6,800 km. The leader is on a circle, with inclination 30°, node 0 and perigee argument 60°, and starts at perigee. The follower has eccentricity 1e-8 and inclination 30.005°.',
  'The follower starts 0.025° ahead along the track, about 3 km. Its published anomaly would put it 60° away, which is no formation, and is not used.',
  'The published spin, [0 0 1], has no unit. It is flown as 1 rad/s, which is the harder case, and as 1°/s. The leader starts along its orbital frame, and the follower 0.05° from it in roll, pitch and yaw.',
  'The dual quaternions get the first relative pose and both twists at every step, free of sensor error. The classical method gets the exact orbital elements and body rates.',
  "In the run with noisy rates both bodies spin at 1 rad/s, and their gyros have an angle random walk of 0.001 °/√h. Each body's velocity of 7.7 km/s is given in its own axes, so every error of attitude turns into one of position. The classical position does not depend on the rates.",
  "Position errors are in the leader's orbital frame, on straight axes: x radial, y along the track, z normal. The classical errors are the second-order terms that linearising drops.",
];

/** The worst errors as a header and rows, with the published figures last. */
export function errorTable({ flights, withoutLead }: Results): string[][] {
  const cells = ({ positionCm, velocityMmps, attitudeDeg }: Errors): string[] => [
    ...positionCm.map((errors) => String(significant(worst(errors)))),
    ...[velocityMmps, attitudeDeg].map((errors) => Math.max(...errors.map(worst)).toExponential(1)),
  ];
  return [
    ['worst error', 'x (cm)', 'y (cm)', 'z (cm)', 'velocity (mm/s)', 'attitude (°)'],
    ...flights.flatMap(({ name, dualQuaternions, classical }) => [
      [`dual quaternions, ${name}`, ...cells(dualQuaternions)],
      [`classical, ${name}`, ...cells(classical)],
    ]),
    ["the paper's baseline, with no lead", ...cells(withoutLead.classical)],
    ['published, dual quaternions', '1.1', '0.9', '1.8', '-', '0.03'],
    ['published, classical', '3.9', '2.1', '3.7', '-', '-'],
  ];
}

export function curveTable({ curves }: Results): string[][] {
  return [
    [`the leader's orbit, through keys ${KEY_SPACING_S} s apart`, 'worst error (m)'],
    ...curves.map(({ method, errorsM }) => [method, worst(errorsM).toExponential(1)]),
  ];
}

function tableOf([columns, ...rows]: string[][]): TableBlock {
  return { type: 'table', columns, rows: rows.map((cells) => ({ cells })) };
}

function chartOf(title: string, unit: string, timesS: Float64Array, labels: string[], series: Float64Array[]): ChartBlock {
  return {
    type: 'chart',
    title,
    x: { label: 'time (s)' },
    y: { label: unit },
    series: labels.map((label, axis) => ({ label, ...thinSeries(timesS, series[axis], 1000) })),
  };
}

function errorSection(title: string, timesS: Float64Array, { positionCm, velocityMmps, attitudeDeg }: Errors): ReportSection {
  const nanodegrees = attitudeDeg.map((errors) => errors.map((error) => error * 1e9));
  return {
    title,
    blocks: [
      chartOf('Position', 'error (cm)', timesS, ORBITAL_AXES, positionCm),
      chartOf('Velocity', 'error (mm/s)', timesS, ORBITAL_AXES, velocityMmps),
      chartOf('Attitude', 'error (nanodegrees)', timesS, ['roll', 'pitch', 'yaw'], nanodegrees),
    ],
  };
}

export function formationReport(results: Results): Report {
  const { flights, withoutLead, curves } = results;
  const [{ timesS, relative }] = flights;
  const curveCharts = curves.map(({ method, errorsM, ...curve }) => chartOf(method, 'error (m)', curve.timesS, ['distance from the orbit'], [errorsM]));
  return {
    subtitle: `The follower as seen from the leader, over ${DURATION_S} s in steps of ${STEP_S} s, against exact two-body motion`,
    sections: [
      { title: 'Worst errors', blocks: [tableOf(errorTable(results)), { type: 'text', text: BASELINE_NOTE }] },
      {
        title: "The follower in the leader's orbital frame, by dual quaternions",
        blocks: [
          chartOf('Relative position', 'm', timesS, ORBITAL_AXES, relative.positionM),
          chartOf('Relative velocity', 'm/s', timesS, ORBITAL_AXES, relative.velocityMps),
        ],
      },
      { title: "The leader's orbit through key poses", blocks: [tableOf(curveTable(results)), ...curveCharts] },
      ...flights.flatMap(({ name, dualQuaternions, classical }) => [
        errorSection(`Dual quaternions, ${name}`, timesS, dualQuaternions),
        errorSection(`Classical method, ${name}`, timesS, classical),
      ]),
      errorSection("The paper's baseline, with no lead", timesS, withoutLead.classical),
      { title: 'Assumptions', blocks: [...ASSUMPTIONS, `The case is from ${SOURCE}`].map((text) => ({ type: 'text', text })) },
    ],
  };
}
