import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import typescript from 'typescript';
import { expect, test } from 'vitest';
import { replay, resample } from '../../dist/api/index.js';
import { COUNTERPARTS, forReader } from '../../dist/src/option-names.js';
import { printable } from '../../dist/src/wording.js';
import { plumbline, temporary } from '../support/cli.js';
import { publicDeclarations } from '../support/declarations.js';

const UNTIMED = 'gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z\n' + '0,0,0,0,0,9.8\n'.repeat(50);
const faultOf = (work: Promise<unknown>) => work.then(String, ({ message }) => message);

test('one fault names the option in a program, and the flag on the command line', async () => {
  const inProgram = await faultOf(replay(Buffer.from(UNTIMED), () => {}));
  const { stderr } = await plumbline(['replay', '-'], UNTIMED);
  expect([inProgram, stderr]).toEqual([
    expect.stringContaining('`rateHz`'),
    expect.stringContaining('--rate-hz'),
  ]);
  expect(inProgram).not.toContain('--');
});

test('so do notices, and the errors of the core', async () => {
  const notices: string[] = [];
  const timed = Array.from({ length: 900 }, (_, row) => `${row / 100},0,0,0,0,0,9.8\n`).join('');
  await replay(Buffer.from(`time_s,gx,gy,gz,ax,ay,az\n${timed}`), () => {}, {
    rateHz: 20,
    onNotice: ({ message }) => notices.push(message),
  });
  expect(notices).toContainEqual(expect.stringContaining('`rateHz` says 20'));
  const keys = { timesS: [0, 1], quaternions: [1, 0, 0, 0, 1, 0, 0, 0] };
  expect(() => resample(keys, [0.5], { method: 'slerp', order: 3 })).toThrow("Give `method: 'polynomial'`.");
});

test('a bad unit is blamed on where it was given', async () => {
  const config = temporary('rig.yaml', 'timeUnit: msec');
  expect((await plumbline(['replay', '-', '--config', config])).stderr).toContain(
    'rig.yaml at timeUnit: there is no unit "msec"',
  );
  expect((await plumbline(['replay', '-', '--time-unit', 'msec'])).stderr).toContain(
    '--time-unit: there is no unit',
  );
});

test.for([
  ['Give --frame-a ned.', "Give `a.frame: 'ned'`."],
  ['Add --accel-unit g.', "Add `accelUnit: 'g'`."],
  ['Try --gyro-unit deg/s/131, or --no-mag.', "Try `gyroUnit: 'deg/s/131'`, or `useMagnetometer: false`."],
  [
    '--columns names 5, as in --columns ax,_,az; so.',
    "`columns` names 5, as in `columns: ['ax', '_', 'az']`; so.",
  ],
  ['Add --mount mag=x,-y,-z.', "Add `mount: ['mag=x,-y,-z']`."],
  ['--baud 9600 saves it (--rate-hz sets it).', '`baud: 9600` saves it (`rateHz` sets it).'],
  ['--format says so. --no-fill leaves them.', '`format` says so. `fill: false` leaves them.'],
  [
    'Run plumbline calibrate --sensors mag, and give --calibration.',
    'Run plumbline calibrate --sensors mag, and give `calibration`.',
  ],
  ['sudo udevadm control --reload && true', 'sudo udevadm control --reload && true'],
  [
    'Cannot read a/--topic or run--rate-hz.csv or --topic.csv.',
    'Cannot read a/--topic or run--rate-hz.csv or --topic.csv.',
  ],
])('"%s" is reworded', ([written, read]) => {
  expect(forReader(written)).toBe(read);
});

test("a user's text is never reworded, whatever it holds", async () => {
  const piece = fc.constantFrom(
    '--rate-hz',
    '--out',
    ' ',
    ' ',
    '"',
    '(',
    ', ',
    '. ',
    'plumbline ',
    'x',
    '100',
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 7 }), (pieces) => {
      const text = `a${pieces.join('')}`;
      expect(forReader(`Line 3 has ${printable(text)} in it.`)).toBe(`Line 3 has ${text} in it.`);
    }),
  );
  expect(forReader(`${printable('my --rate-hz 5" log')} needs --rate-hz, or "--rate-hz".`)).toBe(
    'my --rate-hz 5" log needs `rateHz`, or "--rate-hz".',
  );
  expect(await faultOf(replay('try --gyro-unit deg.csv', () => {}))).toContain(
    'Cannot read try --gyro-unit deg.csv:',
  );
});

test('every flag in a message of the library has an option of that name, or a counterpart', () => {
  const { checker, entries } = publicDeclarations();
  const options = new Set(
    entries
      .flatMap(({ symbols }) => [...symbols.values()])
      .filter(({ flags }) => flags & typescript.SymbolFlags.Type)
      .flatMap((symbol) => checker.getDeclaredTypeOfSymbol(symbol).getProperties())
      .map(({ name }) => name),
  );
  const unknown = new Set<string>();
  for (const name of readdirSync('src', { recursive: true, encoding: 'utf8' })) {
    if (!name.endsWith('.ts') || name === 'option-names.ts') continue;
    const visit = (node: typescript.Node): void => {
      const text =
        typescript.isStringLiteral(node) || typescript.isTemplateLiteralToken(node) ? node.text : '';
      for (const [flag] of text.matchAll(/--[a-z][a-z-]+/g)) {
        const isReworded = forReader(text).split(flag).length < text.split(flag).length;
        const option = /\w+(?=[`:]|$)/.exec(forReader(flag))?.[0];
        if (isReworded && !(flag in COUNTERPARTS) && !options.has(option))
          unknown.add(`${flag} in src/${name}`);
      }
      node.forEachChild(visit);
    };
    visit(
      typescript.createSourceFile(name, readFileSync(`src/${name}`, 'utf8'), typescript.ScriptTarget.Latest),
    );
  }
  expect([...unknown]).toEqual([]);
});
