// For the command line alone, and not exported by the package: which arguments name a live source.
export { isLive, USUAL_DURATIONS_S } from '../capture.js';
export { namesLiveSource, SOURCE_USAGE } from '../open-source.js';
