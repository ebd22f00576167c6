import { Flag } from '../../../src/estimator/flags.js';
import { WINDOW_S, type Snapshot } from '../../../src/feeds/dashboard/messages.js';
import { DEGREES_PER_RADIAN } from '../../../src/math/angles.js';
import { rollPitchYawDeg } from '../../../src/math/readable.js';
import type { Points } from '../../../src/reports/report.js';
import { Chart } from '../../views/chart.js';
import { element } from '../../views/dom.js';

const AXES = [0, 1, 2];
/** In the order of a snapshot's extremes. */
const SENSORS = [
  { title: 'Gyro °/s', scale: DEGREES_PER_RADIAN, leastSpan: 4 },
  { title: 'Accelerometer m/s²', scale: 1, leastSpan: 2 },
  { title: 'Magnetometer µT', scale: 1, leastSpan: 0 },
];

function scrollingChart(title: string, labels: string[], leastSpan: number): Chart {
  return new Chart({
    title,
    x: { min: -WINDOW_S, max: 0, suffix: ' s' },
    y: { leastSpan },
    series: labels.map((label) => ({ label })),
  });
}

/** Gathers a line against seconds before now. */
class Trace implements Points {
  readonly x: number[] = [];
  readonly y: (number | null)[] = [];

  add(x: number, y: number, broken: boolean): void {
    if (broken && this.x.length > 0) this.#put((this.x[this.x.length - 1] + x) / 2, null);
    this.#put(x, y);
  }

  #put(x: number, y: number | null): void {
    this.x.push(x);
    this.y.push(y);
  }
}

function anglePoints(history: Snapshot[], nowS: number): Points[] {
  const angles = history.map(({ quaternion }) => rollPitchYawDeg(quaternion));
  return AXES.map((axis) => {
    const trace = new Trace();
    history.forEach(({ toS, flags }, index) => {
      const wrapped = index > 0 && Math.abs(angles[index][axis] - angles[index - 1][axis]) > 180;
      trace.add(toS - nowS, angles[index][axis], wrapped || (flags & Flag.gap) !== 0);
    });
    return trace;
  });
}

function sensorPoints(history: Snapshot[], nowS: number, sensor: number): Points[] {
  const { scale } = SENSORS[sensor];
  return AXES.map((axis) => {
    const trace = new Trace();
    for (const { fromS, toS, flags, extremes } of history) {
      const pair = extremes.at(3 * sensor + axis);
      if (!pair) continue;
      trace.add(fromS - nowS, pair[0] * scale, (flags & Flag.gap) !== 0);
      if (toS > fromS) trace.add(toS - nowS, pair[1] * scale, false);
    }
    return trace;
  });
}

/** The last seconds of the attitude and of each sensor. */
export class Plots {
  readonly element: HTMLElement;

  readonly #angles = scrollingChart('Attitude °', ['roll', 'pitch', 'yaw'], 4);
  readonly #sensors = SENSORS.map(({ title, leastSpan }) =>
    scrollingChart(title, ['x', 'y', 'z'], leastSpan),
  );
  readonly #panels = [this.#angles, ...this.#sensors].map((chart) =>
    element('section', 'panel', chart.element),
  );

  constructor() {
    this.element = element('div', 'plots', ...this.#panels);
  }

  show(history: Snapshot[]): void {
    const { toS, extremes } = history[history.length - 1];
    this.#angles.setData(anglePoints(history, toS));
    this.#sensors.forEach((chart, sensor) => {
      const present = extremes.length > 3 * sensor;
      this.#panels[sensor + 1].hidden = !present;
      if (present) chart.setData(sensorPoints(history, toS, sensor));
    });
  }
}
