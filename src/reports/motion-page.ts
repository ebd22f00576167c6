// The data of dashboard/pages/motion.
import type { WorldFrame } from '../math/frames.js';
import type { ChartBlock, ReportSection } from './report.js';

export interface MotionPage {
  subtitle: string;
  frame: WorldFrame;
  /** The keyframes, with times from the first sample, each as little-endian 32-bit floats in base64. */
  keys: { timesS: string; quaternions: string; positions: string };
  /** Charts against time, which follow the playback. */
  histories: ChartBlock[];
  before: ReportSection[];
  after: ReportSection[];
}
