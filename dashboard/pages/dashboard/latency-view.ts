import type { Status } from '../../../src/feeds/dashboard/messages.js';
import { Chart } from '../../views/chart.js';
import { element, shortNumber } from '../../views/dom.js';

const BARS_AN_OCTAVE = 3;
const GREEN = 1,
  RED = 0;

type Latency = NonNullable<Status['latency']>;

/** Wider bars than the loop's own bins, with an edge at the budget. Each stands at its middle. */
function bars({ bins, budgetUs }: Latency): { x: number[]; y: number[] } {
  const places = bins.map(({ upToUs }) => Math.ceil(Math.log2(upToUs / budgetUs) * BARS_AN_OCTAVE - 0.1));
  const first = places[0] ?? 0;
  const y = Array.from({ length: (places.at(-1) ?? 0) - first + 1 }, () => 0);
  bins.forEach(({ count }, index) => (y[places[index] - first] += count));
  return { x: y.map((_, index) => budgetUs * 2 ** ((first + index - 0.5) / BARS_AN_OCTAVE)), y };
}

/** The histogram of tick times, against the budget. */
export class LatencyView {
  readonly element = element('section', 'panel latency');

  readonly #summary = element('p', 'muted');
  #chart: Chart | undefined;
  #budgetUs = 0;

  show(latency: Latency): void {
    const { budgetUs, medianUs, p99Us, maxUs, overruns } = latency;
    if (!this.#chart || budgetUs !== this.#budgetUs) this.#chart = this.#build(budgetUs);
    const { x, y } = bars(latency);
    const side = (late: boolean): { x: number[]; y: number[] } => ({
      x,
      y: y.map((count, index) => (x[index] > budgetUs === late ? count : 0)),
    });
    this.#chart.setData([side(false), side(true)]);
    const [median, p99, worst] = [medianUs, p99Us, maxUs].map((value) => shortNumber(value, 2));
    this.#summary.textContent = `median ${median} · p99 ${p99} · worst ${worst} · ${overruns} late`;
  }

  #build(budgetUs: number): Chart {
    const chart = new Chart({
      title: 'Tick time µs',
      x: { log: true },
      y: { log: true, min: 0.5 },
      limits: [{ axis: 'x', value: budgetUs, label: `budget ${budgetUs}` }],
      series: [
        { label: 'in time', style: 'bars', color: GREEN },
        { label: 'late', style: 'bars', color: RED },
      ],
    });
    this.#budgetUs = budgetUs;
    this.element.replaceChildren(chart.element, this.#summary);
    return chart;
  }
}
