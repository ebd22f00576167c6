import fc from 'fast-check';
import { expect, test } from 'vitest';
import { selfContainedPage } from '../../src/reports/page.js';
import { thinSeries } from '../../src/reports/report.js';
import { describeInBrowser, newPage } from '../support/browser.js';

test('a thinned series is short, in order, made of its own points, and keeps its ends and extremes', () => {
  fc.assert(
    fc.property(
      fc.array(fc.integer(), { minLength: 1, maxLength: 300, size: 'max' }),
      fc.integer({ min: 5, max: 50 }),
      (y, most) => {
        const thin = thinSeries(
          y.map((_, index) => index),
          y,
          most,
        );
        const [keptX, keptY] = [Array.from(thin.x), Array.from(thin.y)];
        expect(keptX.length).toBeLessThanOrEqual(most);
        expect(keptX).toEqual([...new Set(keptX)].sort((first, second) => first - second));
        expect(keptY).toEqual(keptX.map((index) => y[index]));
        expect([keptX[0], keptX.at(-1), Math.min(...keptY), Math.max(...keptY)]).toEqual([
          0,
          y.length - 1,
          Math.min(...y),
          Math.max(...y),
        ]);
      },
    ),
  );
});

test('thinning keeps a break of one sample', () => {
  const x = Float64Array.from({ length: 10_000 }, (_, index) => index);
  expect(
    thinSeries(
      x,
      x.map((value) => (value === 4321 ? NaN : value)),
      50,
    ).x,
  ).toContain(4321);
});

test('a page carries the licence of the libraries in it', () => {
  expect(selfContainedPage('report', '', { sections: [] })).toMatch(/uplot[^]*Permission is hereby granted/);
});

describeInBrowser('the report page', () => {
  test('keeps any text as text, marks verdicts, draws its charts and loads nothing', async () => {
    const text = '</script><!--<script><img src=x> $& "µ"';
    const chart = (series, y = {}) => ({ type: 'chart', title: text, x: {}, y, series });
    const blocks = [
      { type: 'text', text },
      {
        type: 'table',
        columns: [text, 'value'],
        rows: [
          { cells: [text, 0.123456], verdict: 'pass' },
          { cells: ['b', NaN], verdict: 'fail' },
        ],
      },
      chart([{ label: text, x: Float64Array.of(0, 1, 2), y: Float64Array.of(0, 1, 100), color: 1 }], {
        log: true,
      }),
      chart([{ label: 'bars', style: 'bars', x: [1], y: [5], color: 1 }]),
      chart([{ label: 'empty', x: [], y: [], color: 1 }], { log: true }),
    ];
    const page = await newPage();
    const requests: string[] = [];
    page.on('request', (request) => requests.push(request.url()));
    await page.setContent(selfContainedPage('report', text, { sections: [{ title: text, blocks }] }));

    expect([await page.title(), await page.locator('section > p').textContent()]).toEqual([text, text]);
    expect(await page.locator('td').allTextContents()).toEqual([
      text,
      '0.1235',
      '✓ pass',
      'b',
      '–',
      '✕ fail',
    ]);
    const hasGreen = () =>
      page.locator('canvas').evaluateAll((canvases: HTMLCanvasElement[]) =>
        canvases.map((canvas) => {
          const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
          return data.some(
            (green, at) => at % 4 === 1 && green > 200 && data[at - 1] < 120 && data[at + 2] > 200,
          );
        }),
      );
    await expect.poll(hasGreen, { timeout: 60_000 }).toEqual([true, true, false]);
    expect([await page.locator('img').count(), requests]).toEqual([0, []]);
  });
});
