// For the command line alone, and not exported by the package: the noise figures as it prints them.
export { noiseTable } from '../../src/analysis/noise-report.js';
