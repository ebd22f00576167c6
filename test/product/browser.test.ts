import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { describeInBrowser, newPage } from '../support/browser.js';

const PROGRAM = `
  import { Estimator } from 'plumbline/core';
  const estimator = new Estimator();
  for (let step = 0; step < 200; step++) estimator.update({ stepS: 0.01, gyro: [0, 0, 0], accel: [0, 6, 6 * Math.sqrt(3)] });
  document.title = estimator.attitude.rollPitchYawDeg()[0].toFixed(1);`;

const bundle = (contents: string) =>
  build({
    stdin: { contents, resolveDir: process.cwd() },
    bundle: true,
    write: false,
    platform: 'browser',
    metafile: true,
    logLevel: 'silent',
  });

test('all of plumbline/core bundles for a browser, with no shim and no other package', async () => {
  const { metafile, outputFiles } = await bundle(`export * from 'plumbline/core';`);
  expect(Object.keys(metafile.inputs).filter((path) => path.includes('node_modules'))).toEqual([]);
  expect(outputFiles[0].text).not.toMatch(/\b(process\.|Buffer\.|require\()/);
});

describeInBrowser('plumbline/core', () => {
  test('estimates attitude', async () => {
    const page = await newPage();
    await page.addScriptTag({ content: (await bundle(PROGRAM)).outputFiles[0].text });
    expect(await page.title()).toBe('30.0');
  });
});
