// For the command line alone, and not exported by the package: which arguments name a live source.
export { isLive, namesLiveSource, SOURCE_USAGE, USUAL_DURATIONS_S } from '../source-names.js';
