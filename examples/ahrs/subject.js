/* global console, process */
import { createInterface } from 'node:readline';
import AHRS from 'ahrs';

const filter = new AHRS({ algorithm: 'Madgwick', beta: 0.05, doInitialisation: true });
let beforeS;
for await (const line of createInterface({ input: process.stdin })) {
  const [timeS, ...readings] = line.split(',').map(Number);
  if (Number.isNaN(timeS)) continue; // The header.
  filter.update(...readings, timeS - (beforeS ?? timeS));
  console.log([(beforeS = timeS), ...[...'wxyz'].map((part) => filter.getQuaternion()[part])].join());
}
