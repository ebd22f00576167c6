// For the command line alone, and not exported by the package: the choices that the help of compare lists.
export { ATTITUDE_USES } from '../../src/analysis/compare/read-track.js';
