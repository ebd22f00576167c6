// The first release is promised to keep working. Never edit test/fixtures/released to make these pass.
import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { temporary } from '../support/cli.js';
import { publicDeclarations } from '../support/declarations.js';

/** To check the fixtures themselves, name a build of the release here. */
const PACKAGE = process.env.PLUMBLINE_PACKAGE ?? process.cwd();
const FIXTURES = 'test/fixtures/released';

const linesOf = (name: string) => readFileSync(`${FIXTURES}/${name}`, 'utf8').trim().split('\n');
const node = (cwd: string, ...args: string[]) =>
  promisify(execFile)(process.execPath, args, { cwd }).catch(({ stdout, stderr }) => {
    throw new Error(`${args.join(' ')}\n${stdout}${stderr}`);
  });
const plumbline = (cwd: string, line: string) => node(cwd, `${PACKAGE}/dist/cli/main.js`, ...line.split(' '));

test('every name that it exported is exported', () => {
  const { entries } = publicDeclarations();
  const now = entries.flatMap(({ entry, symbols }) => [...symbols.keys()].map((name) => `${entry} ${name}`));
  expect(linesOf('exports.txt').filter((line) => !now.includes(line))).toEqual([]);
});

test('a program written against it compiles strictly, and passes', async () => {
  const folder = dirname(temporary('package.json', '{ "type": "module" }'));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(PACKAGE, join(folder, 'node_modules/plumbline'));
  copyFileSync(`${FIXTURES}/program.ts`, join(folder, 'program.ts'));
  const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', lib: ['es2022'], types: [] };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['program.ts'] }));
  await node(folder, resolve('node_modules/typescript/bin/tsc'));
  expect((await node(folder, 'program.js')).stdout).toBe('passed\n');
});

test('every flag is still there, and takes a value if it did', async () => {
  const flags = linesOf('flags.txt').map((line) => /^(.*?) (--\S+)( VALUE)?$/.exec(line)!);
  const lost: string[] = [];
  for (const command of new Set(flags.map(([, name]) => name))) {
    const { stdout } = await plumbline('.', `${command} --help`);
    for (const [line, , flag, value] of flags.filter(([, name]) => name === command))
      if (
        !new RegExp(`^  (-[\\w-]+, )?${flag}${value ? '(, --\\S+)? [<[]' : '(?=\\s)(?! <)'}`, 'm').test(
          stdout,
        )
      )
        lost.push(line);
  }
  expect(lost).toEqual([]);
});

test('its command lines run', async () => {
  const folder = dirname(temporary('unused'));
  for (const line of linesOf('commands.txt')) await plumbline(folder, line);
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  expect(read('a.csv')).toMatch(/^time_s,qw,qx,qy,qz,roll_deg,pitch_deg,yaw_deg,.*bias_x.*predicted_qw/);
  expect([read('again.csv'), read('live.csv').split('\n').length]).toEqual([read('live.csv'), 42]);
});
