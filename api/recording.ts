export {
  record,
  type Recording,
  type RecordingSummary,
  type RecordOptions,
} from '../src/recording/recorder.js';
export { Recordings } from '../src/recording/recordings.js';
