// For the command line alone, and not exported by the package: how the doctor's report words things.
export { flagsOf } from '../../src/analysis/doctor/finding.js';
export { vectorText } from '../../src/analysis/wording.js';
