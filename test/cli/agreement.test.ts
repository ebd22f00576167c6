// What every command does alike: it loses no file, puts JSON in one place, and explains a slip.
import { spawnSync } from 'node:child_process';
import {
  closeSync,
  existsSync,
  lstatSync,
  openSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { simulate } from '../../firmware-sim/device.js';
import { checkOptions, readConfig } from '../../src/config/config.js';
import { MAIN, parseCsv, start, temporary, until } from '../support/cli.js';

const STILL = Buffer.from(simulate({ scenario: 'rest', durationS: 6, rateHz: 50, truth: true })).toString();
const FILES = {
  'imu.csv': STILL,
  'keys.csv': 'time_s,qw,qx,qy,qz,pos_x,pos_y,pos_z\n0,1,0,0,0,0,0,0\n1,1,0,0,0,1,0,0\n',
  'header.csv': STILL.slice(0, STILL.indexOf('\n') + 1),
  'old.csv': 'the last good run\n',
  'board.json': readFileSync('test/fixtures/calibration-v1.json', 'utf8'),
  'state.json': readFileSync('test/fixtures/state-v1.json', 'utf8'),
  'turned.yaml': 'mount: x,-y,-z\n',
  'named.yaml': 'calibration: board.json\ninitialState: state.json\nframe: NED\n',
  'suite.yaml':
    'cases: [{ name: a, source: { sim: rest, durationS: 1 }, config: turned.yaml, checks: { frames: { lost: 0 } } }]',
};

/** A folder with the files above. A line may end in "< FILE". */
function desk() {
  const folder = dirname(temporary('desk'));
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);
  const run = (line: string) => {
    const [words, input] = line.split(' < ');
    const stdin = input ? openSync(join(folder, input), 'r') : 'ignore';
    const result = spawnSync(process.execPath, [MAIN, ...words.split(' ')], {
      cwd: folder,
      stdio: [stdin, 'pipe', 'pipe'],
      encoding: 'utf8',
    });
    if (stdin !== 'ignore') closeSync(stdin);
    return result;
  };
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  const contents = () => Object.fromEntries(readdirSync(folder).map((name) => [name, read(name)]));
  return { folder, run, read, contents };
}

test.for([
  ['run - --out imu.csv < imu.csv', '--out imu.csv would overwrite an input'],
  ['doctor - --out imu.csv < imu.csv', 'would overwrite an input'],
  ['convert imu.csv --calibration board.json --out board.json', 'would overwrite an input'],
  ['score imu.csv --initial-state state.json --out state.json', 'would overwrite an input'],
  ['replay imu.csv --config named.yaml --out board.json', 'would overwrite an input'],
  ['noise imu.csv --report imu.csv', '--html imu.csv would overwrite'],
  ['hil suite.yaml --fast --junit turned.yaml', '--junit turned.yaml would overwrite'],
  ['replay imu.csv --save-state new --out new', '--out and --save-state name the same file'],
  ['hil suite.yaml --fast --junit new --html ./new', '--junit and --html name the same file'],
  ['hil suite.yaml --fast --json --junit -', 'would mix on standard output'],
  ['run - --out old.csv < header.csv', 'No sample arrived'],
  ['replay imu.csv --out --smooth', '--out needs a value'],
  ['replay imu.csv --save-state -', '--save-state needs a file'],
  ['replay imu.csv --rate 100', '(Did you mean --rate-hz?)'],
  ['pose relative keys.csv keys.csv --offset 1', '(Did you mean --offset-s?)'],
  ['help replya', 'Did you mean replay?'],
  ['doctor seral:COM3', 'Did you mean "serial:COM3"?'],
  ['replay sim', 'Use plumbline run'],
  ['convert imu.csv --mag-unit guass', 'Did you mean "gauss"?'],
  ['replay imu.csv --heading-deg 400', '--heading-deg: give a number of at most 360, not 400.'],
  ['replay imu.csv --rate-hz 1e-300', '--rate-hz: give a number of at least 0.5'],
  ['replay imu.csv --predict-ms 1e300', 'from -10000 to 10000'],
  ['sim --set clockDriftPpm=-1e6', 'no numbers'],
])('%s is refused, and changes no file', ([line, message]) => {
  const { run, contents } = desk();
  expect(run(line)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  expect(contents()).toEqual(FILES);
});

test.for([
  ['replay imu.csv', '--config empty.yaml'],
  ['replay imu.csv', '--topic left'],
  ['replay frames.bin', '--columns ax,ay,az,gx,gy,gz'],
  ['replay frames.bin', '--gyro-unit deg/s'],
  ['run - --out - < imu.csv', '--force'],
  ['convert imu.csv', '--frame ned'],
  ['noise imu.csv', '--duration-s 1'],
  ['resample keys.csv --rate-hz 2', '--skip-outside'],
  ['sim --duration-s 1', '--strict-baud'],
])('%s warns that %s changes nothing, which is true', ([line, flag]) => {
  const { folder, run } = desk();
  writeFileSync(join(folder, 'empty.yaml'), '');
  writeFileSync(join(folder, 'frames.bin'), simulate({ format: 'binary', durationS: 1 }));
  const [plain, flagged] = [run(line), run(line.replace(/ <|$/, ` ${flag}$&`))];
  expect([flagged.status, flagged.stdout]).toEqual([0, plain.stdout]);
  expect(flagged.stderr).toMatch(new RegExp(`warning: ${flag.split(' ')[0]} .*has no effect`));
  expect(plain.stderr).not.toContain('no effect');
});

test.skipIf(process.platform === 'win32').for([
  ['calibrate imu.csv --sensors gyro --out', 'plumbline-calibration'],
  ['replay imu.csv --save-state', '--save-state needs a file'],
])('%s a pipe does not wait for earlier contents', ([line, text]) => {
  const command = `"$0" "$1" ${line} /dev/stdout 2>&1 | cat`;
  const options = { cwd: desk().folder, encoding: 'utf8', timeout: 60_000 } as const;
  expect(spawnSync('sh', ['-c', command, process.execPath, MAIN], options).stdout).toContain(text);
});

describe('an earlier result', () => {
  test('outlives a failure in mid-file, beside what was done by then', () => {
    const { folder, run, read } = desk();
    const packed = gzipSync(simulate({ durationS: 60 }));
    writeFileSync(join(folder, 'bad.gz'), packed.fill(0, packed.length - 8, packed.length - 4));
    expect(run('replay bad.gz --out old.csv')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('old.csv.partial'),
    });
    expect(read('old.csv')).toBe(FILES['old.csv']);
    expect(parseCsv(read('old.csv.partial')).length).toBeGreaterThan(1000);
  });

  test('outlives Ctrl-C', async () => {
    const path = temporary('old.csv', 'kept');
    const { child, done } = start(['sim', '--duration-s', '1e6', '--out', path]);
    await until(() => existsSync(`${path}.partial`));
    child.kill('SIGINT');
    expect([(await done).code, readFileSync(path, 'utf8')]).toEqual([130, 'kept']);
  });

  test('is replaced through a link, which stays one', () => {
    const { folder, run, read } = desk();
    symlinkSync('old.csv', join(folder, 'latest.csv'));
    expect(run('replay imu.csv --out latest.csv').status).toBe(0);
    expect([
      parseCsv(read('old.csv')).length,
      lstatSync(join(folder, 'latest.csv')).isSymbolicLink(),
    ]).toEqual([300, true]);
    expect(readdirSync(folder).filter((name) => name.includes('partial'))).toEqual([]);
  });

  test('gives a new calibration the sensors that were not fitted', () => {
    const { run, read } = desk();
    const before = JSON.parse(FILES['board.json']);
    expect(run('calibrate imu.csv --out board.json').stdout).toContain(
      'Wrote gyro and the earlier accel, mag',
    );
    expect(JSON.parse(read('board.json'))).toMatchObject({ accel: before.accel, mag: before.mag });
    expect(JSON.parse(read('board.json')).gyro).not.toEqual(before.gyro);
  });
});

test.for([
  'run - --json --out new < imu.csv',
  'replay imu.csv --json --out new',
  'convert imu.csv --json --out new',
  'resample keys.csv --rate-hz 2 --json --out new',
  'pose interpolate keys.csv --rate-hz 2 --json --out new',
])('%s sums up on standard output, and with the data there on standard error', (line) => {
  const { run } = desk();
  const keys = Object.keys(JSON.parse(run(line).stdout));
  const lastLine = run(line.replace('new', '-')).stderr.trim().split('\n').at(-1)!;
  expect([keys.length > 2, Object.keys(JSON.parse(lastLine))]).toEqual([true, keys]);
});

describe('config files', () => {
  test('add up, and name a calibration and a state by their paths', () => {
    const { folder, run } = desk();
    const flags = '--mount x,-y,-z --calibration board.json --initial-state state.json --frame ned';
    const { status, stdout } = run('replay imu.csv --config turned.yaml --config named.yaml');
    expect([status, stdout]).toEqual([0, run(`replay imu.csv ${flags}`).stdout]);
    expect(readConfig(join(folder, 'named.yaml')).calibration?.gyro?.offset).toHaveLength(3);
  });

  test.for([
    [{ preset: 'vehical' }, 'at preset: there is no choice "vehical". Did you mean "vehicle"?'],
    [{ noMag: true }, 'write useMagnetometer: false'],
    [{ saveState: 'a' }, '--save-state works on the command line only'],
    [{ baud: 'fast' }, 'at baud: give a number, not "fast".'],
    [{ hidLayout: {} }, 'at hidLayout.gyro: it is missing.'],
    [{ calibration: 'board.json' }, 'readCalibration'],
  ] as const)('%j gets plain words', ([options, message]) => {
    expect(() => checkOptions(options)).toThrow(message);
  });

  test('of a later release are refused', () => {
    expect(() => readConfig(temporary('rig.yaml', 'version: 2\nnewKey: 1'))).toThrow('Upgrade Plumbline');
  });
});
