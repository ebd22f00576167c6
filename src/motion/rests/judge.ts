// Runs the drift filter through a motion, and decides at each candidate whether the body is at rest.
import { createVector, dot, subtractVectors, vectorLength, type Vector3 } from '../../math/vector.js';
import { meanOf } from '../still-stretches.js';
import { isGait, type Candidate } from './candidates.js';
import { GYRO_BIAS, VELOCITY, type DriftFilter, type Step } from './drift-filter.js';
import type { Integrated } from './steps.js';

export interface Verdict extends Candidate {
  isRest: boolean;
  /** The speed that the readings integrate to at its start, and the standard deviation of that, in m/s. */
  speed: number;
  speedSigma: number;
}

export interface Course {
  motion: Integrated;
  knots: readonly number[];
  steps: readonly Step[];
  candidates: readonly Candidate[];
  /** Takes every candidate for a rest. */
  trusts: boolean;
  /** The body is known to move about one place, so whatever lasts and is still is a rest. */
  staysNear: boolean;
  /** Whether a still gyro shows its bias. */
  learnsBias: boolean;
  /** The rows at the start that are known to be a rest. */
  openingRows: number;
}

/** What comes of taking a candidate for a rest. */
interface Trial extends Pick<Verdict, 'speed' | 'speedSigma'> {
  isUnaccelerated: boolean;
  hasNoSpeed: boolean;
  /** There is good reason to think so, and not merely none against it. */
  hasStopped: boolean;
  velocity: Vector3;
}

/** How far from nothing the velocity (m/s) and the acceleration (m/s²) of a resting body may truly be. */
const AT_REST = {
  still: { velocity: 0.002, acceleration: 0.005 },
  stance: { velocity: 0.01, acceleration: 0.5 },
  standing: { velocity: 0.01, acceleration: 0.05 },
};
/** A body that rests while it turns rolls about some point up to this far away, in metres. */
const PIVOT_M = 0.1;
/** What is left of the velocity in a rest keeps its direction this long, so closer observations count for less. */
const COHERENT_S = 0.2;
/** Chi-square with three degrees of freedom. Chance passes the first once in 100,000 times. */
const GATE = 25;
const STRICT_GATE = 4;
/** In m/s. Above the first, a speed must lie well within the drift to be taken for it. Above the second it never is. */
const FAST = 2;
const FASTEST_DRIFT = 10;
/** Anything may be steady for less than this by chance, so outside a gait a shorter stretch needs a velocity known to `SURE` m/s. */
const LASTING_S = 1;
const SURE = 0.15;
/** And the speed must have fallen to this share of its peak since the last rest, or be within `CREEP` m/s of nothing. */
const SLOWED_SHARE = 0.4;
const CREEP = 0.02;
/** A foot is jolted in ways that the filter does not foresee, and lifts and escalators go well beyond these. */
const IN_GAIT = { speed: 0.3, acceleration: 0.06 };
/** In rad/s: by this much a gyro's bias may differ between rests for no known reason. */
const BIAS_SLACK = 5e-4;

const NONE = createVector();

function joined(steps: readonly Step[]): Step {
  const sumOf = (part: 'force' | 'rotation'): Float64Array =>
    steps[0][part].map((_, i) => steps.reduce((sum, step) => sum + step[part][i], 0));
  return {
    durationS: steps.reduce((sum, step) => sum + step.durationS, 0),
    force: sumOf('force'),
    rotation: sumOf('rotation'),
    noise: steps[0].noise.map((_, i) => steps.reduce((sum, step) => sum + step.noise[i], 0)),
  };
}

export class Judge {
  readonly verdicts: Verdict[] = [];
  readonly #course: Course;
  readonly #filter: DriftFilter;
  /** The last steady flight: its velocity, and the filter's at its end, which by then may have drifted far. */
  #flight: { velocity: Vector3; drifted: Vector3 } | undefined;
  readonly #isGait: boolean;
  #peakSpeed = 0;
  #knot = 0;

  /** Takes `filter` from the first knot to the last. */
  constructor(course: Course, filter: DriftFilter) {
    this.#course = course;
    this.#filter = filter;
    this.#isGait = isGait(course.candidates);
    for (const candidate of course.candidates) {
      this.#advanceTo(candidate.start);
      this.#pass(candidate);
    }
    this.#advanceTo(course.knots[course.knots.length - 1]);
  }

  #advanceTo(row: number, atKnot?: () => void): void {
    while (this.#course.knots[this.#knot] < row) {
      this.#filter.advance(this.#course.steps[this.#knot++]);
      atKnot?.();
      this.#peakSpeed = Math.max(this.#peakSpeed, vectorLength(this.#filter.part(VELOCITY)));
    }
  }

  #pass(candidate: Candidate): void {
    const { knots, steps, motion, trusts, staysNear, openingRows } = this.#course;
    const filter = this.#filter;
    const isLasting = (candidate.end - candidate.start) * motion.stepS >= LASTING_S;
    const own = steps.slice(this.#knot, knots.indexOf(candidate.end - 1, this.#knot));
    const opening = joined(own.slice(0, Math.ceil(LASTING_S / own[0].durationS)));

    const { isUnaccelerated, hasNoSpeed, hasStopped, velocity, speed, speedSigma } = this.#tryAsRest(
      candidate,
      opening,
    );
    const flown = this.#velocityIfStillFlying();
    const isKnown =
      trusts || candidate.end <= openingRows || (staysNear && isLasting && candidate.kind === 'still');
    const isRest = isKnown || (isUnaccelerated && hasNoSpeed && !flown && (isLasting || hasStopped));
    this.verdicts.push({ ...candidate, isRest, speed, speedSigma });

    if (isRest) {
      this.#flight = undefined;
      this.#hold(candidate, own);
      this.#peakSpeed = 0;
    } else if (isUnaccelerated && (flown || (!hasNoSpeed && (isLasting || candidate.kind === 'standing')))) {
      this.#advanceTo(candidate.end - 1);
      this.#flight = { velocity: flown ?? velocity, drifted: filter.part(VELOCITY).slice() };
    }
  }

  #tryAsRest(candidate: Candidate, opening: Step): Trial {
    const { kind } = candidate;
    // Gravity shows the tilt first, and with it much of the velocity's drift.
    const trial = this.#filter.copy();
    const accelerationSigma = Math.max(AT_REST[kind].acceleration, this.#isGait ? IN_GAIT.acceleration : 0);
    const isUnaccelerated = trial.observeNoAcceleration(opening, accelerationSigma ** 2) <= GATE;
    const velocity = trial.part(VELOCITY).slice();
    const [speed, speedSigma] = [vectorLength(velocity), trial.sigmaOf(VELOCITY)];
    const chiSquare = trial.observe(VELOCITY, NONE, this.#velocityVariance(candidate));
    const isWithinDrift = speed <= FASTEST_DRIFT && chiSquare <= (speed > FAST ? STRICT_GATE : GATE);
    const hasSlowed = speed <= Math.max(CREEP, SLOWED_SHARE * this.#peakSpeed);
    return {
      isUnaccelerated,
      hasNoSpeed: isWithinDrift || (this.#isGait && speed <= IN_GAIT.speed),
      hasStopped: this.#isGait || (speedSigma <= SURE && hasSlowed),
      velocity,
      speed,
      speedSigma,
    };
  }

  /** After a steady flight, the body has to brake before it can rest, however uncertain its velocity has become. */
  #velocityIfStillFlying(): Vector3 | undefined {
    if (!this.#flight) return undefined;
    const { velocity, drifted } = this.#flight;
    const now = velocity.map((value, axis) => value + this.#filter.part(VELOCITY)[axis] - drifted[axis]);
    return dot(now, velocity) > dot(velocity, velocity) / 2 ? now : undefined;
  }

  /** Of the true velocity at the present knot. */
  #velocityVariance({ kind }: Candidate): number {
    const { knots, motion } = this.#course;
    const row = knots[this.#knot];
    const rate = subtractVectors(
      createVector(),
      motion.rates.subarray(3 * row, 3 * row + 3),
      this.#filter.part(GYRO_BIAS),
    );
    return AT_REST[kind].velocity ** 2 + (PIVOT_M * vectorLength(rate)) ** 2;
  }

  #hold(rest: Candidate, steps: readonly Step[]): void {
    const filter = this.#filter;
    const share = Math.max(1, COHERENT_S / steps[0].durationS);
    const observeStop = (): void => void filter.observe(VELOCITY, NONE, share * this.#velocityVariance(rest));
    const first = this.#knot;
    const bias = this.#biasSeenIn(rest, steps.length);
    observeStop();
    this.#advanceTo(rest.end - 1, () => {
      observeStop();
      if (bias) filter.observe(GYRO_BIAS, bias.means[this.#knot - first - 1], bias.variance);
    });
  }

  /** The gyro's mean over each step of a still stretch. Undefined if they show a slow turn, and not the bias. */
  #biasSeenIn(rest: Candidate, count: number): { means: Vector3[]; variance: number } | undefined {
    const { knots, motion, learnsBias } = this.#course;
    if (!learnsBias || rest.kind !== 'still' || count < 3) return undefined;
    const means = Array.from({ length: count }, (_, step) =>
      meanOf(motion.rates, { start: knots[this.#knot + step], end: knots[this.#knot + step + 1] }),
    );
    const level = meanOf(motion.rates, rest);
    const apart = (a: Vector3, b: Vector3): number =>
      vectorLength(subtractVectors(createVector(), a, b)) ** 2;
    const variance = means.reduce((sum, mean) => sum + apart(mean, level), 0) / (count - 1) + BIAS_SLACK ** 2;
    const expected = this.#filter.sigmaOf(GYRO_BIAS) ** 2 + variance / count + BIAS_SLACK ** 2;
    return apart(level, this.#filter.part(GYRO_BIAS)) <= GATE * expected ? { means, variance } : undefined;
  }
}
