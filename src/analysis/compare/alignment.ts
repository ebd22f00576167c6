// What a user says of an alignment, and what they are told of it.
import { z } from 'zod';
import { strictKeys } from '../../config/config-file.js';
import { InputError } from '../../errors.js';
import { quaternionFromMatrix } from '../../math/matrix.js';
import { createQuaternion, type Quaternion } from '../../math/quaternion.js';
import { rounded } from '../../math/rounding.js';
import { parseMounting } from '../../sensors/mounting.js';

/** Whatever is given here is not fitted. */
export interface AlignOptions {
  /** A's clock minus B's. With it, the drift is 0 unless that is given too. */
  offsetS?: number;
  /** How much faster A's clock runs than B's, in parts per million. */
  driftPpm?: number;
  /** How A's body sits on B's, written as for `mount`: "x,y,z" for no turn, "y,-x,z" or "rpy:0,0,90". */
  mounting?: string;
  /** A's yaw minus B's, anticlockwise seen from above. */
  headingOffsetDeg?: number;
  /** Also fit a tilt between the two worlds. It hides any steady error of inclination. */
  fitTilt?: boolean;
}

/** The keys of `AlignOptions`, for a program's options and a suite alike. */
export const alignSchema: z.ZodType<AlignOptions> = strictKeys({
  offsetS: z.number(),
  driftPpm: z.number().min(-200_000).max(200_000),
  mounting: z.string(),
  headingOffsetDeg: z.number(),
  fitTilt: z.boolean(),
}).partial();

/** `assumed`: the motion cannot show it. `ambiguous`: other values fit as well as this one. */
export type AlignmentBasis = 'fitted' | 'given' | 'assumed' | 'ambiguous';

export interface Alignment {
  /** A's clock minus B's at the same moment, which with a drift is `fromS`. */
  offsetS: number;
  driftPpm: number;
  /** The roll, pitch and yaw of A's body on B's. */
  mountingDeg: [number, number, number];
  /** The same turn as w, x, y, z: it takes vectors in A's axes to B's. */
  mountingQuaternion: [number, number, number, number];
  headingOffsetDeg: number;
  /** The angle between the two worlds' verticals. It stays in the errors unless `tiltRemoved`. */
  tiltDeg: number;
  tiltRemoved: boolean;
  /** Where each value came from. */
  basis: Record<'offset' | 'drift' | 'mounting' | 'heading', AlignmentBasis>;
  /** When both ran, on A's clock. */
  fromS: number;
  toS: number;
}

/** Throws if the text is no rotation of a whole body. */
export function parseBodyTurn(text: string, name = '--mounting'): Quaternion {
  try {
    if (!text.includes('=')) return quaternionFromMatrix(createQuaternion(), parseMounting([text]).gyro);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  throw new InputError(
    `${name} must be a rotation. Name each axis once, with signs that keep it right-handed, as in x,-y,-z, or give angles, as in rpy:0,0,90.`,
  );
}

/** Each part of an alignment as its name, its value, and where that came from. */
export function alignmentRows(alignment: Alignment): [string, string, string][] {
  const { offsetS, driftPpm, mountingDeg, headingOffsetDeg, tiltDeg, tiltRemoved, basis } = alignment;
  const fixed = (value: number, decimals: number): string => (rounded(value, decimals) + 0).toFixed(decimals);
  const words = {
    fitted: 'fitted',
    given: 'given',
    assumed: 'not shown by the motion',
    ambiguous: 'ambiguous',
  };
  return [
    ['clock offset', `${fixed(offsetS, 5)} s`, words[basis.offset]],
    ['clock drift', `${fixed(driftPpm, 1)} ppm`, words[basis.drift]],
    ['mounting', `rpy:${mountingDeg.map((angle) => fixed(angle, 2)).join()}`, words[basis.mounting]],
    ['heading offset', `${fixed(headingOffsetDeg, 2)}°`, words[basis.heading]],
    ['tilt between worlds', `${fixed(tiltDeg, 2)}°`, tiltRemoved ? 'fitted' : 'left in the errors'],
  ];
}
