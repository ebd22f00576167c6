import { checkVersion, InputError } from '../errors.js';
import { normalizeQuaternion, type Quaternion } from '../math/quaternion.js';
import type { Bank } from './bank.js';
import { choleskyFactor } from './cholesky.js';
import { diagonal } from './error-filter.js';
import type { Hypothesis } from './hypothesis.js';
import { LAYOUT } from './state.js';
import { TRAVEL_KINDS, type TravelKind } from './travel/models.js';

export const STATE_VERSION = 1;
/** A travel model's own states are not stored. */
const SIZE = LAYOUT.MAGNETIC_SIZE;
/** A stored bias that is known this well, in rad/s, is as good as one measured at rest. */
const MEASURED_BIAS_SIGMA = 0.001;

/** The blocks by their stored names, in the order of the covariance. */
const BLOCKS = {
  tilt: [LAYOUT.TILT, 2],
  velocity: [LAYOUT.VELOCITY, 2],
  accelBias: [LAYOUT.ACCEL_BIAS, 3],
  gyroMatrix: [LAYOUT.GYRO_MATRIX, 9],
  gyroBias: [LAYOUT.GYRO_BIAS, 3],
  heading: [LAYOUT.HEADING, 1],
  earthField: [LAYOUT.EARTH_FIELD, 2],
  hardIron: [LAYOUT.HARD_IRON, 3],
  magDelay: [LAYOUT.MAG_DELAY, 1],
  disturbance: [LAYOUT.DISTURBANCE, 1],
} as const;

/** All that an estimator has learnt, as plain data that survives JSON. docs/filter.md has the units. */
export interface SavedState {
  format: 'plumbline-state';
  version: number;
  /** Body to the level frame. */
  attitude: number[];
  /** What a tare or a given heading adds to the yaw, or null if there was none. */
  anchorRad: number | null;
  /** The unit of the field states, in the magnetometer's own unit. 0 if it was never read. */
  fieldLength: number;
  /** The kind of travelling body that was believed, if any. It counts only when there is no realignment. */
  travelKind?: TravelKind;
  /** Whether a rest had shown the gyro's bias. Without this key, the covariance decides. */
  biasMeasured?: boolean;
  values: Record<keyof typeof BLOCKS, number[]>;
  /** Row by row, over the blocks of `values` in their order. */
  covariance: number[];
}

/** `attitude` is the strapdown's, which may be some samples ahead of the bank's. */
export function exportState(bank: Bank, attitude: Quaternion, anchorRad: number | null): SavedState {
  const { state, filter, biasMeasured } = bank.leader;
  const blocks = Object.entries(BLOCKS).map(([name, [first, size]]) => [
    name,
    Array.from(state.values.subarray(first, first + size)),
  ]);
  return {
    format: 'plumbline-state',
    version: STATE_VERSION,
    attitude: Array.from(attitude),
    anchorRad,
    fieldLength: state.fieldLength,
    biasMeasured,
    ...(bank.chosenKind && { travelKind: bank.chosenKind }),
    values: Object.fromEntries(blocks) as SavedState['values'],
    covariance: Array.from(
      { length: SIZE * SIZE },
      (_, cell) => filter.covariance[Math.floor(cell / SIZE) * LAYOUT.STATE_SIZE + (cell % SIZE)],
    ),
  };
}

export function importState({ state, filter, rest }: Hypothesis, saved: SavedState): void {
  normalizeQuaternion(state.levelFromBody, saved.attitude);
  state.fieldLength = saved.fieldLength;
  for (const [name, [first]] of Object.entries(BLOCKS))
    state.values.set(saved.values[name as keyof typeof BLOCKS], first);
  filter.load(saved.covariance, SIZE);
  rest.slowTurn.measured =
    saved.biasMeasured ??
    [0, 1, 2].every(
      (axis) => filter.covariance[diagonal(LAYOUT.GYRO_BIAS + axis)] < MEASURED_BIAS_SIGMA ** 2,
    );
}

function isNumbers(value: unknown, length: number): value is number[] {
  return (
    Array.isArray(value) &&
    value.length === length &&
    value.every((entry) => typeof entry === 'number' && Math.abs(entry) < 1e15)
  );
}

function isCovariance(values: number[]): boolean {
  // A state that is known exactly, such as the starting yaw, has no variance at all.
  const padded = Float64Array.from(values, (value, index) =>
    index % (SIZE + 1) === 0 ? value * (1 + 1e-6) + 1e-18 : value,
  );
  return choleskyFactor(padded, SIZE, SIZE);
}

function damagedKey(saved: Partial<SavedState>): string | undefined {
  if (!isNumbers(saved.attitude, 4) || Math.abs(Math.hypot(...saved.attitude) - 1) > 1e-3) return 'attitude';
  if (saved.anchorRad !== null && !isNumbers([saved.anchorRad], 1)) return 'anchorRad';
  if (!isNumbers([saved.fieldLength], 1) || Number(saved.fieldLength) < 0) return 'fieldLength';
  if (saved.biasMeasured !== undefined && typeof saved.biasMeasured !== 'boolean') return 'biasMeasured';
  if (saved.travelKind !== undefined && !TRAVEL_KINDS.includes(saved.travelKind)) return 'travelKind';
  for (const [name, [, size]] of Object.entries(BLOCKS)) {
    if (!isNumbers(saved.values?.[name as keyof typeof BLOCKS], size)) return `values.${name}`;
  }
  return isNumbers(saved.covariance, SIZE ** 2) && isCovariance(saved.covariance) ? undefined : 'covariance';
}

/** `origin` says where the value came from, for the message. */
export function checkSavedState(value: unknown, origin = 'The saved state'): SavedState {
  const saved = (value ?? {}) as Partial<SavedState>;
  if (saved.format !== 'plumbline-state' || typeof saved.version !== 'number') {
    throw new InputError(`${origin} is not a saved estimator state. Make one with --save-state.`);
  }
  checkVersion(saved, STATE_VERSION, origin);
  const key = damagedKey(saved);
  if (key) throw new InputError(`${origin} is damaged at ${key}. Run without it, and save the state again.`);
  return saved as SavedState;
}
