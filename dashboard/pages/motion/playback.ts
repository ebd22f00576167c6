import { button, element } from '../../views/dom.js';
import { menu } from './fields.js';

const SPEEDS = [0.01, 0.03, 0.1, 0.25, 0.5, 1, 2, 5, 20];

/** The clock of the animation, and its controls. */
export class Playback {
  readonly element: HTMLElement;

  readonly #durationS: number;
  readonly #show: (timeS: number) => void;
  readonly #button = button('Play', () => (this.#frame === undefined ? this.#play() : this.#pause()));
  readonly #slider = element('input');
  readonly #readout = element('output');
  #timeS = 0;
  #speed = 1;
  #frame: number | undefined;

  constructor(durationS: number, show: (timeS: number) => void) {
    this.#durationS = durationS;
    this.#show = show;
    Object.assign(this.#slider, { type: 'range', min: 0, max: durationS, step: 'any', ariaLabel: 'Time' });
    this.#slider.addEventListener('input', () => this.seek(this.#slider.valueAsNumber));
    this.#button.className = 'play';
    const speeds = menu(
      'Speed',
      SPEEDS.map((speed) => [`${speed}×`, speed]),
      1,
      (speed) => (this.#speed = speed),
    );
    this.element = element('div', 'controls', this.#button, this.#slider, this.#readout, speeds);
  }

  seek(timeS: number): void {
    this.#timeS = Math.max(0, Math.min(this.#durationS, timeS));
    this.#slider.valueAsNumber = this.#timeS;
    this.#readout.value = `${this.#timeS.toFixed(3)} s`;
    this.#show(this.#timeS);
  }

  #play(): void {
    if (this.#timeS === this.#durationS) this.seek(0);
    this.#button.textContent = 'Pause';
    let lastMs: number | undefined;
    const advance = (nowMs: number): void => {
      this.seek(this.#timeS + (this.#speed * (nowMs - (lastMs ?? nowMs))) / 1000);
      lastMs = nowMs;
      if (this.#timeS < this.#durationS) this.#frame = requestAnimationFrame(advance);
      else this.#pause();
    };
    this.#frame = requestAnimationFrame(advance);
  }

  #pause(): void {
    cancelAnimationFrame(this.#frame ?? 0);
    this.#frame = undefined;
    this.#button.textContent = 'Play';
  }
}
