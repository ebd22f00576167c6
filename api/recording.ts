export {
  record,
  type Recording,
  type RecordingSummary,
  type RecordOptions,
} from '../src/recording/recorder.js';
