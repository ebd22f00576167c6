// A motion as glTF 2.0: one JSON file that holds its own data.
import { FRAME_FROM_ENU } from '../math/frames.js';
import {
  conjugateQuaternion,
  createQuaternion,
  multiplyQuaternions,
  quaternionToScalarLast,
} from '../math/quaternion.js';
import { keyframesOf, pathBounds } from './keyframes.js';
import type { ReconstructedMotion } from './reconstruct.js';

const MOST_KEYS = 250_000;
const FLOAT = 5126;
const ARRAY_BUFFER = 34962;
const LINE_STRIP = 3;
const WIDTHS = { SCALAR: 1, VEC3: 3, VEC4: 4 };
/** In glTF, y is up. East stays x, and north becomes −z. */
const GLTF_FROM_ENU = createQuaternion(Math.SQRT1_2, -Math.SQRT1_2, 0, 0);
/** A box that is longest along x and thinnest along z, so that every turn shows. */
const HALF_SIDES = [0.5, 0.3, 0.12];
/** Red, green and blue for the faces at +x, +y and +z, and darker for those opposite. */
const FACE_COLORS = [
  [0.9, 0.12, 0.1],
  [0.12, 0.7, 0.2],
  [0.1, 0.3, 0.95],
];

export function toBase64(bytes: Uint8Array): string {
  const pieces: string[] = [];
  for (let at = 0; at < bytes.length; at += 8192)
    pieces.push(String.fromCharCode.apply(undefined, bytes.subarray(at, at + 8192) as unknown as number[]));
  return btoa(pieces.join(''));
}

/** Collects arrays of floats, each behind its own view and accessor. */
class Accessors {
  readonly accessors: object[] = [];
  readonly bufferViews: object[] = [];
  readonly #arrays: Float32Array[] = [];
  #byteLength = 0;

  add(values: readonly number[], type: keyof typeof WIDTHS, target?: number): number {
    const array = Float32Array.from(values);
    const width = WIDTHS[type];
    const [min, max] = [Math.min, Math.max].map((pick) => {
      const bounds = Array.from(array.subarray(0, width));
      array.forEach((value, at) => (bounds[at % width] = pick(bounds[at % width], value)));
      return bounds;
    });
    const index = this.#arrays.push(array) - 1;
    this.bufferViews.push({ buffer: 0, byteOffset: this.#byteLength, byteLength: array.byteLength, target });
    this.accessors.push({
      bufferView: index,
      componentType: FLOAT,
      count: array.length / width,
      type,
      min,
      max,
    });
    this.#byteLength += array.byteLength;
    return index;
  }

  buffer(): object {
    const bytes = new Uint8Array(this.#byteLength);
    this.#arrays.reduce((at, array) => {
      bytes.set(new Uint8Array(array.buffer), at);
      return at + array.byteLength;
    }, 0);
    return { byteLength: bytes.length, uri: `data:application/octet-stream;base64,${toBase64(bytes)}` };
  }
}

function boxAttributes(data: Accessors): object {
  const [positions, normals, colors]: number[][] = [[], [], []];
  for (const axis of [0, 1, 2]) {
    for (const side of [1, -1]) {
      // Two triangles, anticlockwise as seen from outside.
      for (const corner of [0, 1, 2, 0, 2, 3]) {
        const signs = [side, side * (corner === 1 || corner === 2 ? 1 : -1), corner >= 2 ? 1 : -1];
        positions.push(...HALF_SIDES.map((half, i) => half * signs[(i - axis + 3) % 3]));
        normals.push(...HALF_SIDES.map((_, i) => (i === axis ? side : 0)));
        colors.push(...FACE_COLORS[axis].map((value) => (side > 0 ? value : value / 4)));
      }
    }
  }
  const [POSITION, NORMAL, COLOR_0] = [positions, normals, colors].map((values) =>
    data.add(values, 'VEC3', ARRAY_BUFFER),
  );
  return { POSITION, NORMAL, COLOR_0 };
}

/** The text of a glTF file in which the node "body" moves along its path. Its child "box" stands in for your model. */
export function motionGltf(motion: ReconstructedMotion): string {
  const { timesS, quaternions, positions } = keyframesOf(motion, MOST_KEYS);
  const rotations = quaternions.map((_, at) => quaternions[at % 4 === 3 ? at - 3 : at + 1]);
  const world = conjugateQuaternion(createQuaternion(), FRAME_FROM_ENU[motion.frame]);
  quaternionToScalarLast(world, multiplyQuaternions(world, GLTF_FROM_ENU, world));
  const { bodySize } = pathBounds(positions);

  const data = new Accessors();
  const input = data.add(timesS, 'SCALAR');
  const samplers = [data.add(rotations, 'VEC4'), data.add(positions, 'VEC3')].map((output) => ({
    input,
    output,
  }));
  const channels = ['rotation', 'translation'].map((path, sampler) => ({
    sampler,
    target: { node: 1, path },
  }));
  const box = { attributes: boxAttributes(data), material: 0 };
  const path = {
    attributes: { POSITION: data.add(positions, 'VEC3', ARRAY_BUFFER) },
    mode: LINE_STRIP,
    material: 0,
  };
  return JSON.stringify({
    asset: { version: '2.0', generator: 'Plumbline' },
    scene: 0,
    scenes: [{ nodes: [0] }],
    nodes: [
      { name: 'world', rotation: Array.from(world), children: [1, 3] },
      { name: 'body', rotation: rotations.slice(0, 4), translation: positions.slice(0, 3), children: [2] },
      { name: 'box', mesh: 0, scale: [bodySize, bodySize, bodySize] },
      { name: 'path', mesh: 1 },
    ],
    meshes: [{ primitives: [box] }, { primitives: [path] }],
    materials: [{ pbrMetallicRoughness: { metallicFactor: 0, roughnessFactor: 0.7 } }],
    animations: [{ name: 'motion', samplers, channels }],
    accessors: data.accessors,
    bufferViews: data.bufferViews,
    buffers: [data.buffer()],
  });
}
