import { Flag } from '../../../src/estimator/flags.js';
import type { Snapshot } from '../../../src/feeds/dashboard/messages.js';
import type { WorldFrame } from '../../../src/math/frames.js';
import { angleBetween, createQuaternion } from '../../../src/math/quaternion.js';
import { rollPitchYawDeg } from '../../../src/math/readable.js';
import { slerp } from '../../../src/motion/slerp.js';
import { element } from '../../views/dom.js';
import { BodyScene } from '../../views/scene.js';
import { paletteColor } from '../../views/theme.js';
import { ANGLE_NAMES, angleSigmasDeg, pilotAngles, signed } from './angles.js';
import { Horizon } from './horizon.js';

/** The picture follows the newest attitude with this lag, which hides the uneven arrival of messages. */
const LEAST_LAG_MS = 30;
const MOST_LAG_MS = 150;
/** Far less than a pixel. */
const SETTLED_RAD = 1e-4;

/** The board, the horizon and the three angles. */
export class AttitudeView {
  readonly scene: BodyScene;
  readonly instruments: HTMLElement;

  readonly #frame: WorldFrame;
  readonly #horizon = new Horizon();
  readonly #readouts = ANGLE_NAMES.map(() => ({
    value: element('output', '', '–'),
    sigma: element('span', 'muted'),
  }));
  readonly #shown = createQuaternion();
  #target: Snapshot | undefined;
  #lagMs = LEAST_LAG_MS;
  #settled = true;

  constructor(frame: WorldFrame) {
    this.#frame = frame;
    this.scene = new BodyScene(frame);
    const rows = this.#readouts.map(({ value, sigma }, axis) => {
      const name = element('span', 'chart-key', ANGLE_NAMES[axis]);
      name.style.setProperty('--tone', paletteColor(axis));
      value.ariaLabel = ANGLE_NAMES[axis];
      value.ariaLive = 'off';
      sigma.title = 'One standard deviation';
      return element('div', 'angle', name, value, sigma);
    });
    this.instruments = element(
      'section',
      'panel instruments',
      this.#horizon.element,
      element('div', 'angles', ...rows),
    );
  }

  /** With `jump`, the picture does not glide there. */
  follow(snapshot: Snapshot, jump: boolean): void {
    const stepMs = (snapshot.toS - (this.#target?.toS ?? 0)) * 1000;
    // A slow sensor needs a longer glide to look smooth.
    const slow = snapshot.fromS === snapshot.toS;
    this.#lagMs = slow ? Math.min(Math.max(stepMs, LEAST_LAG_MS), MOST_LAG_MS) : LEAST_LAG_MS;
    if (jump || !this.#target) this.#shown.set(snapshot.quaternion);
    this.#target = snapshot;
    this.#settled = false;
  }

  /** For every frame of the screen. */
  animate(elapsedMs: number): void {
    if (this.#settled || !this.#target) return;
    const { quaternion, flags } = this.#target;
    slerp(this.#shown, this.#shown, quaternion, 1 - Math.exp(-elapsedMs / this.#lagMs));
    this.#settled = angleBetween(this.#shown, quaternion) < SETTLED_RAD;
    this.scene.setPose(this.#shown);
    this.#horizon.show(
      pilotAngles(rollPitchYawDeg(this.#shown), this.#frame),
      (flags & Flag.headingUnaided) !== 0,
    );
  }

  /** The numbers are the estimate's own, with no glide. */
  showNumbers({ quaternion, tiltSigmaRad, headingSigmaRad }: Snapshot): void {
    const angles = rollPitchYawDeg(quaternion);
    const sigmas = angleSigmasDeg(angles[1], tiltSigmaRad, headingSigmaRad);
    this.#readouts.forEach(({ value, sigma }, axis) => {
      value.textContent = `${signed(angles[axis], 1)}°`;
      sigma.textContent = `±${sigmas[axis].toFixed(sigmas[axis] < 10 ? 2 : 0)}°`;
    });
  }
}
