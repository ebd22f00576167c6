import { element } from '../../views/dom.js';
import { COLORS } from '../../views/theme.js';

const BALL_RADIUS = 76;
const UNITS_A_DEGREE = 1.5;

function shape(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElement {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

function steps(first: number, last: number, step: number): number[] {
  return Array.from({ length: (last - first) / step + 1 }, (_, index) => first + index * step);
}

function pitchLadder(): SVGElement[] {
  return steps(-90, 90, 5).flatMap((degrees) => {
    const y = -degrees * UNITS_A_DEGREE;
    const major = degrees % 10 === 0;
    const half = degrees === 0 ? 400 : major ? 17 : 7;
    const labels = major && degrees !== 0 ? [-27, 27] : [];
    return [
      shape('path', { d: `M${-half} ${y}H${half}`, stroke: 'white', 'stroke-width': major ? 1 : 0.6 }),
      ...labels.map((x) => shape('text', { x, y, fill: 'white', 'font-size': 8 }, String(Math.abs(degrees)))),
    ];
  });
}

function compassCard(): SVGElement[] {
  return steps(0, 350, 10).map((degrees) => {
    const transform = `rotate(${degrees})`;
    if (degrees % 30 !== 0)
      return shape('path', { d: 'M0 -90v-6', stroke: COLORS.muted, 'stroke-width': 0.8, transform });
    const point = degrees % 90 === 0 ? 'NESW'[degrees / 90] : undefined;
    const style = point
      ? { fill: COLORS.text, 'font-size': 13, 'font-weight': 700 }
      : { fill: COLORS.muted, 'font-size': 9, 'font-weight': 400 };
    return shape('text', { y: -92, transform, ...style }, point ?? String(degrees));
  });
}

function bankScale(): SVGElement[] {
  return [-60, -45, -30, -20, -10, 0, 10, 20, 30, 45, 60].map((degrees) =>
    shape('path', {
      d: `M0 ${-BALL_RADIUS}v${degrees % 30 === 0 ? 8 : 4}`,
      stroke: 'white',
      transform: `rotate(${degrees})`,
    }),
  );
}

/** An artificial horizon inside a compass card. */
export class Horizon {
  readonly element: HTMLElement;

  readonly #ground = shape('rect', {
    class: 'ground',
    x: -400,
    y: 0,
    width: 800,
    height: 400,
    fill: '#6e4a2b',
    stroke: 'white',
  });
  readonly #ladder = shape('g', {}, ...pitchLadder());
  readonly #bankPointer = shape('path', { d: 'M0 -67l-4 7h8z', fill: 'white' });
  readonly #card = shape('g', {}, ...compassCard());
  readonly #heading = element('output');
  readonly #caption = element('span', 'muted');

  constructor() {
    const clip = (id: string, radius: number): SVGElement =>
      shape('clipPath', { id }, shape('circle', { r: radius }));
    const picture = shape(
      'svg',
      {
        viewBox: '-108 -114 216 222',
        role: 'img',
        'aria-label': 'Artificial horizon',
        'text-anchor': 'middle',
        'dominant-baseline': 'central',
      },
      clip('ball', BALL_RADIUS),
      clip('ladder', 58),
      shape('circle', { r: 106, fill: COLORS.page, stroke: COLORS.lineStrong }),
      shape('circle', { r: BALL_RADIUS, fill: '#2a6cab' }),
      shape('g', { 'clip-path': 'url(#ball)' }, this.#ground),
      shape('g', { 'clip-path': 'url(#ladder)' }, this.#ladder),
      shape('circle', { r: BALL_RADIUS, fill: 'none', stroke: COLORS.lineStrong, 'stroke-width': 2 }),
      ...bankScale(),
      this.#bankPointer,
      this.#card,
      shape('path', {
        d: 'M-52 0H-16v6M52 0H16v6M0 0h.01',
        fill: 'none',
        stroke: COLORS.accent,
        'stroke-width': 3.5,
        'stroke-linecap': 'round',
        'stroke-linejoin': 'round',
      }),
      shape('path', { d: 'M0 -101l-6 -11h12z', fill: COLORS.accent }),
    );
    this.element = element('div', 'horizon', element('p', 'heading', this.#caption, this.#heading), picture);
  }

  show(
    { bankDeg, climbDeg, headingDeg }: { bankDeg: number; climbDeg: number; headingDeg: number },
    relative: boolean,
  ): void {
    const outside = `rotate(${-bankDeg}) translate(0 ${climbDeg * UNITS_A_DEGREE})`;
    this.#ground.setAttribute('transform', outside);
    this.#ladder.setAttribute('transform', outside);
    this.#bankPointer.setAttribute('transform', `rotate(${-bankDeg})`);
    this.#card.setAttribute('transform', `rotate(${-headingDeg})`);
    this.#caption.textContent = relative ? 'Relative heading' : 'Heading';
    this.#heading.textContent = `${String(Math.round(headingDeg) % 360).padStart(3, '0')}°`;
  }
}
