import { quaternionFromRotationVector } from '../../src/math/axis-angle.js';
import { createQuaternion, multiplyQuaternions, rotateVector } from '../../src/math/quaternion.js';
import { createVector, vectorLength, type Numbers } from '../../src/math/vector.js';
import type { CloudBlock } from '../../src/reports/report.js';
import { element, shortNumber } from './dom.js';
import { COLORS, FONT_FAMILY, paletteColor } from './theme.js';

const SIZE_PX = 420;
const RADIANS_PER_PX = 0.01;
const KEY_TURNS: Record<string, [number, number]> = {
  ArrowLeft: [-15, 0],
  ArrowRight: [15, 0],
  ArrowUp: [0, -15],
  ArrowDown: [0, 15],
};
/** A point is drawn in the first colour whose share of the radius it lies within. */
const BANDS = [
  { share: 0.025, color: COLORS.good },
  { share: 0.1, color: COLORS.accent },
  { share: Infinity, color: COLORS.bad },
];

/** Without perspective, so that a sphere looks round from every side. It needs no WebGL. */
export function cloudView({ title, points, radius }: CloudBlock): HTMLElement {
  const canvas = element('canvas');
  canvas.width = canvas.height = 2 * SIZE_PX;
  canvas.tabIndex = 0;
  canvas.setAttribute('aria-label', title);
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  const cloud = Array.from({ length: points.length / 3 }, (_, row) =>
    createVector(points[3 * row], points[3 * row + 1], points[3 * row + 2]),
  );
  const sizes = cloud.map(vectorLength).sort((a, b) => a - b);
  const scale = (0.92 * SIZE_PX) / Math.max(1.25 * radius, sizes[Math.floor(0.98 * sizes.length)] ?? 0);
  // To the screen's right, up and out. It starts with z up, seen from a little above.
  const view = quaternionFromRotationVector(createQuaternion(), [-1.05, -0.35, -0.55]);
  const onScreen = (point: Numbers): [number, number, number] => {
    const [right, up, out] = rotateVector(createVector(), view, point);
    return [SIZE_PX + scale * right, SIZE_PX - scale * up, out];
  };

  function stroke(color: string, path: readonly Numbers[]): void {
    pen.strokeStyle = color;
    pen.beginPath();
    for (const [x, y] of path.map(onScreen)) pen.lineTo(x, y);
    pen.stroke();
  }

  function draw(): void {
    pen.clearRect(0, 0, canvas.width, canvas.height);
    Object.assign(pen, {
      globalAlpha: 1,
      lineWidth: 2,
      font: `26px ${FONT_FAMILY}`,
      strokeStyle: COLORS.muted,
    });
    pen.beginPath();
    pen.arc(SIZE_PX, SIZE_PX, scale * radius, 0, 2 * Math.PI);
    pen.stroke();
    for (let axis = 0; axis < 3; axis++) {
      const ring = Array.from({ length: 65 }, (_, step) =>
        createVector().map((_, i) =>
          i === axis ? 0 : radius * Math.sin((step / 32 + ((i - axis + 3) % 3) / 2) * Math.PI),
        ),
      );
      stroke(COLORS.lineStrong, ring);
      const tip = createVector().fill(1.2 * radius, axis, axis + 1);
      stroke(paletteColor(axis), [createVector(), tip]);
      pen.fillStyle = paletteColor(axis);
      pen.fillText('xyz'[axis], onScreen(tip)[0] + 6, onScreen(tip)[1]);
    }
    const middle = cloud.reduce((sum, point) => sum + onScreen(point)[2], 0) / cloud.length;
    for (const point of cloud) {
      const [x, y, out] = onScreen(point);
      pen.fillStyle =
        BANDS.find(({ share }) => Math.abs(vectorLength(point) / radius - 1) <= share)?.color ?? COLORS.bad;
      pen.globalAlpha = out > middle ? 0.95 : 0.3;
      pen.fillRect(x - 2.5, y - 2.5, 5, 5);
    }
  }

  function turnBy(rightPx: number, downPx: number): void {
    const turn = quaternionFromRotationVector(createQuaternion(), [
      downPx * RADIANS_PER_PX,
      rightPx * RADIANS_PER_PX,
      0,
    ]);
    multiplyQuaternions(view, turn, view);
    draw();
  }

  canvas.addEventListener('pointerdown', ({ pointerId }) => canvas.setPointerCapture(pointerId));
  canvas.addEventListener(
    'pointermove',
    ({ buttons, movementX, movementY }) => buttons && turnBy(movementX, movementY),
  );
  canvas.addEventListener('keydown', (event) => {
    if (!(event.key in KEY_TURNS)) return;
    event.preventDefault();
    turnBy(...KEY_TURNS[event.key]);
  });
  draw();
  const caption = `Radius ${shortNumber(radius, 3)}: green is within 2.5% of it, and red over 10% off. Drag to turn.`;
  return element('figure', 'cloud', element('figcaption', '', title), canvas, element('p', 'muted', caption));
}
