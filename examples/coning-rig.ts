// Records a simulated rig: a body that rests, spins up and cones, with three accelerometers of which one clips.
//   npm run build && node dist/examples/coning-rig.js [FOLDER]
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { coningBody } from '../firmware-sim/rig/motion.js';
import { OFFSET_ACCELEROMETERS, rigCsv, simulateRig } from '../firmware-sim/rig/rig.js';
import { STANDARD_GRAVITY } from '../src/sensors/units.js';

const RANGES_G = [16, 16, 4];

const { recording, rig } = simulateRig({
  motion: coningBody({ restS: 2 }),
  accelerometers: OFFSET_ACCELEROMETERS.map((place, i) => ({
    ...place,
    range: RANGES_G[i] * STANDARD_GRAVITY,
  })),
  gyroNoiseDps: 0.005,
  gyroBiasDps: 0.3,
  accelNoiseG: 1e-4,
});
const rigFile = {
  version: 1,
  attitude: rig.attitude,
  accelerometers: OFFSET_ACCELEROMETERS.map((place, i) => ({
    column: recording.accelerometers[i].name,
    ...place,
    rangeG: RANGES_G[i],
  })),
  coningAxis: [1, 0, 0],
};

const folder = process.argv[2] ?? 'coning-rig';
const [recordingPath, rigPath] = ['recording.csv', 'rig.json'].map((name) => join(folder, name));
mkdirSync(folder, { recursive: true });
writeFileSync(recordingPath, Buffer.concat([...rigCsv(recording)]));
writeFileSync(rigPath, `${JSON.stringify(rigFile, undefined, 2)}\n`);
console.log(
  `Now run:\n  npx plumbline reconstruct ${recordingPath} --rig ${rigPath} --euler XZX --out ${folder}`,
);
