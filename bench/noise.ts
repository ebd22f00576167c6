// Times `plumbline noise` on a still recording at 1 kHz, beside a plain read of the same file.
//   npm run bench:noise -- [SECONDS]
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { tableText } from '../cli/messages.js';
import { SENSOR_GRADES } from '../firmware-sim/sensor-errors.js';
import type { NoiseResult } from '../src/analysis/noise.js';
import { readInput } from '../src/files/input.js';
import { RADIANS_PER_DEGREE } from '../src/math/angles.js';
import { SampleStream } from '../src/pipeline/sample-stream.js';
import { STANDARD_GRAVITY } from '../src/sensors/units.js';
import { machineText } from './machine.js';
import { MAIN, measureProcess, scratchFolder } from './processes.js';

const durationS = process.argv[2] ?? '3600';
const folder = scratchFolder();
const file = join(folder, 'still.csv');

measureProcess(folder, [MAIN, 'sim', 'rest', '--rate-hz', '1000', '--duration-s', durationS, '--out', file]);
const { seconds, stdout } = measureProcess(folder, [MAIN, 'noise', file, '--json']);
const { settings } = JSON.parse(stdout) as NoiseResult;
const startMs = performance.now();
await readInput(file, new SampleStream({}, () => {}));
const { gyroNoiseDps, gyroBiasWalkDps, accelNoiseG } = SENSOR_GRADES.typical;
const error = (found: number | undefined, truth: number): string =>
  found ? `${(100 * (found / truth - 1)).toFixed(1)}%` : 'not seen';
console.log(
  `${durationS} s at 1 kHz, ${Math.round(statSync(file).size / 1e6)} MB of CSV, on ${machineText()}`,
);
console.log(
  tableText([
    ['plumbline noise', `${seconds.toFixed(1)} s`],
    ['reading alone', `${((performance.now() - startMs) / 1000).toFixed(1)} s`],
    ['error of gyroNoiseDensity', error(settings.gyroNoiseDensity, gyroNoiseDps * RADIANS_PER_DEGREE)],
    ['error of gyroBiasWalk', error(settings.gyroBiasWalk, gyroBiasWalkDps * RADIANS_PER_DEGREE)],
    ['error of accelNoiseDensity', error(settings.accelNoiseDensity, accelNoiseG * STANDARD_GRAVITY)],
  ]),
);
