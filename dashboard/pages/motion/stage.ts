import { BufferAttribute, BufferGeometry, Line, LineBasicMaterial } from 'three';
import type { WorldFrame } from '../../../src/math/frames.js';
import { createQuaternion } from '../../../src/math/quaternion.js';
import { pathBounds } from '../../../src/motion/keyframes.js';
import { slerp } from '../../../src/motion/slerp.js';
import { intervalAt, shareOf } from '../../../src/motion/times.js';
import type { MotionPage } from '../../../src/reports/motion-page.js';
import { element } from '../../views/dom.js';
import { BodyScene } from '../../views/scene.js';
import { COLORS } from '../../views/theme.js';
import { checkbox } from './fields.js';
import { OwnModel } from './own-model.js';

function unpack(base64: string): Float32Array {
  return new Float32Array(Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)).buffer);
}

/** The body on its path, at any time of the motion. */
export class Stage {
  readonly element: HTMLElement;
  readonly controls: HTMLElement;
  readonly durationS: number;

  readonly #scene: BodyScene;
  readonly #timesS: Float32Array;
  readonly #quaternions: Float32Array;
  readonly #positions: Float32Array;
  readonly #bounds: ReturnType<typeof pathBounds>;
  readonly #path: Line;
  readonly #trail: Line;
  readonly #model: OwnModel;
  #timeS = 0;
  #inPlace = false;

  constructor(frame: WorldFrame, keys: MotionPage['keys']) {
    this.#scene = new BodyScene(frame);
    this.element = this.#scene.element;
    [this.#timesS, this.#quaternions, this.#positions] = [keys.timesS, keys.quaternions, keys.positions].map(
      unpack,
    );
    this.durationS = this.#timesS[this.#timesS.length - 1];
    this.#bounds = pathBounds(Array.from(this.#positions));

    const points = new BufferAttribute(this.#positions, 3);
    [this.#path, this.#trail] = [0.25, 1].map((opacity) => {
      const material = new LineBasicMaterial({ color: COLORS.accent, opacity, transparent: true });
      return new Line(new BufferGeometry().setAttribute('position', points), material);
    });
    this.#scene.world.add(this.#path, this.#trail);

    this.#model = new OwnModel(this.#scene, () => this.#frameView());
    const inPlace = checkbox('Attitude only', (checked) => {
      this.#inPlace = checked;
      this.#frameView();
    });
    this.controls = element('div', 'controls', inPlace, ...this.#model.controls);
    this.#frameView();
  }

  show(timeS: number): void {
    this.#timeS = timeS;
    const key = intervalAt(this.#timesS, timeS);
    const share = shareOf(this.#timesS, key, timeS);
    const attitude = slerp(
      createQuaternion(),
      this.#quaternions.subarray(4 * key),
      this.#quaternions.subarray(4 * key + 4),
      share,
    );
    const position = [0, 1, 2].map(
      (axis) => (1 - share) * this.#positions[3 * key + axis] + share * this.#positions[3 * key + 3 + axis],
    );
    this.#trail.geometry.setDrawRange(0, key + 1);
    this.#scene.setPose(attitude, this.#inPlace ? undefined : position);
  }

  /** Takes in the whole path and the body, or the body alone. */
  #frameView(): void {
    const { centre, radius, bodySize } = this.#bounds;
    const size = this.#model.resize(bodySize);
    this.#path.visible = this.#trail.visible = !this.#inPlace;
    if (this.#inPlace) this.#scene.lookAt([0, 0, 0], size);
    else this.#scene.lookAt(centre, Math.max(radius, size), size);
    this.show(this.#timeS);
  }
}
