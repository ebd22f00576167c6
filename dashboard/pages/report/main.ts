import type { Report } from '../../../src/reports/report.js';
import { element, pageData } from '../../views/dom.js';
import { headingView, sectionView } from '../../views/report-blocks.js';

const { subtitle, verdict, sections } = pageData() as Report;
const header = element(
  'header',
  '',
  headingView('h1', document.title, verdict),
  element('p', 'muted', subtitle),
);
document.body.append(element('main', 'report', header, ...sections.map(sectionView)));
