// Spoils recordings in each way, and counts what the doctor finds, what else it blames, and what its options mend.
//   npm run bench:doctor -- [--only PATTERN] [--pairs] RECORDING...
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { diagnose, type Diagnosis } from '../api/index.js';
import { tableText } from '../cli/messages.js';
import { captureFile } from '../src/analysis/capture.js';
import { scratchFolder } from './processes.js';
import { csvOf, rowsOf, SPOILS, type Row } from './spoils.js';

const PAIRS = [
  ['gyro in deg/s', 'accelerometer in g'],
  ['gyro in deg/s', 'gyro x and y swapped'],
  ['gyro in deg/s', 'sensors swapped'],
  ['gyro in deg/s', 'no time'],
  ['gravity removed', 'gyro in deg/s'],
  ['clock in ms', 'gyro axes rotated'],
  ['clock twice as fast', 'gyro x and y swapped'],
  ['gyro x and y swapped', 'magnetometer y reversed'],
  ['hard iron', 'magnetometer as in an MPU-9250'],
  ['gyro clips', 'accelerometer in g'],
];

const { values, positionals: paths } = parseArgs({
  options: { only: { type: 'string' }, pairs: { type: 'boolean' } },
  allowPositionals: true,
});
if (paths.length === 0) {
  console.error('Name one or more sound recordings.');
  process.exit(2);
}
const cases = (values.pairs ? PAIRS : [[], ...Object.keys(SPOILS).map((name) => [name])])
  .map((names) => ({
    name: names.join(' + ') || 'unspoilt',
    spoils: names.map((name) => SPOILS[name]),
    counts: [0, 0, 0, 0, 0],
  }))
  .filter(({ name }) => new RegExp(values.only ?? '').test(name));
const folder = scratchFolder();
const file = join(folder, 'spoilt.csv');

function faultsOf({ findings }: Diagnosis): string[] {
  return findings.flatMap(({ level, code }) => (level === 'fault' ? [code] : []));
}

for (const path of paths) {
  const sound = rowsOf(await captureFile(path, {}));
  for (const { name, spoils, counts } of cases) {
    if (spoils.some(({ needsMag }) => needsMag) && sound[0].length < 10) continue;
    writeFileSync(file, csvOf(spoils.reduce((rows: Row[], spoil) => spoil.apply(rows), sound)));
    const diagnosis = await diagnose(file);
    const faults = faultsOf(diagnosis);
    const isFound = spoils.every(({ finding }) => faults.some((code) => finding.test(code)));
    const isOpen = !isFound && diagnosis.findings.some(({ level }) => level === 'undecided');
    const others = faults.filter((code) => !spoils.some(({ finding }) => finding.test(code)));
    const unmendable = diagnosis.findings.flatMap(({ code, mend }) => (mend ? [] : [code]));
    const left =
      diagnosis.flags.length > 0
        ? faultsOf(await diagnose(file, diagnosis.mend)).filter((code) => !unmendable.includes(code))
        : [];
    for (const [index, counted] of [true, isFound, isOpen, others.length > 0, left.length > 0].entries())
      counts[index] += Number(counted);
    if (!isFound || others.length + left.length > 0)
      console.error(
        `${basename(path)}, ${name}: found [${faults}]${isOpen ? ', undecided' : ''}, left [${left}] after [${diagnosis.flags.join(' ')}]`,
      );
  }
}
console.log(
  tableText([
    ['', 'recordings', 'found', 'undecided', 'blamed more', 'fix failed'],
    ...cases.map(({ name, counts }) => [name, ...counts.map(String)]),
  ]),
);
