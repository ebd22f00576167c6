import { existsSync, readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { simulate } from '../../firmware-sim/device.js';
import { PseudoTerminal } from '../../firmware-sim/pseudo-terminal.js';
import { parseCsv, plumbline, start, temporary, until } from '../support/cli.js';

const STREAM = simulate({ durationS: 10, truth: true });
const LONG_STREAM = simulate({ durationS: 500, format: 'binary' });
const UNTIMED = `gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z\n${'0,0,0,0,0,9.81\n'.repeat(5)}`;

describe('replay', () => {
  test('writes one row for every sample, from the first, gzipped or not', async () => {
    const { code, stdout } = await plumbline(['replay', temporary('in.csv', STREAM)]);
    expect([code, parseCsv(stdout).length]).toEqual([0, 2000]);
    expect(stdout).toMatch(/^time_s,qw,qx,qy,qz,roll_deg,pitch_deg,yaw_deg,.*\n0\.0,\d\.\d{9}/);
    const out = temporary('out.csv.gz');
    await plumbline(['replay', temporary('in.gz', gzipSync(STREAM)), '--out', out]);
    expect(gunzipSync(readFileSync(out)).toString()).toBe(stdout);
  });

  test('keeps what comes before the cut in a cut gzip file', async () => {
    const { code, stdout, stderr } = await plumbline([
      'replay',
      temporary('in.gz', gzipSync(STREAM).subarray(0, 40_000)),
    ]);
    expect([code, stderr]).toEqual([0, expect.stringContaining('cut short')]);
    expect(parseCsv(stdout).length).toBeGreaterThan(500);
  });

  test('takes settings from a config file, and flags override them', async () => {
    const config = temporary('rig.yaml', 'rateHz: 10\nframe: nwu\n');
    const last = async (...flags) =>
      parseCsv((await plumbline(['replay', '-', '--config', config, ...flags], UNTIMED)).stdout).at(-1);
    expect(await last()).toMatchObject({ time_s: 0.4, yaw_deg: -90 });
    expect(await last('--rate-hz', '100', '--frame', 'enu')).toMatchObject({ time_s: 0.04, yaw_deg: 0 });
  });

  test('never harms its input, nor an old output when it fails early', async () => {
    const path = temporary('in.csv', STREAM);
    expect((await plumbline(['replay', path, '--out', path])).code).toBe(2);
    expect((await plumbline(['replay', 'absent.csv', '--out', path])).code).toBe(2);
    expect(readFileSync(path).equals(STREAM)).toBe(true);
  });
});

test('convert gives SI sample CSV that replays like the original', async () => {
  const binary = simulate({ durationS: 5, format: 'binary' });
  const converted = (await plumbline(['convert', '-'], binary)).stdout;
  expect(converted).toMatch(/^time_s,gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z,mag_x,mag_y,mag_z\n/);
  expect((await plumbline(['replay', '-'], converted)).stdout).toBe(
    (await plumbline(['replay', '-'], binary)).stdout,
  );
});

test('score splits a known error into heading and inclination', async () => {
  // The estimate stays at the identity, and the reference is 30° of yaw and 10° of roll away.
  const [yaw, roll] = [Math.PI / 12, Math.PI / 36];
  const reference = [
    Math.cos(yaw) * Math.cos(roll),
    Math.cos(yaw) * Math.sin(roll),
    Math.sin(yaw) * Math.sin(roll),
    Math.sin(yaw) * Math.cos(roll),
  ];
  const rows = Array.from(
    { length: 100 },
    (_, index) => `${index / 100},0,0,0,0,0,9.81,0,20,-44,${index < 40 ? '0,1,0,0,0' : `${reference},1`}`,
  );
  const { trials } = JSON.parse(
    (await plumbline(['score', temporary('in.csv', rows.join('\n')), '--json'])).stdout,
  );
  const totalDeg = (2 * Math.acos(reference[0]) * 180) / Math.PI;
  expect(trials[0]).toMatchObject({
    scoredSamples: 60,
    headingDeg: expect.closeTo(30, 6),
    inclinationDeg: expect.closeTo(10, 6),
    totalDeg: expect.closeTo(totalDeg, 6),
  });
});

describe('run', () => {
  test('runs the simulator for a set time', async () => {
    const { code, stdout } = await plumbline(['run', 'sim:turntable', '--duration-s', '0.5', '--json']);
    expect([code, JSON.parse(stdout)]).toMatchObject([0, { samples: 100, skipped: 0, dropped: 0 }]);
  });

  test('loses nothing of a long input when its reader stalls', async () => {
    const { child, done } = start(['run', '-', '--out', '-']);
    child.stdout.pause();
    child.stdin.end(LONG_STREAM);
    setTimeout(() => child.stdout.resume(), 2000);
    const { code, stdout } = await done;
    expect([code, stdout.split('\n').length - 2]).toEqual([0, 100_000]);
  });

  test('reads what sim serves on a pseudo-terminal', async () => {
    const device = start(['sim', '--pty', '--format', 'binary', '--baud', '115200']);
    await until(() => device.output.stdout.endsWith('\n'));
    const host = start(['run', `serial:${device.output.stdout.trim()}`, '--out', '-']);
    await until(() => host.output.stdout.includes('\n1.0,'));
    for (const { child } of [host, device]) child.kill('SIGINT');
    expect([(await host.done).code, (await device.done).code]).toEqual([0, 0]);
  });

  test('says so when a port stays silent', async () => {
    const terminal = new PseudoTerminal();
    const result = await plumbline(['run', `serial:${terminal.path}`, '--duration-s', '0.3']).finally(() =>
      terminal.close(),
    );
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('No sample arrived') });
  });
});

test.for([
  ['run', 'sim', '--out', '-'],
  ['replay', '-'],
  ['sim', '--duration-s', '5000'],
])('%s ends quietly when its reader goes', async (args) => {
  const { child, done } = start(args);
  child.stdin.end(LONG_STREAM);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await done).toMatchObject({ code: 0, stderr: expect.not.stringContaining('error') });
});

test.for([
  ['run', '-'],
  ['replay', '-'],
])('%s reports a full disk', async (args, { skip }) => {
  skip(!existsSync('/dev/full'), 'needs /dev/full');
  expect(await plumbline([...args, '--out', '/dev/full'], STREAM)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('disk is full'),
  });
});

test.for<[string, RegExp, string?]>([
  ['replay absent.csv', /absent.csv: no such file/],
  ['replay -', /no gyro samples/],
  ['replay -', /--rate-hz/, UNTIMED],
  ['run -', /--rate-hz/, UNTIMED],
  ['convert -', /--rate-hz/, UNTIMED],
  ['score - --rate-hz 100', /nothing to score against/, UNTIMED],
  ['replay - --rate-hz fast', /--rate-hz.*Give a number/],
  ['replay - --frme ned', /Did you mean --frame/],
  ['replay - --format cvs', /Did you mean "csv"/],
  ['run /dev/ttyUSB0', /serial:\/dev\/ttyUSB0/],
  ['run serial:/dev/no-such-port', /no such port/],
  ['run sim:conning', /Did you mean "coning"/],
  ['run sim --out /no-such-folder/out.csv', /no such file or folder/],
  ['sim --set gyroBias=3', /Did you mean "gyroBiasDps"/],
  ['sim --pty --baud 9600', /needs about \d+ baud/],
  ['rnu', /Did you mean run/],
])('"%s" exits 2 with %s', async ([line, message, input]) => {
  const { code, stderr } = await plumbline(line.split(' '), input);
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(stderr).not.toMatch(/\n\s+at /);
});

test.for<[string, RegExp]>([
  ['{"rateHZ": 100}', /no key "rateHZ". Did you mean "rateHz"/],
  ['{"rateHz": "fast"}', /at rateHz: give a number, not "fast"/],
  ['{"version": 9, "novel": 1}', /version 9.*Upgrade/],
  ['{"rateHz": 100', /not valid JSON or YAML/],
])('the config %s is refused with %s', async ([text, message]) => {
  expect(await plumbline(['replay', '-', '--config', temporary('rig.json', text)])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});
