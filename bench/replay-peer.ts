// What a user would otherwise write: node replay-peer.js INPUT OUTPUT RATE_HZ
import { createReadStream, openSync, writeSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { createMadgwick } from './madgwick.js';

const [input, output, rateHz] = process.argv.slice(2);
const filter = createMadgwick(Number(rateHz));
const file = openSync(output, 'w');
const rows: string[] = [];

createInterface({ input: createReadStream(input) })
  .on('line', (line) => {
    const [timeS, gx, gy, gz, ax, ay, az, mx, my, mz] = line.split(',').map(Number);
    filter.update(gx, gy, gz, ax, ay, az, mx, my, mz);
    const { w, x, y, z } = filter.getQuaternion();
    const { roll, pitch, heading } = filter.getEulerAngles();
    rows.push(`${timeS},${[w, x, y, z, roll, pitch, heading].map((value) => value.toFixed(9)).join(',')}\n`);
    if (rows.length === 1000) writeSync(file, rows.splice(0).join(''));
  })
  .on('close', () => writeSync(file, rows.join('')));
