import {
  DirectionalLight,
  Group,
  HemisphereLight,
  PerspectiveCamera,
  PolarGridHelper,
  Scene,
  Vector3,
  WebGLRenderer,
  type Object3D,
} from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { CSS2DRenderer } from 'three/addons/renderers/CSS2DRenderer.js';
import { FRAME_FROM_ENU, type WorldFrame } from '../../src/math/frames.js';
import { directionsOf } from '../../src/math/readable.js';
import { element } from './dom.js';
import { createBoard, createBodyAxes, createWorldAxes } from './scene-models.js';
import { COLORS } from './theme.js';

/** From the south-south-east and above, so that east is to the right, north is away, and no axis hides another. */
const VIEWPOINT = new Vector3(0.5, -1, 0.55).normalize();
const FIELD_OF_VIEW_DEG = 30;

function createRenderer(): WebGLRenderer | undefined {
  try {
    return new WebGLRenderer({ antialias: true, alpha: true });
  } catch {
    return undefined;
  }
}

/**
 * A body with its axes, among the world's axes, filling `element`. Up is up on the screen in every frame. Dragging
 * turns the view, and a double click restores it. It draws only when something has changed.
 */
export class BodyScene {
  readonly element = element('div', 'scene');
  /** Has the world frame's coordinates. Add paths and markers to it, and then call `redraw`. */
  readonly world = new Group();

  readonly #scene = new Scene();
  readonly #camera = new PerspectiveCamera(FIELD_OF_VIEW_DEG);
  readonly #renderer = createRenderer();
  readonly #labels = new CSS2DRenderer({ element: element('div', 'scene-labels') });
  readonly #controls: OrbitControls;
  readonly #body = new Group();
  readonly #bodyAxes = createBodyAxes();
  readonly #worldAxes: Object3D;
  readonly #grid = new PolarGridHelper(1.22, 12, 3, 96, COLORS.lineStrong, COLORS.lineStrong);
  readonly #board = createBoard();
  #model = this.#board;
  #drawPending = false;

  constructor(frame: WorldFrame) {
    const [w, x, y, z] = FRAME_FROM_ENU[frame];
    this.world.quaternion.set(x, y, z, w).invert();
    this.#worldAxes = createWorldAxes(
      directionsOf(frame).map((word, axis) => `${word[0].toUpperCase()}${word.slice(1)} (${'XYZ'[axis]})`),
    );
    // Under NED a level body has z down, and it should not look upside down.
    if (frame === 'ned') this.#board.rotation.x = Math.PI;
    this.#grid.rotation.x = Math.PI / 2;
    // Drawn first and without depth, so that its lines never cross the body.
    this.#grid.renderOrder = -1;
    Object.assign(this.#grid.material, { depthWrite: false });
    this.world.add(this.#grid, this.#worldAxes, this.#body.add(this.#bodyAxes, this.#model));

    const [sky, lamp] = [
      new HemisphereLight('#ffffff', '#a5afbd', 1.7),
      new DirectionalLight('#ffffff', 1.6),
    ];
    sky.position.set(0, 0, 1);
    lamp.position.set(1, -2, 3);
    this.#scene.add(this.world, sky, lamp);

    this.#camera.up.set(0, 0, 1);
    this.#controls = new OrbitControls(this.#camera, this.element);
    this.#controls.addEventListener('change', () => this.redraw());
    this.element.addEventListener('dblclick', () => this.#controls.reset());
    if (this.#renderer) this.element.append(this.#renderer.domElement, this.#labels.domElement);
    else
      this.element.append(
        element('p', 'muted', 'The 3D view needs WebGL, which this browser has turned off.'),
      );
    new ResizeObserver(() => this.#resize()).observe(this.element);
    this.lookAt([0, 0, 0], 1);
  }

  /** `quaternion` is body to world, scalar first. */
  setPose(quaternion: ArrayLike<number>, position: ArrayLike<number> = [0, 0, 0]): void {
    this.#body.quaternion.set(quaternion[1], quaternion[2], quaternion[3], quaternion[0]);
    this.#body.position.fromArray(position);
    this.redraw();
  }

  /** Shows this, in body axes and the world's units, in place of the board. */
  setModel(model: Object3D): void {
    this.#body.remove(this.#model).add(model);
    this.#model = model;
    this.redraw();
  }

  /** Fits a sphere of the world into the view. The board and the body's axes become `bodySize` long. */
  lookAt(centre: ArrayLike<number>, radius: number, bodySize = radius): void {
    for (const object of [this.#grid, this.#worldAxes]) object.scale.setScalar(radius);
    for (const object of [this.#board, this.#bodyAxes]) object.scale.setScalar(bodySize);
    const { target } = this.#controls;
    target.fromArray(centre).applyQuaternion(this.world.quaternion);
    this.#camera.position.copy(target).addScaledVector(VIEWPOINT, 5.7 * radius);
    this.#camera.near = radius / 50;
    this.#camera.far = radius * 200;
    this.#camera.updateProjectionMatrix();
    this.#controls.update();
    this.#controls.saveState();
    this.redraw();
  }

  /** Draws once, as soon as the running script is done. */
  redraw(): void {
    if (this.#drawPending) return;
    this.#drawPending = true;
    queueMicrotask(() => {
      this.#drawPending = false;
      this.#renderer?.render(this.#scene, this.#camera);
      this.#labels.render(this.#scene, this.#camera);
    });
  }

  #resize(): void {
    const { clientWidth: width, clientHeight: height } = this.element;
    if (width === 0 || height === 0) return;
    this.#renderer?.setPixelRatio(Math.min(devicePixelRatio, 2));
    this.#renderer?.setSize(width, height);
    this.#labels.setSize(width, height);
    this.#camera.aspect = width / height;
    // The field of view is vertical, so a narrow window would cut off the sides.
    const halfHeight = Math.tan((FIELD_OF_VIEW_DEG * Math.PI) / 360) / Math.min(1, this.#camera.aspect / 1.1);
    this.#camera.fov = (Math.atan(halfHeight) * 360) / Math.PI;
    this.#camera.updateProjectionMatrix();
    this.redraw();
  }
}
