import type { ChartBlock } from '../../reports/report.js';
import type { Notice } from '../../sensors/notice.js';
import type { Alignment } from './alignment.js';
import type { AttitudeUse } from './read-track.js';

/** What was read from one input. */
export interface ComparedInput {
  name: string;
  use: AttitudeUse;
  rows: number;
  rateHz: number;
}

/** How two attitudes were aligned, and the errors that remain, split as `score` does. */
export interface Comparison extends Alignment {
  totalRmsDeg: number;
  headingRmsDeg: number;
  inclinationRmsDeg: number;
  totalMaxDeg: number;
  headingMaxDeg: number;
  inclinationMaxDeg: number;
  /** How many moments were compared. */
  rows: number;
  a: ComparedInput;
  b: ComparedInput;
  notices: Notice[];
  /** @internal For the page. It is not enumerable, and so not in the JSON. */
  charts?: ChartBlock[];
}
