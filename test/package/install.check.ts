import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

const ROOT = resolve(import.meta.dirname, '../..');
const scratch = mkdtempSync(join(tmpdir(), 'plumbline-package-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

// A user's shell has none of the variables that npm sets for a script.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local|command)/.test(name)),
);
const run = (cwd: string, command: string, ...args: string[]) =>
  promisify(execFile)(command, args, { cwd, env, maxBuffer: 1 << 26 });

async function install(name: string, ...what: string[]) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module", "private": true }');
  await run(folder, 'npm', 'install', '--prefer-offline', ...what);
  return folder;
}

let packed: { filename: string; files: { path: string }[] };
beforeAll(async () => {
  [packed] = JSON.parse((await run(ROOT, 'npm', 'pack', '--json', '--pack-destination', scratch)).stdout);
});

test('the tarball holds the product and nothing else', () => {
  const product =
    /^(package\.json|README\.md|LICENSE|docs\/[\w-]+\.(md|png|svg)|hil\/suites\/.*|examples\/(firmware\/plumbline_link\.h|web-serial\/index\.html|own-protocol\.mjs)|dist\/(api|cli|src|hil|firmware-sim|pages)\/.*\.(js|js\.map|d\.ts|css))$/;
  expect(
    packed.files.map(({ path }) => path).filter((path) => !product.test(path) || /\.test\./.test(path)),
  ).toEqual([]);
});

describe.for([
  ['the tarball', () => join(scratch, packed.filename)],
  ['a git URL', () => `git+${pathToFileURL(ROOT)}`],
] as const)('installed from %s', ([name, specifier]) => {
  let folder: string;
  const plumbline = (...args: string[]) => run(folder, 'npx', '--no', 'plumbline', ...args);
  beforeAll(async () => void (folder = await install(name.replaceAll(' ', '-'), specifier())));

  test('the demo runs and serves its dashboard', async () => {
    const running = plumbline(
      'run',
      'sim',
      '--dashboard',
      '--dashboard-address',
      '127.0.0.1:0',
      '--duration-s',
      '5',
    );
    const address = await new Promise<string>((found) =>
      running.child.stderr!.on(
        'data',
        (text) => /http:\/\/\S+/.test(text) && found(/http:\/\/\S+/.exec(text)![0]),
      ),
    );
    expect(await (await fetch(address)).text()).toContain('Plumbline');
    expect((await running).stderr).toContain('1000 samples');
  });

  test('a shipped suite passes', async () => {
    expect((await plumbline('hil', 'quick')).stdout).toMatch(/pass/i);
  });

  test('the library imports, with its types', async () => {
    const program = `import { Estimator, openSource, type RunStatus } from 'plumbline';
      import { createVector } from 'plumbline/core';
      import { simulate } from 'plumbline/sim';
      import type { loadSuite } from 'plumbline/hil';
      const status: RunStatus = await (await openSource('sim', { durationS: 0.1 })).finished;
      // @ts-expect-error A reading needs its step.
      const wrong = () => new Estimator().update({ gyro: createVector() });
      console.log(status.samples, typeof wrong, simulate({ durationS: 0.01, format: 'binary' }).length);`;
    writeFileSync(join(folder, 'main.ts'), program);
    // The project loads no global types of its own, so the package has to bring Node's.
    const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', types: [] };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['main.ts'] }));
    await run(folder, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'));
    expect((await run(folder, process.execPath, 'main.js')).stdout).toBe('20 function 94\n');
  });
});

test('without the optional packages, everything that does not need them works', async () => {
  const folder = await install('bare', join(scratch, packed.filename), '--omit=optional');
  const plumbline = (...args: string[]) => run(folder, 'npx', '--no', 'plumbline', ...args);
  expect([
    existsSync(join(folder, 'node_modules/node-hid')),
    readdirSync(join(folder, 'node_modules')).includes('serialport'),
  ]).toEqual([false, true]);
  expect((await plumbline('run', 'sim', '--duration-s', '0.5')).stderr).toContain('100 samples');
  await plumbline('ports');
  await plumbline('hil', 'quick', '--fast');
  await expect(plumbline('sim', '--pty')).rejects.toMatchObject({
    code: 2,
    stderr: expect.stringContaining('@lydell/node-pty'),
  });
  await expect(plumbline('run', 'hid:054c:0ce6')).rejects.toMatchObject({
    code: 2,
    stderr: expect.stringContaining('node-hid'),
  });
});
