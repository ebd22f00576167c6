import { InputError } from '../../errors.js';
import { DEGREES_PER_RADIAN } from '../../math/angles.js';
import {
  createDualQuaternion,
  dualQuaternionFromPose,
  type DualQuaternion,
} from '../../math/dual-quaternion.js';
import { angleBetween, createQuaternion, normalizeQuaternion, rotateVector } from '../../math/quaternion.js';
import { sclerp } from '../../math/screw.js';
import { addVectors, createVector, type Numbers } from '../../math/vector.js';
import { Notices, type NoticeSink } from '../../sensors/notice.js';
import { checkChoice } from '../checks.js';
import { checkSeries, continuousQuaternions, readRow } from '../series.js';
import {
  checkInside,
  checkTimes,
  intervalAt,
  isInside,
  placeOf,
  shareOf,
  warnOfDropouts,
  type SeriesSource,
} from '../times.js';
import { multiplyBernstein } from './bernstein-product.js';
import { leastBentPivots } from './pivots.js';
import { BernsteinSpline } from './spline.js';
import { collectPoses, trustOf, type Poses, type PoseTrack } from './track.js';

export const POSE_METHODS = ['sclerp', 'tr', 'trt'] as const;
export type PoseMethod = (typeof POSE_METHODS)[number];

export interface PoseCurveOptions {
  /** By default 'tr', or 'sclerp' where the keys have no positions or 'tr' would overshoot them. */
  method?: PoseMethod;
  onNotice?: NoticeSink;
}

/** The factors of translation · rotation · translation. A TR curve lacks the last. */
interface Factors {
  world: BernsteinSpline;
  rotation: BernsteinSpline;
  body?: BernsteinSpline;
}

/** A turn between keys this near to half a turn may well have gone the other way round. */
const AMBIGUOUS_TURN_DEG = 160;
const NO_TURN = createQuaternion();
const ORIGIN = createVector();

const attitude = createQuaternion();
const position = createVector();
const arm = createVector();
const from = createDualQuaternion();
const to = createDualQuaternion();

/**
 * A motion that passes through key poses at their times.
 *
 * @example
 * const poses = new PoseCurve({ timesS, quaternions, positionsM }, { method: 'trt' }).sample([0.5, 1.5]);
 */
export class PoseCurve {
  readonly method: PoseMethod;

  readonly #source: SeriesSource;
  readonly #timesS: Float64Array;
  readonly #quaternions: Float64Array;
  readonly #positionsM: Float64Array;
  readonly #hasPositions: boolean;
  readonly #factors: Factors | undefined;

  constructor(keys: PoseTrack, { method, onNotice }: PoseCurveOptions = {}) {
    if (method !== undefined) checkChoice(method, POSE_METHODS, 'method');
    this.#source = keys.source ?? { name: 'the key poses' };
    checkTrack(keys, this.#source);
    this.#timesS = Float64Array.from(keys.timesS);
    this.#quaternions = continuousQuaternions(keys.quaternions, this.#source);
    this.#hasPositions = keys.positionsM !== undefined;
    this.#positionsM = new Float64Array(3 * keys.timesS.length);
    this.#positionsM.set(keys.positionsM ?? []);
    const notices = new Notices(onNotice);
    if (onNotice) this.#warnOfHalfTurns(notices);
    warnOfDropouts('gap-bridged', this.#timesS, this.#source, notices);

    this.method = method ?? (this.#hasPositions ? 'tr' : 'sclerp');
    this.#factors = this.method === 'sclerp' ? undefined : this.#fitFactors();
    const piece = this.#firstOvershoot();
    if (piece === undefined) return;
    const fault = `${placeOf(this.#source, piece)}: the keys' times are so uneven that the ${this.method} curve swings far beyond the keys after this one`;
    if (method === undefined) {
      this.method = 'sclerp';
      this.#factors = undefined;
      notices.inform('uneven-keys', `${fault}, so sclerp is used instead.`);
    } else {
      const message = `${fault}. Remove keys that nearly share a time, or use --method sclerp.`;
      notices.warn('curve-overshoots', message);
    }
  }

  /** The pose at a time between the first key and the last. */
  poseAt(out: DualQuaternion, timeS: number): DualQuaternion {
    if (!isInside(this.#timesS, timeS)) checkInside([timeS], this.#timesS, { name: 'the time asked for' });
    const piece = intervalAt(this.#timesS, timeS);
    const share = shareOf(this.#timesS, piece, timeS);
    if (!this.#factors) return sclerp(out, this.#key(from, piece), this.#key(to, piece + 1), share);

    const { world, rotation, body } = this.#factors;
    normalizeQuaternion(attitude, rotation.inPiece(attitude, piece, share));
    world.inPiece(position, piece, share);
    if (body) addVectors(position, position, rotateVector(arm, attitude, body.inPiece(arm, piece, share)));
    return dualQuaternionFromPose(out, attitude, position);
  }

  /** The poses at many times, such as those of `evenTimes`. Those in a dropout of the keys have `Flag.gap`. */
  sample(timesS: Numbers): Poses {
    checkInside(timesS, this.#timesS, { name: 'the times asked for' });
    const pose = createDualQuaternion();
    const poses = collectPoses(Float64Array.from(timesS), this.#hasPositions, (timeS) =>
      this.poseAt(pose, timeS),
    );
    return { ...poses, ...trustOf([{ timesS: this.#timesS, quaternions: this.#quaternions }], timesS) };
  }

  /**
   * The motion from key `piece` to the next as one Bernstein polynomial of dual quaternions, of degree 6 for TR and 9
   * for TRT. Normalising its value gives the pose.
   */
  bernsteinCoefficients(piece: number): DualQuaternion[] {
    if (!this.#factors) throw new RangeError('A sclerp curve is not a polynomial. Use the method tr or trt.');
    if (!(Number.isInteger(piece) && piece >= 0 && piece < this.#timesS.length - 1)) {
      throw new RangeError(`The curve's pieces are numbered 0 to ${this.#timesS.length - 2}, not ${piece}.`);
    }
    const { world, rotation, body } = this.#factors;
    const slide = (path: BernsteinSpline): DualQuaternion[] =>
      path.coefficients(piece).map((point) => dualQuaternionFromPose(createDualQuaternion(), NO_TURN, point));
    const turn = rotation
      .coefficients(piece)
      .map((q) => dualQuaternionFromPose(createDualQuaternion(), q, ORIGIN));
    const product = multiplyBernstein(slide(world), turn);
    return body ? multiplyBernstein(product, slide(body)) : product;
  }

  #key(out: DualQuaternion, key: number): DualQuaternion {
    readRow(attitude, this.#quaternions, key);
    return dualQuaternionFromPose(out, attitude, readRow(position, this.#positionsM, key));
  }

  #fitFactors(): Factors {
    const path = (pointsM: Float64Array): BernsteinSpline => new BernsteinSpline(this.#timesS, pointsM, 3);
    const rotation = new BernsteinSpline(this.#timesS, this.#quaternions, 4);
    if (this.method === 'tr') return { world: path(this.#positionsM), rotation };
    const { worldM, bodyM } = leastBentPivots(this.#timesS, this.#quaternions, this.#positionsM);
    return { world: path(worldM), rotation, body: path(bodyM) };
  }

  #firstOvershoot(): number | undefined {
    const factors = this.#factors;
    return factors?.rotation.firstOvershoot() ?? factors?.world.firstOvershoot();
  }

  #warnOfHalfTurns(notices: Notices): void {
    for (let key = 1; key < this.#timesS.length; key++) {
      const turnDeg = angleBetween(this.#key(from, key - 1), this.#key(to, key)) * DEGREES_PER_RADIAN;
      if (turnDeg < AMBIGUOUS_TURN_DEG) continue;
      notices.warn(
        'ambiguous-turn',
        `${placeOf(this.#source, key)}: the body turns ${turnDeg.toFixed(0)}° from the key before. The curve takes the shorter way round; add a key between them to settle which way it went.`,
      );
      return;
    }
  }
}

function checkTrack({ timesS, quaternions, positionsM }: PoseTrack, source: SeriesSource): void {
  if (timesS.length < 2) {
    throw new InputError(
      `${source.name}: too few keys. A curve needs at least 2 poses, and found ${timesS.length}.`,
    );
  }
  checkTimes(timesS, source);
  checkSeries(quaternions, timesS.length, 4, 'quaternion', source);
  if (positionsM) checkSeries(positionsM, timesS.length, 3, 'position', source);
}
