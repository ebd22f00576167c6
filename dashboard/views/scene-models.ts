import {
  BoxGeometry,
  ConeGeometry,
  CylinderGeometry,
  Group,
  Mesh,
  MeshBasicMaterial,
  MeshLambertMaterial,
  Vector3,
  type BufferGeometry,
  type Object3D,
} from 'three';
import { CSS2DObject } from 'three/addons/renderers/CSS2DRenderer.js';
import { element } from './dom.js';
import { COLORS, paletteColor } from './theme.js';

type Triple = [number, number, number];

function part(geometry: BufferGeometry, color: string, at: Triple): Mesh {
  const mesh = new Mesh(geometry, new MeshLambertMaterial({ color }));
  mesh.position.set(...at);
  return mesh;
}

/** A breakout board about one and a half units long, with its parts on the +z face and its connector at the -x end. */
export function createBoard(): Object3D {
  const [green, black, metal, gold] = ['#1c6b62', '#1a1d22', '#c5ccd4', '#e0b552'];
  const box = (size: Triple, color: string, x: number, y: number): Mesh =>
    part(new BoxGeometry(...size), color, [x, y, 0.02 + size[2] / 2]);
  const pad = (radius: number, color: string, x: number, y: number, height: number): Mesh =>
    part(new CylinderGeometry(radius, radius, height, 16).rotateX(Math.PI / 2), color, [x, y, 0]);
  const board = new Group().add(
    part(new BoxGeometry(1.2, 0.76, 0.04), green, [0, 0, 0]),
    box([0.22, 0.22, 0.04], black, 0, 0),
    box([0.2, 0.24, 0.085], metal, -0.53, 0),
    box([0.13, 0.13, 0.03], black, 0.3, -0.16),
    box([0.11, 0.06, 0.03], metal, 0.3, 0.17),
    ...[-0.14, -0.05, 0.05, 0.14].map((y) => box([0.06, 0.035, 0.025], '#b99a72', -0.26, y)),
  );
  for (const y of [-0.31, 0.31]) {
    for (let pin = -4; pin <= 4; pin++) board.add(pad(0.026, gold, pin * 0.09, y, 0.044));
    for (const x of [-0.52, 0.52])
      board.add(pad(0.05, gold, x, y * 0.95, 0.044), pad(0.03, black, x, y * 0.95, 0.048));
  }
  board.scale.setScalar(1.25);
  return new Group().add(board);
}

function labelledArrow(
  axis: number,
  length: number,
  radius: number,
  color: string,
  label: HTMLElement,
): Object3D {
  const material = new MeshBasicMaterial({ color });
  const head = 0.05 + 4 * radius;
  const text = new CSS2DObject(label);
  text.position.y = length + (label.textContent.length > 1 ? 0.2 : 0.1);
  // three.js builds cylinders and cones along y.
  const arrow = new Group().add(
    new Mesh(
      new CylinderGeometry(radius, radius, length - head).translate(0, (length - head) / 2, 0),
      material,
    ),
    new Mesh(new ConeGeometry(head / 3, head).translate(0, length - head / 2, 0), material),
    text,
  );
  arrow.quaternion.setFromUnitVectors(new Vector3(0, 1, 0), new Vector3().setComponent(axis, 1));
  return arrow;
}

export function createBodyAxes(): Object3D {
  const arrows = ['x', 'y', 'z'].map((name, axis) => {
    const label = element('span', 'body-axis', name);
    label.style.color = paletteColor(axis);
    return labelledArrow(axis, 1.12, 0.014, paletteColor(axis), label);
  });
  return new Group().add(...arrows);
}

export function createWorldAxes(names: readonly string[]): Object3D {
  return new Group().add(
    ...names.map((name, axis) =>
      labelledArrow(axis, 1.22, 0.004, COLORS.muted, element('span', 'world-axis', name)),
    ),
  );
}
