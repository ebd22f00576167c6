// npm run example:formation [-- REPORT.html]: prints the worst errors, and writes their plots.
import { writeFileSync } from 'node:fs';
import { tableText } from '../../cli/messages.js';
import { fileError } from '../../src/errors.js';
import { RADIANS_PER_DEGREE } from '../../src/math/angles.js';
import { selfContainedPage } from '../../src/reports/page.js';
import { compareMethods, WITHOUT_LEAD } from './formation.js';
import { orbitCurves } from './orbit-curves.js';
import { BASELINE_NOTE, curveTable, errorTable, formationReport } from './report.js';

const path = process.argv[2] ?? 'dist/formation.html';
/** An angle random walk of 0.001 °/√h, as of a navigation-grade gyro. */
const RATE_NOISE = (0.001 * RADIANS_PER_DEGREE) / 60;
const flights = [
  { name: 'spin 1 rad/s', ...compareMethods({ spinRate: 1 }) },
  { name: 'spin 1°/s', ...compareMethods({ spinRate: RADIANS_PER_DEGREE }) },
  { name: 'noisy rates', ...compareMethods({ spinRate: 1, rateNoise: RATE_NOISE }) },
];
const results = { flights, withoutLead: compareMethods({ spinRate: 1, ...WITHOUT_LEAD }), curves: orbitCurves() };
console.log([tableText(errorTable(results)), `${BASELINE_NOTE}\n`, tableText(curveTable(results))].join('\n'));

const page = selfContainedPage('report', 'Two satellites in formation', formationReport(results));
try {
  writeFileSync(path, page);
  console.log(`The plots and the assumptions are in ${path}.`);
} catch (error) {
  console.error(`error: ${fileError('write', path, error).message}`);
  process.exitCode = 2;
}
