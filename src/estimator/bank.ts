import { Hypothesis, type SharedInput } from './hypothesis.js';
import { Mixture } from './mixture.js';
import { LAYOUT } from './state.js';
import type { Summary } from './summary.js';
import { Family, type Origin } from './travel/family.js';
import { TRAVEL_KINDS, type TravelKind } from './travel/models.js';
import { Upright } from './travel/upright.js';
import type { Preset, Tuning } from './tuning.js';

const { VELOCITY } = LAYOUT;

/**
 * A family's evidence is its support summed over seconds. From FIRST_WEIGHT it has a say, and at EVEN about as much
 * as the general hypothesis. With a DECISIVE lead over its rivals it is chosen, until it has fallen to DOUBTFUL. At
 * HOPELESS it is stopped. Between two that stay level, the choice falls at ENOUGH.
 */
const HOPELESS = -8;
const FIRST_WEIGHT = 0.5;
const EVEN = 1.5;
const DOUBTFUL = 5;
const DECISIVE = 8;
const ENOUGH = 40;
/** What speaks for the kind that a preset names counts this many times. */
const NAMED_GAIN = 2;
/** Until that is confirmed, it has this share of its model's tolerance. */
const NAMED_TOLERANCE = 0.6;
/** A body that starts at rest has shown so by this time, and is spared the families' first steps. */
const FIRST_LOOK_S = 0.5;
/** A family that has failed is tried again after a wait that doubles each time. */
const FIRST_WAIT_S = 2;
const LONGEST_WAIT_S = 30;
/** The wait stays at its first length while the general hypothesis finds a speed above this, which no hand keeps up: m/s. */
const URGENT_SPEED = 2;

/**
 * The Kalman filters that run side by side, and the choice between them. The general hypothesis assumes only that the
 * body goes nowhere fast. A family of travel hypotheses is tried when the motion might be theirs, and takes over as it
 * gathers evidence. A settled bank runs one filter.
 */
export class Bank {
  readonly general: Hypothesis;
  readonly families: readonly Family[];
  /** Those that are running, and their weights. */
  readonly mixture: Mixture;
  /** The last kind of body that the motion has shown this to be. */
  recognized: TravelKind | undefined;

  readonly #shared: SharedInput;
  readonly #upright = new Upright();
  /** The family that a preset names. */
  readonly #named: Family | undefined;
  /** The family that is believed until the motion speaks against it. */
  #chosen: Family | undefined;
  /** The evidence that it has found for itself. Until that confirms it, the general hypothesis and its rivals run too. */
  #ownEvidence = 0;
  #confirmed = false;
  /** The time since the alignment, and whether the body has been still ever since that or its last rest. */
  #ageS = 0;
  #awaitsMotion = false;

  constructor(shared: SharedInput, tuning: Tuning, preset: Preset) {
    this.#shared = shared;
    this.general = new Hypothesis(shared, tuning);
    // A phone or a board lies in a car either way round. An autopilot faces forwards.
    this.families =
      preset === 'handheld' || preset === 'vibration'
        ? []
        : [
            ...TRAVEL_KINDS.map((kind) => new Family(shared, tuning, kind)),
            new Family(shared, tuning, 'vehicle', true),
          ];
    this.#named = this.families.find(({ kind }) => kind === preset);
    this.mixture = new Mixture([this.general, ...this.families.flatMap(({ members }) => members)], tuning);
  }

  /** The running hypothesis with the greatest weight. */
  get leader(): Hypothesis {
    return this.mixture.leader;
  }

  get summary(): Summary {
    return this.mixture.summary;
  }

  /** The kind of body that is believed now. */
  get chosenKind(): TravelKind | undefined {
    return this.#chosen?.kind;
  }

  /** Leaves only the general hypothesis, with what the leader has learnt. The kind of body is kept for `begin`. */
  collapse(): void {
    if (this.leader !== this.general) this.general.branchFrom(this.leader);
    for (let index = 0; index < this.families.length; index++) this.families[index].stop();
    this.#ownEvidence = 0;
    this.#confirmed = false;
    this.#weigh();
  }

  /** Forgets the kind of body too, unless a preset has named it. */
  reset(): void {
    this.collapse();
    this.#chosen = this.#named;
    this.recognized = undefined;
  }

  /** Starts the chosen family from the general hypothesis, which has just been aligned, or restored as a body of some `kind`. */
  begin(origin: Origin, kind?: TravelKind): void {
    const { families } = this;
    this.#upright.restart(this.general.state.levelFromBody);
    if (kind) this.#chosen = families.find((family) => family.kind === kind);
    for (let index = 0; index < families.length; index++) {
      const family = families[index];
      family.waitS = 0;
      if (family === this.#chosen) family.start(this.general, this.#upright.axis, origin);
    }
    if (this.#chosen) this.#chosen.evidence = DECISIVE;
    this.#ageS = 0;
    this.#awaitsMotion = true;
    this.#weigh();
  }

  /** One Kalman step of every running hypothesis. */
  step(): void {
    const { mixture, families } = this;
    this.#upright.observe(this.#shared.stillness.block);
    this.#ageS += this.#shared.interval.durationS;
    this.#awaitsMotion ||= !this.#confirmed && this.general.rest.atRest;
    if (this.#awaitsMotion && this.#ageS > FIRST_LOOK_S && !this.#shared.stillness.settled) this.#startAll();
    for (let index = 0; index < mixture.count; index++) mixture.running[index].step();
    for (let index = 0; index < families.length; index++) this.#gatherEvidence(families[index]);
    this.#reviewChoice();
    if (!this.#chosen) this.#choose();
    for (let index = 0; index < families.length; index++) this.#startOrStop(families[index]);
    this.#weigh();
  }

  /** Sets the strapdown's state, and the summary, to the weighted mean of the hypotheses. */
  mix(): void {
    this.mixture.average(this.#shared.state);
  }

  /** The first motion after an alignment or a rest is the best start, before it has misled the general hypothesis. */
  #startAll(): void {
    const origin = this.general.rest.atRest ? 'rest' : 'alignment';
    this.#awaitsMotion = false;
    for (let index = 0; index < this.families.length && this.#upright.holds && !this.#confirmed; index++) {
      const family = this.families[index];
      family.waitS = 0;
      if (family.count === 0) family.start(this.general, this.#upright.axis, origin);
    }
    this.#weigh();
  }

  #gatherEvidence(family: Family): void {
    const { durationS } = this.#shared.interval;
    if (family.count === 0) {
      family.stoppedS += durationS;
      return;
    }
    family.rank();
    if (family.count === 0) {
      family.evidence = -Infinity;
      return;
    }
    const best = family.members[0];
    family.support.observe(best, best.travel, this.#confirmed ? best : this.general);
    const { value } = family.support;
    const chosen = family === this.#chosen;
    // A body that has shown its kind need not go on showing it.
    const loss = Math.min(
      0,
      value + (chosen ? family.model.tolerance * (this.#confirmed ? 1 : NAMED_TOLERANCE) : 0),
    );
    const gain = (value > 0 ? (family === this.#named ? NAMED_GAIN : 1) * value : loss) * durationS;
    // Support wipes out earlier doubts, which a filter's first seconds always raise.
    family.evidence = (gain > 0 ? Math.max(0, family.evidence) : family.evidence) + gain;
    // Only its own failure unseats the kind that a preset names. A filter that has yet to settle can fit another by chance.
    if (this.#chosen && family.kind !== this.#chosen.kind) family.evidence = Math.min(family.evidence, EVEN);
    if (!chosen) return;
    family.evidence = Math.min(family.evidence, DECISIVE);
    if (!this.#confirmed) this.#ownEvidence = Math.max(0, this.#ownEvidence + gain);
  }

  /** The family other than this one with the most evidence. */
  #rivalOf(family: Family): Family {
    const { families } = this;
    let rival = families[family === families[0] ? 1 : 0];
    for (let index = 1; index < families.length; index++)
      if (families[index] !== family && families[index].evidence > rival.evidence) rival = families[index];
    return rival;
  }

  #reviewChoice(): void {
    const chosen = this.#chosen;
    if (!chosen) return;
    const lead = this.#ownEvidence - Math.max(0, this.#rivalOf(chosen).evidence);
    if (!this.#confirmed && lead < -DOUBTFUL)
      chosen.evidence = Math.min(chosen.evidence, this.#ownEvidence, EVEN);
    if (chosen.evidence >= DOUBTFUL) {
      if (lead >= DECISIVE) this.#confirm(chosen);
      return;
    }
    if (this.#confirmed) this.#handOver(chosen);
    this.#chosen = undefined;
    this.#ownEvidence = 0;
    this.#confirmed = false;
    for (let index = 0; index < this.families.length; index++) this.families[index].waitS = 0;
  }

  /** The others take over from a family that ran alone, as when a plane leaves its runway. */
  #handOver(failing: Family): void {
    const { leader, families } = this;
    this.general.branchFrom(leader);
    for (let index = 0; index < families.length && this.#upright.holds; index++)
      if (families[index].kind !== failing.kind) families[index].start(leader, this.#upright.axis, 'motion');
  }

  #choose(): void {
    for (let index = 0; index < this.families.length && !this.#chosen; index++) {
      const family = this.families[index];
      if (family.evidence < DECISIVE) continue;
      if (family.evidence >= Math.min(ENOUGH, DECISIVE + this.#rivalOf(family).evidence))
        this.#confirm(family);
    }
  }

  #confirm(family: Family): void {
    if (this.#confirmed) return;
    this.#chosen = family;
    this.#confirmed = true;
    this.recognized = family.kind;
    family.evidence = DECISIVE;
  }

  #startOrStop(family: Family): void {
    const { rest } = this.general;
    if (family === this.#chosen) return;
    if (family.evidence < HOPELESS) {
      family.waitS = Math.min(LONGEST_WAIT_S, Math.max(FIRST_WAIT_S, 2 * family.waitS));
      family.stop();
    } else if (family.count > 0) {
      const idle = family.evidence <= 0 && rest.atRest && this.general.biasMeasured;
      if (idle || this.#confirmed) family.stop();
    } else if (!this.#confirmed && !this.#awaitsMotion && !rest.atRest && this.#isWorthTrying(family)) {
      family.start(this.general, this.#upright.axis, 'motion');
    }
  }

  #isWorthTrying(family: Family): boolean {
    const { values } = this.general.state;
    const acceleration = this.general.prediction.sustainedAcceleration;
    const urgent =
      family === this.#named || values[VELOCITY] ** 2 + values[VELOCITY + 1] ** 2 > URGENT_SPEED ** 2;
    return (
      this.#upright.holds &&
      acceleration[0] ** 2 + acceleration[1] ** 2 > family.model.notableAcceleration ** 2 &&
      family.stoppedS >= (urgent ? Math.min(FIRST_WAIT_S, family.waitS) : family.waitS)
    );
  }

  #weigh(): void {
    const { mixture, families } = this;
    mixture.count = 0;
    if (!this.#confirmed) {
      mixture.running[0] = this.general;
      mixture.weights[mixture.count++] = 1;
    }
    for (let index = 0; index < families.length; index++) {
      const { members, shares, count, evidence } = families[index];
      const weight = evidence > FIRST_WEIGHT ? Math.exp(evidence - EVEN) - Math.exp(FIRST_WEIGHT - EVEN) : 0;
      for (let member = 0; member < count; member++) {
        mixture.running[mixture.count] = members[member];
        mixture.weights[mixture.count++] = weight * shares[member];
      }
    }
    mixture.normalize();
  }
}
