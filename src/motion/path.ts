import { InputError } from '../errors.js';
import { attitudeInFrame, FRAME_FROM_ENU, type WorldFrame } from '../math/frames.js';
import { createQuaternion, rotateVector } from '../math/quaternion.js';
import { mean } from '../math/statistics.js';
import { createVector, type Numbers } from '../math/vector.js';
import { butterworthOrder, highPass, type HighPassOptions } from './butterworth.js';
import { checkedVector } from './checks.js';
import { integrateTrapezoid } from './integration.js';
import { columnOf, readRow, writeRow } from './series.js';
import type { Stretch } from './still-stretches.js';

export interface PathOptions {
  /** Removes drift from velocity and position: one cutoff, or one for each world axis with 0 for none. */
  highPassHz?: number | readonly number[];
  highPassOrder?: number;
  /** Or chooses the cutoff and the order: motion above `passHz` is kept, and drift below `stopHz` is removed. */
  passHz?: number;
  stopHz?: number;
  /** The most that may be lost above `passHz` (0.1), and the least below `stopHz` (40), in both passes together. */
  passLossDb?: number;
  stopLossDb?: number;
  /** Of the results. The default is ENU. */
  frame?: WorldFrame;
}

const AXES = [0, 1, 2];

/** The high-pass of each world axis, if it has one. */
export function highPassesOf(options: PathOptions, rateHz: number): (HighPassOptions | undefined)[] {
  const { highPassHz = 0, highPassOrder: order, passHz, stopHz, passLossDb = 0.1, stopLossDb = 40 } = options;
  if ((passHz ?? stopHz ?? options.passLossDb ?? options.stopLossDb) === undefined) {
    const cutoffsHz = typeof highPassHz === 'number' ? AXES.map(() => highPassHz) : highPassHz;
    return Array.from(checkedVector(cutoffsHz, 'high-pass cutoffs'), (cutoffHz) =>
      cutoffHz === 0 ? undefined : { cutoffHz, rateHz, order },
    );
  }
  if (passHz === undefined || stopHz === undefined)
    throw new InputError('A filter chosen by its bands needs both --pass-hz and --stop-hz.');
  if ((options.highPassHz ?? order) !== undefined)
    throw new InputError(
      '--pass-hz and --stop-hz choose the cutoff and the order. Leave out --high-pass-hz and --high-pass-order.',
    );
  const filter = butterworthOrder({
    passHz,
    stopHz,
    passLossDb: passLossDb / 2,
    stopLossDb: stopLossDb / 2,
    rateHz,
  });
  return AXES.map(() => filter);
}

/** Turns each row of body vectors into the world, in place. */
export function rotateRows(vectors: Float64Array, quaternions: Float64Array): Float64Array {
  const [attitude, vector] = [createQuaternion(), createVector()];
  for (let row = 0; 3 * row < vectors.length; row++)
    writeRow(
      vectors,
      row,
      rotateVector(vector, readRow(attitude, quaternions, row), readRow(vector, vectors, row)),
    );
  return vectors;
}

/** Restates attitudes and series of world vectors from ENU in `frame`, in place. */
export function restate(frame: WorldFrame, quaternions: Float64Array, series: readonly Float64Array[]): void {
  const [attitude, vector] = [createQuaternion(), createVector()];
  for (let row = 0; frame !== 'enu' && 4 * row < quaternions.length; row++) {
    writeRow(quaternions, row, attitudeInFrame(attitude, readRow(attitude, quaternions, row), frame));
    for (const vectors of series)
      writeRow(vectors, row, rotateVector(vector, FRAME_FROM_ENU[frame], readRow(vector, vectors, row)));
  }
}

/**
 * A high-pass rings into the rests on both sides of a motion. Each rest is put at its mean place, and the motion
 * next to it is bent to meet that place with no speed, by a cubic that fades over `fadeRows`.
 */
function holdRests(
  travel: Float64Array,
  speeds: Float64Array,
  rests: readonly Stretch[],
  fadeRows: number,
  stepS: number,
): void {
  const bend = (edge: number, direction: 1 | -1, room: number, level: number): void => {
    const length = Math.min(fadeRows, room);
    const [offset, slope] = [level - travel[edge], -speeds[edge] * direction * length * stepS];
    for (let step = 1; step < length; step++) {
      const [row, share] = [edge + direction * step, step / length];
      travel[row] += (1 - share) ** 2 * (offset * (1 + 2 * share) + slope * share);
      speeds[row] +=
        (direction * (1 - share) * (slope * (1 - 3 * share) - 6 * offset * share)) / (length * stepS);
    }
  };
  rests.forEach(({ start, end }, index) => {
    const level = mean(travel, start, end);
    bend(start, -1, start + 1 - (rests[index - 1]?.end ?? 0), level);
    bend(end - 1, 1, (rests[index + 1]?.start ?? travel.length) + 1 - end, level);
    travel.fill(level, start, end);
    speeds.fill(0, start, end);
  });
}

/** Positions from velocities. Where an axis has a high-pass, it filters both, the velocities in place. */
export function integratePath(
  velocities: Float64Array,
  stepS: number,
  {
    origin,
    rests,
    filters,
  }: { origin: Numbers; rests: readonly Stretch[]; filters: readonly (HighPassOptions | undefined)[] },
): Float64Array {
  const positions = new Float64Array(velocities.length);
  for (const axis of AXES) {
    const filter = filters[axis];
    const speeds = columnOf(velocities, 3, axis);
    // Each is filtered once, so away from the ends the velocity stays the derivative of the position.
    const [kept, travel] = [speeds, integrateTrapezoid(speeds, stepS)].map((values) =>
      filter ? highPass(values, filter) : values,
    );
    if (filter) holdRests(travel, kept, rests, Math.ceil(filter.rateHz / filter.cutoffHz), stepS);
    for (let row = 0; row < kept.length; row++) {
      velocities[3 * row + axis] = kept[row];
      positions[3 * row + axis] = origin[axis] + travel[row];
    }
  }
  return positions;
}
