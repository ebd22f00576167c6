import {
  WINDOW_S,
  type PageCommand,
  type ServerMessage,
  type Setup,
  type Snapshot,
} from '../../../src/feeds/dashboard/messages.js';
import { element, pageData } from '../../views/dom.js';
import { AttitudeView } from './attitude-view.js';
import { Connection } from './connection.js';
import { liveControls, playbackControls } from './controls.js';
import { CoverageView } from './coverage-view.js';
import { HealthView } from './health-view.js';
import { LatencyView } from './latency-view.js';
import { LinkView, phaseOf, type LinkPhase } from './link-view.js';
import { Plots } from './plots.js';
import './dashboard.css';

/** Plots and numbers are redrawn less often than the board. */
const REDRAW_MS = 45;

const setup = pageData() as Setup;
const send = (command: PageCommand): void => connection.send(command);
const attitude = new AttitudeView(setup.frame);
const plots = new Plots();
const health = new HealthView(setup.mode === 'live' ? 'Link' : 'Whole recording');
const latency = new LatencyView();
const coverage = new CoverageView();
const link = new LinkView();
const controls = setup.mode === 'live' ? liveControls(send) : playbackControls(send);
const clock = element('span');

let history: Snapshot[] = [];
let changed = false;

function layOut(): void {
  const title = element('h1', '', 'Plumbline');
  const header = element(
    'header',
    '',
    title,
    link.badge,
    element('span', 'muted source', setup.source),
    controls.element,
  );
  const caption = element(
    'p',
    'muted caption',
    element('span', '', `Body to ${setup.frame.toUpperCase()}`),
    clock,
  );
  const stage = element('section', 'panel stage', attitude.scene.element, caption, health.flags, link.banner);
  const side = element(
    'div',
    'side',
    coverage.element,
    health.element,
    setup.mode === 'live' ? latency.element : undefined,
  );
  controls.element.disabled = true;
  document.body.append(
    element('main', 'dashboard', header, stage, attitude.instruments, side, plots.element),
  );
}

function addSnapshots(snapshots: Snapshot[], replace: boolean): void {
  const latest = snapshots.at(-1);
  if (replace) history = [];
  if (!latest) return;
  history = [...history, ...snapshots].filter(({ toS }) => toS >= latest.toS - WINDOW_S);
  attitude.follow(latest, replace);
}

function receive(message: ServerMessage): void {
  changed ||= message.type === 'snapshots';
  switch (message.type) {
    case 'hello':
      if (JSON.stringify(message.setup) !== JSON.stringify(setup)) location.reload();
      controls.element.disabled = !message.mayCommand;
      health.clearNotices();
      if (!message.mayCommand)
        warn('View only. For the buttons, open the full address that Plumbline printed.');
      return;
    case 'snapshots':
      return addSnapshots(message.snapshots, message.replace);
    case 'status':
      showPhase(phaseOf(message.status));
      controls.show(message.status);
      health.showCounts(message.status);
      coverage.show(message.status.calibration);
      latency.element.hidden = message.status.calibration !== undefined;
      if (message.status.latency && !document.hidden) latency.show(message.status.latency);
      return;
    case 'notice':
      return health.addNotice(message.notice);
    case 'refusal':
      return warn(message.message);
  }
}

function warn(message: string): void {
  health.addNotice({ code: 'dashboard', level: 'warning', message });
}

function showPhase(phase: LinkPhase): void {
  const wasStale = link.stale;
  link.show(phase);
  changed ||= link.stale !== wasStale;
}

function redraw(): void {
  const latest = history.at(-1);
  if (!latest) return;
  clock.textContent = `t = ${latest.timeS.toFixed(2)} s`;
  attitude.showNumbers(latest);
  health.showEstimate(history, link.stale);
  plots.show(history);
}

function animate(previousMs: number, redrawnMs: number): void {
  requestAnimationFrame((nowMs) => {
    const due = changed && nowMs - redrawnMs >= REDRAW_MS;
    animate(nowMs, due ? nowMs : redrawnMs);
    attitude.animate(nowMs - previousMs);
    if (!due) return;
    changed = false;
    redraw();
  });
}

layOut();
animate(0, 0);
const connection = new Connection(receive, () => {
  controls.element.disabled = true;
  showPhase('disconnected');
});
