import { BRIEF_FLAGS, Flag, FLAG_WORDS, flagNames, type FlagName } from '../../../src/estimator/flags.js';
import type { Snapshot, Status } from '../../../src/feeds/dashboard/messages.js';
import { DEGREES_PER_RADIAN } from '../../../src/math/angles.js';
import type { Notice } from '../../../src/sensors/notice.js';
import { element } from '../../views/dom.js';
import { signed } from './angles.js';

/** A flag that lasts one sample stays up long enough to be read. */
const BRIEF_FLAG_S = 2;
const NOTICES_SHOWN = 20;

const MEANINGS: Partial<Record<FlagName, [tone: string, meaning: string]>> = {
  aligning: ['warn', 'Finding level and north.'],
  atRest: ['pass', 'Still, so the gyro bias is being learnt.'],
  magneticDisturbance: ['warn', 'Iron or a magnet is near. The gyro holds the heading.'],
  headingUnaided: ['', 'No magnetometer holds the yaw, so it drifts.'],
  clipped: ['fail', 'A sensor reached the end of its range.'],
  gap: ['fail', 'Time was lost, and the attitude realigned.'],
  stale: ['fail', 'This is the last attitude known.'],
};

function flagView(tone: string, words: string, meaning: string): HTMLElement {
  return element('li', '', element('span', `badge ${tone}`, words), element('span', 'muted', meaning));
}

interface Figures {
  view: HTMLElement;
  values: HTMLElement[];
}

function figures(title: string, names: string[]): Figures {
  const values = names.map(() => element('dd', '', '–'));
  const items = names.map((name, index) => element('div', '', element('dt', '', name), values[index]));
  return { view: element('div', '', element('h3', '', title), element('dl', 'figures', ...items)), values };
}

/** The flags in plain words, the gyro's bias, the link's counts, and what Plumbline has warned of. */
export class HealthView {
  readonly element: HTMLElement;
  readonly flags = element('ul', 'flags');

  readonly #bias = figures('Gyro bias °/s', ['x', 'y', 'z']);
  readonly #counts: Figures;
  readonly #notices = element('ul', 'notices');
  #flagsShown = -1;

  constructor(countsTitle: string) {
    this.#counts = figures(countsTitle, ['rate', 'samples', 'gaps', 'skipped', 'missing', 'dropped']);
    this.element = element('section', 'panel health', this.#counts.view, this.#bias.view, this.#notices);
  }

  showEstimate(history: Snapshot[], stale: boolean): void {
    const latest = history[history.length - 1];
    let flags = latest.flags | (stale ? Flag.stale : 0);
    for (const earlier of history)
      if (earlier.toS > latest.toS - BRIEF_FLAG_S) flags |= earlier.flags & BRIEF_FLAGS;
    latest.gyroBias.forEach(
      (bias, axis) => (this.#bias.values[axis].textContent = signed(bias * DEGREES_PER_RADIAN, 3)),
    );
    if (flags === this.#flagsShown) return;
    this.#flagsShown = flags;
    const views = flagNames(flags).map((name) => {
      const [tone, meaning] = MEANINGS[name] ?? ['warn', ''];
      return flagView(tone, FLAG_WORDS[name], meaning);
    });
    this.flags.replaceChildren(
      ...(views.length > 0 ? views : [flagView('pass', 'tracking', 'No fault is flagged.')]),
    );
  }

  showCounts({ rateHz, samples, gaps, skipped, missing, dropped }: Status): void {
    const [rate, total, ...faults] = this.#counts.values;
    rate.textContent = `${rateHz.toFixed(rateHz < 1000 ? 1 : 0)} Hz`;
    total.textContent = String(samples);
    [gaps, skipped, missing, dropped].forEach((count, index) => {
      faults[index].textContent = String(count);
      faults[index].className = count > 0 ? 'warn' : '';
    });
  }

  addNotice({ level, message }: Notice): void {
    this.#notices.prepend(element('li', level === 'warning' ? 'warn' : '', message));
    this.#notices.children[NOTICES_SHOWN]?.remove();
  }

  clearNotices(): void {
    this.#notices.replaceChildren();
  }
}
