import type { Status } from '../../../src/feeds/dashboard/messages.js';
import { element } from '../../views/dom.js';

export type LinkPhase = Status['link'] | 'disconnected' | 'playing' | 'paused';

/** A phase with an explanation is one in which the picture cannot be trusted. */
const PHASES: Record<LinkPhase, [tone: string, words: string, explanation?: string]> = {
  connected: ['pass', 'Live'],
  playing: ['', 'Playing'],
  paused: ['', 'Paused'],
  starting: ['warn', 'Waiting', 'No sample has come yet.'],
  silent: ['fail', 'Stale', 'The device has stopped sending. This is the last attitude known.'],
  lost: ['fail', 'Device lost', 'It will be reopened when it is back. This is the last attitude known.'],
  closed: ['fail', 'Run ended', 'This page carries on when Plumbline runs again.'],
  disconnected: ['fail', 'Disconnected', 'Plumbline does not answer. This page reconnects by itself.'],
};

export function phaseOf({ link, samples, playback }: Status): LinkPhase {
  if (playback) return playback.playing ? 'playing' : 'paused';
  return link === 'connected' && samples === 0 ? 'starting' : link;
}

/** The badge in the header, and the banner over the scene while nothing fresh comes. */
export class LinkView {
  readonly badge = element('span');
  readonly banner = element('div');
  #phase: LinkPhase | undefined;

  constructor() {
    this.banner.role = 'alert';
    this.show('starting');
  }

  get stale(): boolean {
    return !this.banner.hidden;
  }

  show(phase: LinkPhase): void {
    // A run that said it was over explains the disconnection that follows.
    if (phase === this.#phase || (phase === 'disconnected' && this.#phase === 'closed')) return;
    const [tone, words, explanation] = PHASES[phase];
    this.#phase = phase;
    this.badge.className = `badge link ${tone}`;
    this.badge.textContent = words;
    this.banner.className = `banner ${tone}`;
    this.banner.hidden = explanation === undefined;
    this.banner.replaceChildren(element('strong', '', words), element('span', '', explanation));
    document.body.classList.toggle('stale', this.stale);
  }
}
