import type { CalibrationProgress } from '../../api/index.js';
import { clearProgress, Progress } from '../progress.js';

/** Says what to do next whenever that changes, and shows the coverage on the status line. */
export function calibrationGuide(): (progress: CalibrationProgress) => void {
  const line = new Progress('Calibrating');
  let said = '';
  return ({ instruction, sensors }) => {
    if (instruction !== said) {
      clearProgress();
      console.error((said = instruction));
    }
    line.update(undefined, sensors.map(({ name, status }) => `${name} ${status}`).join('; '));
  };
}
