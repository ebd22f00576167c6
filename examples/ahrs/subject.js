// npm ahrs as the subject of a suite. Its "sampleInterval" is a rate, which each sample's own step overrides.
import { stdin, stdout } from 'node:process';
import { createInterface } from 'node:readline';
import AHRS from 'ahrs';
const filter = new AHRS({ algorithm: 'Madgwick', beta: 0.05, sampleInterval: 200, doInitialisation: true });
let beforeS;
for await (const line of createInterface({ input: stdin })) {
  const [timeS, ...readings] = line.split(',').map(Number);
  if (Number.isNaN(timeS)) continue; // The header.
  filter.update(...readings, timeS - (beforeS ?? timeS));
  const { w, x, y, z } = filter.getQuaternion();
  stdout.write(`${(beforeS = timeS)},${w},${x},${y},${z}\n`);
}
