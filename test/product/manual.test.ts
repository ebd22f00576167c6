import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { COMMANDS } from '../../cli/commands.js';
import { readConfig } from '../../src/config/config.js';
import { plumbline, temporary } from '../support/cli.js';

const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const text = (page: string) => readFileSync(page, 'utf8');
const blocks = (page: string, language: string) =>
  Array.from(text(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms')), (match) => match[1]);

test.for(PAGES.flatMap((page) => blocks(page, 'js').map((code, index) => [page, index + 1, code] as const)))(
  '%s: example %d runs',
  async ([, , code]) => {
    // The example stands in a project of its own, with the package installed.
    const script = temporary('example.mjs', code);
    mkdirSync(join(dirname(script), 'node_modules'));
    symlinkSync(process.cwd(), join(dirname(script), 'node_modules/plumbline'));
    const { stdout } = await promisify(execFile)(process.execPath, [script], { cwd: dirname(script) });
    expect(stdout).not.toMatch(/NaN|undefined|^$/);
  },
);

test('the config example loads', () => {
  expect(readConfig(temporary('rig.yaml', blocks('docs/commands.md', 'yaml')[0]))).toMatchObject({
    baud: 921600,
    mount: ['y,-x,z'],
  });
});

test('every link leads to a page and a heading that exist, and the README lists every page', () => {
  const anchors = (page: string) =>
    Array.from(text(page).matchAll(/^#+ (.*)$/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w\- ]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    Array.from(text(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g))
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(target) || (anchor !== undefined && !anchors(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
  expect(PAGES.slice(1).filter((page) => !text('README.md').includes(`(${page})`))).toEqual([]);
});

test('every npm script that the manual names exists', () => {
  const { scripts } = JSON.parse(text('package.json'));
  const named = PAGES.flatMap((page) =>
    Array.from(text(page).matchAll(/npm run ([\w:-]+)/g), (match) => match[1]),
  );
  expect(named.filter((name) => !(name in scripts))).toEqual([]);
});

describe.for(Object.keys(COMMANDS))('%s', (name) => {
  test('its help has an example, and knows every flag that the manual gives it', async () => {
    const forms =
      name === 'pose'
        ? [
            ['pose', 'interpolate'],
            ['pose', 'relative'],
          ]
        : [[name]];
    for (const form of forms) {
      const { code, stdout } = await plumbline([...form, '--help']);
      expect([code, stdout]).toEqual([0, expect.stringMatching(/Examples?:\n\s+plumbline /)]);
      const lines = PAGES.flatMap((page) => blocks(page, 'sh')).flatMap((block) =>
        block.replaceAll('\\\n', '').split('\n'),
      );
      const used = lines.flatMap(
        (line) =>
          line
            .split(`plumbline ${form.join(' ')} `)[1]
            ?.split(/[#|&]/)[0]
            .match(/--[\w-]+/g) ?? [],
      );
      expect(used.filter((flag) => !stdout.includes(flag))).toEqual([]);
    }
  });
});
