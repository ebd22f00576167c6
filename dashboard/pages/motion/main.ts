import type { MotionPage } from '../../../src/reports/motion-page.js';
import { Chart } from '../../views/chart.js';
import { element, pageData } from '../../views/dom.js';
import { headingView, sectionView } from '../../views/report-blocks.js';
import './motion.css';
import { Playback } from './playback.js';
import { Stage } from './stage.js';

const { subtitle, frame, keys, histories, before, after } = pageData() as MotionPage;
const stage = new Stage(frame, keys);
const charts = histories.map(
  (block) => new Chart({ ...block, onPick: (timeS) => playback.seek(timeS) }, block.series),
);
const playback = new Playback(stage.durationS, (timeS) => {
  stage.show(timeS);
  for (const chart of charts) chart.markX(timeS);
});

const header = element('header', '', headingView('h1', document.title), element('p', 'muted', subtitle));
const player = element('section', 'panel player', stage.element, playback.element, stage.controls);
const plots = element(
  'section',
  'panel report-section',
  headingView('h2', 'Histories'),
  element(
    'p',
    'muted',
    'Click a plot to move the playback there. Drag to zoom in, and double-click to zoom out.',
  ),
  ...charts.map((chart) => chart.element),
);
const results = element('div', 'results', plots, ...after.map(sectionView));
document.body.append(
  element(
    'main',
    'report motion',
    header,
    ...before.map(sectionView),
    element('div', 'columns', player, results),
  ),
);
playback.seek(0);
