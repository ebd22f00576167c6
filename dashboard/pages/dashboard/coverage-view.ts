import type { CalibrationProgress } from '../../../src/reports/calibration-progress.js';
import { element } from '../../views/dom.js';

const SENSOR_TITLES: Record<string, string> = { gyro: 'Gyro', accel: 'Accelerometer', mag: 'Magnetometer' };
const GRADE_WORDS = { good: 'good', fair: 'fair', poor: 'not yet', skipped: 'not yet' };

/** One half of the sphere, seen along z, with equal areas kept equal. */
function hemisphere(patches: NonNullable<CalibrationProgress['patches']>, side: 1 | -1): HTMLElement {
  const dots = patches
    .filter(({ direction }) => direction[2] * side > 0)
    .map(({ direction: [x, y, z], isSeen }) => {
      const dot = element('span', isSeen ? 'patch seen' : 'patch');
      const reach = 44 / Math.sqrt(1 + Math.abs(z));
      Object.assign(dot.style, { left: `${50 + side * x * reach}%`, top: `${50 - y * reach}%` });
      return dot;
    });
  return element(
    'figure',
    '',
    element('div', 'hemisphere', ...dots),
    element('figcaption', 'muted', `Field towards ${side > 0 ? '+z' : '−z'}`),
  );
}

/** What a guided calibration asks for next, and what it has seen. Hidden in any other run. */
export class CoverageView {
  readonly element = element('section', 'panel coverage');
  #shown = '';

  constructor() {
    this.element.hidden = true;
  }

  show(progress: CalibrationProgress | undefined): void {
    this.element.hidden = progress === undefined;
    if (!progress || this.#shown === (this.#shown = JSON.stringify(progress))) return;
    const { instruction, sensors, faces, patches } = progress;
    const rows = sensors.map(({ name, grade, status }) =>
      element(
        'li',
        grade,
        element('span', '', SENSOR_TITLES[name]),
        element('span', 'muted', status),
        element('span', 'grade', GRADE_WORDS[grade]),
      ),
    );
    const faceMarks = faces?.map(({ name, isSeen }) =>
      element('span', isSeen ? 'face seen' : 'face', `${isSeen ? '✓ ' : ''}${name.replace('-', '−')}`),
    );
    this.element.replaceChildren(
      element('h2', '', 'Calibration'),
      element('p', 'instruction', instruction.replace(/^\w+: /, '').replace(/-(?=[xyz]\b)/g, '−')),
      element('ul', '', ...rows),
      ...(faceMarks ? [element('div', 'faces', ...faceMarks)] : []),
      ...(patches ? [element('div', 'hemispheres', hemisphere(patches, 1), hemisphere(patches, -1))] : []),
    );
  }
}
