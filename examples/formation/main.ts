// npm run example:formation [-- REPORT.html]: prints the worst errors, and writes their plots.
import { writeFileSync } from 'node:fs';
import { tableText } from '../../cli/messages.js';
import { fileError } from '../../src/errors.js';
import { RADIANS_PER_DEGREE } from '../../src/math/angles.js';
import { selfContainedPage } from '../../src/reports/page.js';
import { compareMethods } from './formation.js';
import { errorTable, formationReport } from './report.js';

const path = process.argv[2] ?? 'dist/formation.html';
const flights = [
  { spin: '1 rad/s', ...compareMethods(1) },
  { spin: '1°/s', ...compareMethods(RADIANS_PER_DEGREE) },
];
console.log(tableText(errorTable(flights)));

const page = selfContainedPage('report', 'Two satellites in formation', formationReport(flights));
try {
  writeFileSync(path, page);
  console.log(`The plots and the assumptions are in ${path}.`);
} catch (error) {
  console.error(`error: ${fileError('write', path, error).message}`);
  process.exitCode = 2;
}
