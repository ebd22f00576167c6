import { channel } from 'node:diagnostics_channel';

/** Carries a `ReadProgress` whenever one moves, so that a display needs no path through every caller of `readInput`. */
export const progressChannel = channel('plumbline:read-progress');

/** How far the reading of one input has come. */
export class ReadProgress {
  /** In any unit, such as stored bytes. A total of 0 is unknown. */
  done = 0;
  total = 0;
  samples = 0;
  finished = false;

  constructor(readonly name: string) {}

  /** Starts counting towards a new total. */
  expect(total: number): void {
    this.done = 0;
    this.total = total;
  }

  readonly advance = (amount: number): void => {
    this.done += amount;
  };
}
