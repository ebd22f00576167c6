import { Sample } from '../sensors/sample.js';
import { STANDARD_GRAVITY } from '../sensors/units.js';
import { Tracker } from './tracker.js';
import type { Origin } from './travel/family.js';
import { DEFAULT_TUNING } from './tuning.js';

const STEP_S = 0.125;
const CYCLES = 6;
const STARTS_A_CYCLE = 150;
/** Samples of each phase of a cycle. */
const RESTING = 60;
const MOVING = 120;
const ORIGINS: readonly Origin[] = ['rest', 'motion', 'alignment'];

/** Compiled code refers to the objects that it was made on, and is thrown away if they are collected. */
const spent: Tracker[] = [];

/** A rest, and then a drift to and fro that is too gentle to prove or rule out any kind of body. */
function fill(sample: Sample, index: number): void {
  const push = index < RESTING ? 0 : 0.2 * Math.sin(index / 4);
  for (let axis = 0; axis < 3; axis++) {
    const noise = Math.sin(index * index + axis * index);
    sample.gyro[axis] = 1e-4 * noise;
    sample.accel[axis] = 0.003 * noise + (axis === 2 ? STANDARD_GRAVITY : push);
    sample.mag[axis] = 0.1 * noise + (axis === 2 ? -40 : 14);
  }
}

/**
 * Runs the bank's rarer work often enough for V8 to compile it. Until then it allocates for every number, and a
 * hand-held sensor starts the travel families too seldom ever to get there by itself. Call it after the rest of the
 * estimator has seen all kinds of input, or what is compiled here is thrown away again.
 */
export function warmUpBank(): void {
  if (spent.length > 0) return;
  const sample = Object.assign(new Sample(), { stepS: STEP_S, hasAccel: true, hasMag: true });
  const tracker = new Tracker({}, DEFAULT_TUNING);
  const { general, families } = tracker.bank;
  spent.push(tracker);
  for (let cycle = 0; cycle < CYCLES; cycle++) {
    tracker.reset();
    for (let index = cycle % 3 === 2 ? RESTING : 0; index < RESTING + MOVING; index++) {
      fill(sample, index);
      tracker.tick(sample);
      if (tracker.stepIsDue) tracker.correct();
    }
    for (let start = 0; start < STARTS_A_CYCLE; start++)
      for (const family of families) family.start(general, start % 3, ORIGINS[start % ORIGINS.length]);
  }
}
