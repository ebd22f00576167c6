import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFile, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { angleBetween, Estimator, Pipeline, smooth } from '../../dist/api/core.js';
import { readAttitudes } from '../../dist/api/index.js';
import { simulate } from '../../dist/firmware-sim/index.js';
import { describeInBrowser, newPage } from '../support/browser.js';
import { temporary } from '../support/cli.js';
import { all } from './support.js';

test.for([false, true])('a pipeline gives what replay does, bit for bit (smooth: %s)', async (smooth) => {
  const bytes = simulate({ format: 'witmotion', rateHz: 100, durationS: 6 });
  const options = { frame: 'ned', mount: ['y,-x,z'], rateHz: 100, smooth } as const;
  const attitudes: object[] = [];
  const pipeline = new Pipeline((attitude) => attitudes.push(attitude.clone()), options);
  for (let at = 0; at < bytes.length; at += 37) pipeline.push(bytes.subarray(at, at + 37));
  expect([pipeline.end().format, pipeline.end().samples]).toEqual(['witmotion', 600]);
  expect(attitudes).toEqual(await all(readAttitudes(bytes, options)));
  expect(() => pipeline.push(bytes)).toThrow(/has ended/);
});

test('a live pipeline times samples by their arrival', () => {
  const pipeline = new Pipeline(() => {}, { live: true });
  pipeline.push(Buffer.from('gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z\n'), 0);
  for (let row = 0; row < 500; row++) pipeline.push(Buffer.from('0,0,0,0,0,9.8\n'), row / 80);
  expect(pipeline.counts().rateHz).toBeCloseTo(80, 1);
});

test.for([
  [{ rateHZ: 100 }, /no option "rateHZ". Did you mean "rateHz"/],
  [{ frame: 'end' }, /frame must be one of enu, ned, nwu/],
  [{ rateHz: NaN }, /rateHz must be a number/],
  [{ gyroUnit: 'degs' }, /`gyroUnit` has no unit "degs"/],
  [{ preset: 'car' }, /preset must be one of/],
  [{ protocol: 'board.mjs' }, /only Node can load/],
  [{ calibration: { gyro: { offset: [1] } } }, /an offset of three numbers/],
] as const)('a pipeline refuses %j', ([options, message]) => {
  expect(() => new Pipeline(() => {}, options)).toThrow(message);
});

test('the smoother knows from the first reading a bias that the filter has yet to learn', () => {
  const readings = Array.from({ length: 1000 }, () => ({
    stepS: 0.01,
    gyro: [0.01, 0, 0],
    accel: [0, 4.903, 8.493],
  }));
  const attitudes = smooth(readings);
  expect(new Estimator().update(readings[0]).gyroBias[0]).toBe(0);
  expect([attitudes.length, attitudes[0].gyroBias[0]]).toEqual([1000, expect.closeTo(0.01, 3)]);
  const rolled = [Math.cos(Math.PI / 12), Math.sin(Math.PI / 12), 0, 0];
  expect(Math.max(...attitudes.map(({ quaternion }) => angleBetween(quaternion, rolled)))).toBeLessThan(
    0.003,
  );
  expect(() => smooth([{ stepS: -1, gyro: [0, 0, 0] }])).toThrow(/stepS/);
});

test('the compiler catches a mistyped unit, frame or preset, and lets any right spelling or plain string pass', () => {
  const program = `import { openSource, Pipeline, replay, type GyroUnit, type Link, type RunOptions } from 'plumbline';
    declare const text: string, count: number, options: RunOptions, sink: () => void, link: Link;
    const unit: GyroUnit = 'mdps';
    void replay('a', sink, { gyroUnit: unit, accelUnit: 'M/S²', magUnit: 'µT', timeUnit: text });
    void replay('a', sink, { gyroUnit: '°/s/16.4', accelUnit: \`g/\${count}\` });
    void openSource('sim', { ...options, gyroUnit: count ? 'dps' : 'rad/s' });
    void openSource('sim', options);
    // @ts-expect-error
    void replay('a', sink, { gyroUnit: 'degs' });
    // @ts-expect-error
    void openSource('sim', { gyroUnit: 'g', accelUnit: 'g' });
    // @ts-expect-error
    new Pipeline(sink, { timeUnit: 'msec' });
    // @ts-expect-error
    void replay('a', sink, { frame: 'end' });
    // @ts-expect-error
    void replay('a', sink, { preset: 'handhold' });
    // @ts-expect-error
    void replay('a', sink, { rateHZ: 100 });
    await using source = await openSource('sim');
    for await (const attitude of source) attitude.clone().sequence.toFixed();`;
  const folder = dirname(temporary('main.mts', program));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(process.cwd(), join(folder, 'node_modules/plumbline'));
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    target: 'es2022',
    noEmit: true,
    skipLibCheck: true,
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  const compile = [resolve('node_modules/typescript/bin/tsc')];
  expect(spawnSync(process.execPath, compile, { cwd: folder, encoding: 'utf8' })).toMatchObject({
    stdout: '',
    status: 0,
  });
});

describeInBrowser('the Web Serial example', () => {
  test('reads a stand-in port through a framing error, tares, and tells when it is unplugged', async () => {
    const server = createServer(({ url }, response) =>
      readFile(`.${url}`, (error, content) => {
        const type = url!.endsWith('.js') ? 'text/javascript' : 'text/html';
        response.writeHead(error ? 404 : 200, { 'Content-Type': type }).end(content);
      }),
    ).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    const page = await newPage();
    await page.addInitScript(() => {
      const port = {
        readable: null,
        renew: () =>
          (port.readable = new ReadableStream({ start: (controller) => (port.wire = controller) })),
        open: async (options) => ((port.baudRate = options.baudRate), port.renew()),
        close: async () => {},
      };
      Object.defineProperty(navigator, 'serial', {
        value: { requestPort: async () => (window.port = port) },
      });
    });
    await page.goto(`http://127.0.0.1:${server.address().port}/examples/web-serial/index.html`);
    await page.click('#connect');
    const set = { rollDeg: 30, pitchDeg: -10, yawDeg: 40 };
    const bytes = [...simulate({ scenario: 'rest', grade: 'ideal', set, format: 'binary', durationS: 6 })];
    const send = (from: number, to: number) =>
      page.evaluate((part) => window.port.wire.enqueue(Uint8Array.from(part)), bytes.slice(from, to));
    const shows = (text: string) => page.locator('#angles', { hasText: text }).waitFor();

    await send(0, 20_001);
    await shows('roll 30.0°, pitch -10.0°, yaw 40.0°');
    await page.evaluate(
      () => (window.port.wire.error(new DOMException('', 'FramingError')), window.port.renew()),
    );
    await send(21_000, 45_000);
    await page.click('#tare');
    await send(45_000, bytes.length);
    await shows(/pitch -10.0°, yaw -?0.0°/);
    await page.evaluate(
      () => ((window.port.readable = null), window.port.wire.error(new DOMException('', 'NetworkError'))),
    );
    await page.getByText('The port has closed.').waitFor();
    expect(await page.evaluate(() => window.port.baudRate)).toBe(115_200);
  });
});
