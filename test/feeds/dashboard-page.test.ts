import { createServer } from 'node:http';
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { Flag } from '../../src/estimator/flags.js';
import { describeInBrowser, newPage } from '../support/browser.js';
import { until } from '../support/cli.js';
import { DEGREE } from '../support/numbers.js';
import { fakeRecorder, liveDashboard, quarterTurns, replayDashboard } from './dashboard-support.js';
import { connect, FakeSource, openFeeds, takenPort } from './support.js';

const eventually = <Value>(read: () => Value) => expect.poll(read, { timeout: 60_000 });
const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();
const angles = async (page: Page) => (await page.locator('.angle output').allTextContents()).join(' ');

async function open(url: string, viewport = { width: 1100, height: 700 }) {
  const page = await newPage(viewport);
  await page.goto(url);
  return page;
}

/**
 * Where the body's x, y and z arrows point on the screen, in the words of the world's own labels: a line through the
 * centre keeps its direction in any perspective.
 */
function drawnDirections(page: Page) {
  return page.evaluate(() => {
    const middle = (element: Element) => {
      const { x, y, width, height } = element.getBoundingClientRect();
      return [x + width / 2, y + height / 2];
    };
    const [centreX, centreY] = middle(document.querySelector('.scene'));
    const bearing = (element: Element, [x, y] = middle(element)) => Math.atan2(y - centreY, x - centreX);
    const opposite = { East: 'West', North: 'South', Up: 'Down', West: 'East', Down: 'Up' };
    const world = [...document.querySelectorAll('.world-axis')].flatMap((label) => {
      const name = label.textContent.split(' ')[0];
      return [
        [name, bearing(label)],
        [opposite[name], bearing(label) + Math.PI],
      ];
    });
    return [...document.querySelectorAll('.body-axis')]
      .sort((first, second) => first.textContent.localeCompare(second.textContent))
      .map((label) => world.find(([, angle]) => Math.cos(angle - bearing(label)) > 0.999)?.[0])
      .join(' ');
  });
}

/** The colour that is painted a little short of each body axis's label, where its arrowhead should be. */
async function paintedArrows(page: Page) {
  const picture = (await page.screenshot()).toString('base64');
  return page.evaluate(async (data) => {
    const image = await createImageBitmap(await (await fetch(`data:image/png;base64,${data}`)).blob());
    const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
    context.drawImage(image, 0, 0);
    const scene = document.querySelector('.scene').getBoundingClientRect();
    return [...document.querySelectorAll('.body-axis')]
      .map((label) => {
        const box = label.getBoundingClientRect();
        const along = (from: number, to: number) => from + 0.8 * (to - from);
        const x = along(scene.x + scene.width / 2, box.x + box.width / 2);
        const y = along(scene.y + scene.height / 2, box.y + box.height / 2);
        const rgb = [...context.getImageData(x, y, 1, 1).data.slice(0, 3)];
        return Math.max(...rgb) > 150
          ? `${label.textContent} ${['red', 'green', 'blue'][rgb.indexOf(Math.max(...rgb))]}`
          : 'dark';
      })
      .sort();
  }, picture);
}

/** Whether the horizon shows ground at points to the left of, right of, above and below its middle. */
function groundAt(page: Page) {
  return page.evaluate(() => {
    const svg = document.querySelector('.horizon svg') as SVGSVGElement;
    const places = { left: [-64, 0], right: [64, 0], above: [0, -64], below: [0, 64] };
    return Object.keys(places)
      .filter((name) => {
        const { x, y } = new DOMPoint(...places[name]).matrixTransform(svg.getScreenCTM());
        return document.elementsFromPoint(x, y).some((element) => element.matches('.ground'));
      })
      .join(' ');
  });
}

const turn = (axis: number, degrees: number) => [
  Math.cos((degrees * DEGREE) / 2),
  ...[0, 1, 2].map((index) => (index === axis ? Math.sin((degrees * DEGREE) / 2) : 0)),
];

describeInBrowser('the dashboard', () => {
  test('draws a gyro turn of 90° about each axis the right way, in a recording that it pauses and seeks', async () => {
    const csv = quarterTurns([
      [0, 1],
      [0, -1],
      [1, 1],
      [1, -1],
      [2, 1],
    ]);
    const url = await replayDashboard(csv, { filter: 'gyro' });
    // Paused first, so that a slow browser cannot miss the whole recording.
    (await connect(url)).socket.send('{"type":"pause"}');
    const page = await open(url);
    await page.getByLabel('Speed').selectOption('0.25');
    await press(page, 'Play');
    await press(page, 'Pause');
    await page.getByRole('button', { name: 'Play' }).waitFor();
    for (const [timeS, directions] of [
      [1, 'East Up South'],
      [3, 'Down North East'],
      [5, 'North West Up'],
      [0, 'East North Up'],
    ]) {
      await page.getByLabel('Position').fill(String(timeS));
      await eventually(() => drawnDirections(page)).toBe(directions);
      if (timeS === 5) await eventually(() => angles(page)).toBe('0.0° 0.0° 90.0°');
      if (timeS === 3) await eventually(() => paintedArrows(page)).toContain('z blue');
    }
    await eventually(() => paintedArrows(page)).toEqual(['x red', 'y green', 'z blue']);
  });

  test.for([
    ['enu', 'East North Up', '090°', '060°', 'left right below'],
    ['ned', 'North East Down', '000°', '030°', 'below'],
    ['nwu', 'North West Up', '000°', '330°', 'left right below'],
  ])(
    'in %s the scene, the horizon and the heading agree with the frame',
    async ([frame, level, heading, turnedHeading, pitchedGround]) => {
      const source = new FakeSource();
      source.latest.frame = frame;
      const page = await open((await liveDashboard({ source })).url);
      const hold = (quaternion: number[]) =>
        source.publish(3, (attitude) => attitude.quaternion.set(quaternion));
      hold([1, 0, 0, 0]);
      await eventually(() => page.locator('.heading output').textContent()).toBe(heading);
      expect(await drawnDirections(page)).toBe(level);
      hold(turn(2, 30));
      await eventually(() => page.locator('.heading output').textContent()).toBe(turnedHeading);
      // A positive pitch lowers the nose where z is up, and raises it where z is down.
      hold(turn(1, 20));
      await eventually(() => groundAt(page)).toBe(pitchedGround);
      hold(turn(0, 30));
      await eventually(() => groundAt(page)).toBe('right below');
    },
  );

  test('shows σ, bias, flags and tick times, keeps text as text, and its buttons work', async () => {
    const [source, recorder] = [new FakeSource(), fakeRecorder()];
    source.name = '</script><img src=x>';
    source.latency.book({ startS: 0, endS: 1e-3 });
    const { url } = await liveDashboard({ source, recorder });
    const page = await newPage({ width: 360, height: 700 });
    const requests: string[] = [];
    page.on('request', (request) => requests.push(request.url()));
    await page.goto(url);
    source.publish(3, (attitude) => {
      Object.assign(attitude, {
        flags: Flag.magneticDisturbance,
        tiltSigmaRad: Math.SQRT2 * DEGREE,
        headingSigmaRad: 3 * DEGREE,
      });
      attitude.gyroBias[0] = -0.25 * DEGREE;
    });
    source.emit('notice', { code: 'x', level: 'warning', message: '<b>odd</b> line' });
    for (const text of [
      'Iron or a magnet is near',
      '±3.00°',
      '−0.250',
      '1 late',
      '<b>odd</b> line',
      source.name,
    ])
      await page.getByText(text).waitFor();
    expect(await page.getByText('±1.00°').count()).toBe(2);
    expect(await page.locator('img, b').count()).toBe(0);

    for (const name of ['Tare', 'Reset', 'Record', 'Stop recording']) await press(page, name);
    await page.getByText('Saved bench-1.mcap').waitFor();
    expect([source.commands, recorder.calls]).toEqual([
      [{ type: 'tare' }, { type: 'reset' }],
      [['start'], ['stop']],
    ]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    expect(requests).toEqual([url]);
  });

  test('a page from another origin can read a feed only once that origin is allowed', async () => {
    const origin = `http://127.0.0.1:${await takenPort(createServer((_, response) => response.end('Another site')))}`;
    const page = await open(origin);
    const connects = (address: string) =>
      page.evaluate(
        (url) =>
          new Promise((resolve) =>
            Object.assign(new WebSocket(url), { onopen: () => resolve(true), onerror: () => resolve(false) }),
          ),
        address,
      );
    expect(await connects((await liveDashboard()).url.replace('http', 'ws'))).toBe(false);
    expect(await connects((await openFeeds(['ws://127.0.0.1:0'])).address)).toBe(false);
    expect(await connects((await openFeeds(['ws://127.0.0.1:0'], { allowOrigins: [origin] })).address)).toBe(
      true,
    );
  });

  test('off loopback, the buttons work only with the token in the address', async () => {
    const { url, source } = await liveDashboard({ host: '0.0.0.0' });
    const { port, hash } = new URL(url);
    const page = await open(`http://127.0.0.1:${port}/`);
    await page.getByText('View only').waitFor();
    expect(await page.getByRole('button', { name: 'Reset' }).isDisabled()).toBe(true);
    await page.goto(`http://127.0.0.1:${port}/${hash}`);
    await press(page, 'Reset');
    await until(() => source.commands.length === 1);
  });

  test('says when it is stale or disconnected, and finds the next run by itself', async () => {
    const first = await liveDashboard();
    const page = await open(first.url);
    const state = () => page.locator('.link').textContent();
    first.source.publish(3);
    await eventually(state).toBe('Live');
    expect(await page.getByRole('button').allTextContents()).toEqual(['Tare', 'Reset']);
    first.source.setLink('silent');
    await page.getByRole('alert').getByText('The device has stopped sending').waitFor();

    await first.dashboard.close();
    await eventually(state).toBe('Disconnected');
    expect(await page.getByRole('button', { name: 'Tare' }).isDisabled()).toBe(true);

    const source = Object.assign(new FakeSource(), { name: 'another device' });
    await liveDashboard({ source, port: Number(new URL(first.url).port) });
    source.publish(3, (attitude) => attitude.quaternion.set(turn(0, -45)));
    await page.getByText('another device').waitFor();
    await eventually(() => angles(page)).toBe('−45.0° 0.0° 0.0°');
    expect(await page.getByRole('alert').count()).toBe(0);
    await press(page, 'Tare');
    await until(() => source.commands.length === 1);
  });
});
