import {
  Box3,
  Group,
  LoadingManager,
  Mesh,
  MeshLambertMaterial,
  MeshStandardMaterial,
  Vector3,
  type Object3D,
} from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { STLLoader } from 'three/addons/loaders/STLLoader.js';
import { messageOf } from '../../../src/errors.js';
import { button, element } from '../../views/dom.js';
import type { BodyScene } from '../../views/scene.js';
import { menu } from './fields.js';

const FIT = 0;
const UNITS: [string, number][] = [
  ['to fit', FIT],
  ['metres', 1],
  ['millimetres', 1e-3],
  ['inches', 0.0254],
];
/** The turn about x that brings the model's up to the body's z. */
const UP_AXES: [string, number][] = [
  ['z', 0],
  ['y', Math.PI / 2],
];

/** `files` also holds whatever buffers and textures a .gltf keeps beside it. */
async function parseGltf(file: File, files: readonly File[]): Promise<Object3D> {
  const urls = new Map(files.map((other) => [other.name, URL.createObjectURL(other)]));
  const manager = new LoadingManager().setURLModifier((url) => {
    if (/^(data|blob):/.test(url)) return url;
    const name = decodeURIComponent(url.split('/').at(-1) ?? '');
    const found = urls.get(name);
    if (found === undefined) throw new Error(`it needs ${name}, so choose that file along with it`);
    return found;
  });
  try {
    const { scene } = await new GLTFLoader(manager).parseAsync(await file.arrayBuffer(), '');
    // Bare metal shows only its surroundings, and this scene has none.
    scene.traverse((part) => {
      if (part instanceof Mesh && part.material instanceof MeshStandardMaterial)
        part.material.metalness = Math.min(part.material.metalness, 0.3);
    });
    return scene;
  } finally {
    for (const url of urls.values()) URL.revokeObjectURL(url);
  }
}

async function parseStl(file: File): Promise<Object3D> {
  const bytes = await file.arrayBuffer();
  // The loader believes a binary file's count of triangles, and would ask for gigabytes on a damaged one.
  const isText = /^.{0,4}solid/s.test(await file.slice(0, 9).text());
  if (
    !isText &&
    (bytes.byteLength < 84 || 84 + 50 * new DataView(bytes).getUint32(80, true) > bytes.byteLength)
  )
    throw new Error('it is cut short, or is no STL file');
  const geometry = new STLLoader().parse(bytes);
  geometry.computeVertexNormals();
  return new Mesh(geometry, new MeshLambertMaterial({ color: '#c5ccd4' }));
}

/** The user's own glTF or STL model, chosen or dropped on the scene. Its origin rides on the centre of mass. */
export class OwnModel {
  readonly controls: HTMLElement[];

  readonly #scene: BodyScene;
  readonly #onChange: () => void;
  readonly #holder = new Group();
  readonly #status = element('p', 'muted', 'glTF, GLB or STL. The file stays in your browser.');
  readonly #settings: HTMLElement[];
  /** From its origin, in its own units. 0 until there is a model. */
  #reach = 0;
  #unit = FIT;

  constructor(scene: BodyScene, onChange: () => void) {
    this.#scene = scene;
    this.#onChange = onChange;
    const picker = Object.assign(element('input'), { type: 'file', multiple: true, hidden: true });
    picker.addEventListener('change', () => {
      void this.#load([...(picker.files ?? [])]);
      picker.value = '';
    });
    scene.element.addEventListener('dragover', (event) => event.preventDefault());
    scene.element.addEventListener('drop', (event) => {
      event.preventDefault();
      void this.#load([...(event.dataTransfer?.files ?? [])]);
    });
    this.#settings = [
      menu('Size', UNITS, FIT, (unit) => {
        this.#unit = unit;
        onChange();
      }),
      menu('Body z is its', UP_AXES, 0, (turnRad) => {
        this.#holder.rotation.x = turnRad;
        scene.redraw();
      }),
    ];
    for (const setting of this.#settings) setting.hidden = true;
    this.#status.role = 'status';
    this.controls = [
      button('Load your model…', () => picker.click()),
      picker,
      ...this.#settings,
      this.#status,
    ];
  }

  /** Scales the model, to `fittedSize` unless its unit was chosen, and gives the body's size in metres. */
  resize(fittedSize: number): number {
    if (this.#reach === 0) return fittedSize;
    // The body's axes stand out a little beyond the model.
    const size = this.#unit === FIT ? fittedSize : 1.25 * this.#unit * this.#reach;
    this.#holder.scale.setScalar(size / 1.25 / this.#reach);
    return size;
  }

  async #load(files: readonly File[]): Promise<void> {
    const file = files.find(({ name }) => /\.(gltf|glb|stl)$/i.test(name));
    try {
      if (!file) throw new Error('choose a .gltf, .glb or .stl file');
      const model = await (/\.stl$/i.test(file.name) ? parseStl(file) : parseGltf(file, files));
      const { min, max } = new Box3().setFromObject(model);
      const reach = new Vector3().copy(min).negate().max(max).length();
      if (!(reach > 0 && reach < Infinity)) throw new Error('it holds no shape');
      this.#reach = reach;
      this.#scene.setModel(this.#holder.clear().add(model));
      for (const setting of this.#settings) setting.hidden = false;
      this.#status.textContent = `Showing ${file.name}.`;
      this.#onChange();
    } catch (error) {
      this.#status.textContent = `Cannot show ${(file ?? files[0])?.name ?? 'that'}: ${messageOf(error)}.`;
    }
  }
}
