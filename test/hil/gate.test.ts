// These use the build, as the loop's worker and the player run compiled code.
import { execFile } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  assertPassed,
  htmlReport,
  jsonReport,
  junitReport,
  textReport,
  loadSuites,
  loadSuite,
  parseSuite,
  runCase,
  runSuite,
} from '../../dist/hil/index.js';
import { serve, simulate, SimulatedDevice, SimulatedPort } from '../../firmware-sim/index.js';
import { NO_FAULTS } from '../../firmware-sim/link-faults.js';
import { SCENARIOS } from '../../firmware-sim/scenarios.js';
import { percentiles } from '../../hil/percentiles.js';
import { MAIN, plumbline, temporary } from '../support/cli.js';
import { FORMS } from '../support/devices.js';
import { FAST, pathOf, run } from './support.js';

const shipped = (name) => loadSuite(pathOf(`../../hil/suites/${name}.yaml`));
const stored = (name) => pathOf(`../fixtures/stored/${name}`);

describe('the shipped suites', () => {
  test.for(shipped('quick').cases)('$name passes in real time', async (testCase) => {
    const result = await runCase(testCase);
    assertPassed(result);
    expect(result.checks.map(({ verdict }) => verdict)).not.toContain('skip');
  });

  test.for(['scenarios', 'protocols', 'faults'])('%s passes unpaced', async (name) => {
    const results = await runSuite(shipped(name), FAST);
    assertPassed(results);
    expect(results.verdict).toBe('pass');
  });

  test('cover every scenario, protocol and fault', () => {
    const devices = (name) => shipped(name).cases.map(({ source }) => source.device);
    expect(new Set(devices('scenarios').map(({ scenario }) => scenario))).toEqual(
      new Set(Object.keys(SCENARIOS)),
    );
    expect(devices('protocols').map(({ format, variant }) => [format, variant])).toEqual(
      FORMS.map(({ format, variant }) => [format, variant]),
    );
    expect(new Set(shipped('faults').cases.flatMap(({ faults }) => Object.keys(faults)))).toEqual(
      new Set(Object.keys(NO_FAULTS)),
    );
    expect(shipped('latency').cases).not.toHaveLength(0);
  });
});

describe('the gate fails on', () => {
  test('a stall, lost frames and a tick over its budget, through a real port', async () => {
    const result = await run({
      source: { sim: 'rest', format: 'binary', rateHz: 100, durationS: 2 },
      faults: { stallAtS: 1, stallS: 0.5, dropRate: 0.002 },
      checks: { wire: { maxUs: 250_000, budgetUs: 250_000 }, tick: { budgetUs: 0.01 }, frames: { lost: 0 } },
    });
    expect(result['wire.maxUs']).toMatchObject({ verdict: 'fail', limit: 250_000 });
    expect(result['wire.maxUs'].value).toBeGreaterThan(450_000);
    expect(result['wire.overruns'].value).toBeGreaterThan(15);
    expect(result['wire.overruns'].atS).toBeLessThan(1.05);
    expect(result['tick.overruns'].verdict).toBe('fail');
    expect(result['frames.lost']).toMatchObject({ verdict: 'fail', value: 200 - result.input.samples });
    expect(() => assertPassed(result)).toThrow(
      /case: wire.maxUs is \d+ µs, over the limit of 250000 µs, worst at \d\.\d+ s/,
    );
  });

  test('a flipped axis', async () => {
    const written = {
      source: { sim: 'handheld', durationS: 8 },
      checks: { error: { fromS: 2, inclinationRmsDeg: 2 } },
    };
    expect((await run(written, FAST)).verdict).toBe('pass');
    const calibration = { gyro: { matrix: [1, 0, 0, 0, -1, 0, 0, 0, 1] } };
    const check = (await run({ ...written, options: { calibration } }, FAST))['error.inclinationRmsDeg'];
    expect(check.verdict).toBe('fail');
    // The sensor is picked up after three seconds.
    expect(check.atS).toBeGreaterThan(3);
  });

  test('frames that a log lacks, and says when', async () => {
    const lines = Buffer.from(simulate({ durationS: 3 }))
      .toString()
      .split('\n');
    lines.splice(401, 3);
    const result = await run(
      { source: { file: temporary('log.csv', lines.join('\n')) }, checks: { frames: { lost: 2 } } },
      FAST,
    );
    expect(result['frames.lost']).toMatchObject({ verdict: 'fail', value: 3, atS: expect.closeTo(2.015, 2) });
  });

  test('drift, which it measures as the closed form gives it', async () => {
    const source = { sim: 'turntable', grade: 'ideal', durationS: 20, set: { rateDps: 25, restS: 0 } };
    const checks = { rest: { driftDegPerMin: 1, noiseDeg: 0.01 } };
    const result = await run({ source, options: { filter: 'gyro' }, checks }, FAST);
    expect(result['rest.driftDegPerMin']).toMatchObject({ verdict: 'fail', value: expect.closeTo(1500, 1) });
    expect(result['rest.noiseDeg'].verdict).toBe('pass');
  });

  test('an attitude that never recovers', async () => {
    const result = await run(
      {
        source: { sim: 'handheld' },
        faults: { unplugAtS: 5 },
        checks: { recovery: { maxS: 3, withinDeg: 1e-6 } },
      },
      FAST,
    );
    expect(result['recovery.maxS']).toMatchObject({
      verdict: 'fail',
      atS: 6,
      note: expect.stringContaining('never'),
    });
  });

  test('a check that has nothing to measure, and a device that is absent', async () => {
    const file = temporary('log.csv', simulate({ durationS: 2 }));
    const result = await run(
      { source: { file }, checks: { error: { totalRmsDeg: 90 }, rest: { fromS: 9, noiseDeg: 90 } } },
      FAST,
    );
    expect(result.checks.map(({ verdict }) => verdict)).toEqual(['fail', 'fail']);
    const absent = { source: { device: temporary('port') }, checks: { frames: { lost: 0 } } };
    expect(await run(absent)).toMatchObject({
      verdict: 'fail',
      reason: expect.stringContaining('no such port'),
    });
    expect((await run(absent, FAST)).verdict).toBe('skip');
  });
});

test('a golden run is made, held to, and updated with how far it moved', async () => {
  const suitePath = temporary('suite.yaml');
  const golden = async (options, flags = {}, durationS = 4) =>
    (
      await run(
        { source: { sim: 'coning', durationS }, options, checks: { golden: { maxDeg: 1e-4 } } },
        { ...FAST, ...flags },
        suitePath,
      )
    )['golden.maxDeg'];
  expect(await golden({})).toMatchObject({ verdict: 'fail', note: expect.stringContaining('--update') });
  await golden({}, { update: true });
  expect((await golden({})).verdict).toBe('pass');
  expect(await golden({}, {}, 2)).toMatchObject({ verdict: 'fail', note: expect.stringContaining('only') });
  expect(await golden({}, {}, 8)).toMatchObject({
    verdict: 'fail',
    note: expect.stringContaining('ends at'),
  });
  const turned = { declinationDeg: 3 };
  expect(await golden(turned)).toMatchObject({ verdict: 'fail', value: expect.closeTo(3, 3) });
  expect((await golden(turned, { update: true })).note).toContain('moved by up to 3°');
  expect((await golden(turned)).verdict).toBe('pass');

  writeFileSync(join(dirname(suitePath), 'golden/case.json'), '{"version": 2}');
  const suite = parseSuite(
    { cases: [{ name: 'case', source: { sim: 'rest' }, checks: { golden: { maxDeg: 1 } } }] },
    suitePath,
  );
  await expect(runSuite(suite, { update: true })).rejects.toThrow('Upgrade Plumbline');
});

test('a mid-run recording with a tare, and an unplug put into it, gives the same attitudes paced and unpaced', async () => {
  const suitePath = temporary('suite.yaml');
  const written = {
    source: { file: stored('recording-1-midrun.mcap.gz') },
    faults: { unplugAtS: 0.4, unplugS: 0.2 },
    checks: { golden: { maxDeg: 1e-4 } },
  };
  await run(written, { fast: true, update: true }, suitePath);
  const result = await run(written, {}, suitePath);
  assertPassed(result);
  expect(result.input.gaps).toBe(1);
  expect(result.latency.wire.medianUs).toBeGreaterThan(result.latency.tick.medianUs);
});

test('a log and a capture score as the simulator that made them', async () => {
  const checks = { error: { totalRmsDeg: 90 } };
  const value = async (source) => {
    const result = await run({ source, checks }, FAST);
    return [result.input.format, result['error.totalRmsDeg'].value];
  };
  for (const format of ['csv', 'xsens']) {
    const [, expected] = await value({ sim: 'coning', format, durationS: 3 });
    const file = temporary('log', simulate({ scenario: 'coning', format, durationS: 3, truth: true }));
    expect(await value({ file })).toEqual([format, expect.closeTo(expected, 2)]);
  }
});

test('samples that wait for the rate to be measured count as latency only if asked', async () => {
  // At 5 Hz the measuring takes over a second. Every sample misses this budget, so the overruns count them.
  const source = { sim: 'rest', format: 'plotter', rateHz: 5, durationS: 3 };
  const options = { rateHz: undefined };
  const counted = async (span) =>
    (await run({ source, options, checks: { wire: { budgetUs: 0.01, ...span } } }))['wire.overruns'];
  const [usual, all] = [await counted({}), await counted({ fromS: 0 })];
  expect(all.value).toBe(15);
  expect(usual.atS).toBeGreaterThan(0.9);
  expect(usual.value).toBeGreaterThan(5);
});

test('a device by its path is held to its own attitude, and its recording is kept', async () => {
  const [port, unplug] = [new SimulatedPort(), new AbortController()];
  const served = serve(
    new SimulatedDevice({ scenario: 'coning', format: 'xsens', rateHz: 100, truth: true }),
    port,
    {
      baud: 921_600,
      signal: unplug.signal,
    },
  );
  onTestFinished(() => (unplug.abort(), served.finally(() => port.close())));
  const recordings = dirname(temporary('unused'));
  const checks = { error: { inclinationRmsDeg: 5 }, wire: { medianUs: 1 } };
  const result = await run(
    { source: { device: port.path, durationS: 2 }, options: { baud: 921_600 }, checks },
    { recordings },
  );
  expect(result.checks.map(({ verdict }) => verdict)).toEqual(['pass', 'skip']);
  expect(existsSync(join(recordings, 'The-suite-case.mcap'))).toBe(true);
});

test('a suite and a golden run of version 1 still open, and shards share out the cases', async () => {
  const suite = loadSuite(stored('suite-1.yaml'));
  const shards = await Promise.all(
    [1, 2, 3].map((index) => runSuite(suite, { fast: true, shard: { index, count: 3 } })),
  );
  shards.forEach(assertPassed);
  expect(shards.map(({ cases }) => cases.map(({ name }) => name))).toEqual([
    ['turntable', 'recorded recording-1.mcap.gz'],
    ['reboot'],
    ['recorded recording-1-midrun.mcap.gz'],
  ]);
  expect(() => parseSuite({ version: 2, trials: [] })).toThrow('Upgrade Plumbline');
});

test.for([
  [{ checks: { eror: {} } }, /cases.0.checks: .*"eror". Did you mean "error"/],
  [{ checks: { tick: { medianUs: '5us' } } }, /cases.0.checks.tick.medianUs: .*"5us"/],
  [{ checks: { error: { fromS: 1 } } }, /cases.0.checks.error .*no limit/],
  [{ checks: { frames: false } }, /cases.0.checks .*checks nothing/],
  [{ checks: { rest: { fromS: 5, toS: 2, noiseDeg: 1 } } }, /cases.0.checks.rest .*toS/],
  [{ source: { sim: 'tumbel' } }, /cases.0.source .*Did you mean "tumble"/],
  [{ source: { file: 'absent-*.csv' } }, /cases.0.source.file .*there is no/],
  [{ source: { file: 'a.csv', rateHz: 5 } }, /cases.0.source.rateHz .*options/],
  [{ source: { sim: 'rest', file: 'a.csv' } }, /cases.0.source .*exactly one/],
  [{ source: { device: 'COM3' }, faults: { burstMs: 4 } }, /cases.0.faults.burstMs .*real device/],
  [{ faults: { dropRate: 2 } }, /cases.0.faults .*dropRate/],
  [{ options: { mount: 'x,x,x' } }, /cases.0.options /],
  [{ subject: { command: './filter --gain 1' } }, /cases.0.subject.command: give a list.*No shell/],
  [{ subject: { command: ['a'], own: true } }, /cases.0.subject .*exactly one/],
  [{ subject: { command: ['a'], baud: 9600 } }, /cases.0.subject.baud .*does not apply/],
  [{ subject: { device: 'hid:1:2' } }, /cases.0.subject.device .*serial:PATH or tcp/],
  [{ subject: { own: true, mounting: 'x,y,-z' } }, /cases.0.subject.mounting .*right-handed/],
  [{ reference: 'absent.csv' }, /cases.0.reference .*there is no/],
  [{ align: { ofsetS: 1 } }, /cases.0.align: .*Did you mean "offsetS"/],
])('a mistake in a suite names its key: %j', ([written, message]) => {
  const defaults = { source: { sim: 'rest' }, checks: { frames: { lost: 0 } } };
  expect(() => parseSuite({ defaults, cases: [{ name: 'case', ...written }] })).toThrow(message);
});

test('an empty shard and a filter that matches nothing say so', async () => {
  const results = await runSuite(shipped('quick'), { fast: true, shard: { index: 3, count: 3 } });
  expect(results.verdict).toBe('skip');
  for (const report of [textReport, jsonReport, junitReport, htmlReport])
    expect(report(results)).toContain('Shard 3/3 is empty, as there are only 2 cases');
  expect(() => loadSuites(['quick'], 'seriel')).toThrow(/matches nothing.*Did you mean "serial"/);
});

test('a long run fits a heap that could not hold its ticks', async () => {
  const checks = { error: { inclinationRmsDeg: 5 }, frames: { lost: 0 }, rest: { noiseDeg: 1e6 } };
  const source = { sim: 'coning', format: 'binary', rateHz: 1000, durationS: 200 };
  const suite = temporary('long.json', JSON.stringify({ cases: [{ name: 'long', source, checks }] }));
  const words = ['--max-old-space-size=48', MAIN, 'hil', suite, '--fast'];
  expect((await promisify(execFile)(process.execPath, words)).stdout).toContain('PASS long (200000 samples');
});

test('percentiles are by the nearest rank', () => {
  const durationsUs = Array.from({ length: 2000 }, (_, index) => 2000 - index);
  expect(percentiles(durationsUs)).toEqual({ medianUs: 1000, p99Us: 1980, p999Us: 1998, maxUs: 2000 });
});

test('the command exits with 1 on a failure, and writes every report', async () => {
  const cases = [
    { name: 'sound', source: { sim: 'rest', durationS: 1 }, checks: { frames: { lost: 0 } } },
    {
      name: 'lossy <&> \u001b[31m',
      source: { sim: 'rest', durationS: 1 },
      faults: { unplugAtS: 0.499, unplugS: 0.1 },
      checks: { frames: { lost: 0 } },
    },
  ];
  const suite = temporary('rig.json', JSON.stringify({ cases }));
  const [junit, html] = ['reports/hil.xml', 'hil.html'].map((name) => join(dirname(suite), name));
  const { code, stdout, stderr } = await plumbline([
    'hil',
    suite,
    '--fast',
    '--json',
    '--junit',
    junit,
    '--html',
    html,
  ]);
  const failure = 'frames.lost is 20, over the limit of 0, first at 0.500 s';
  expect(code).toBe(1);
  expect(stderr).toContain(failure);
  expect(stderr).not.toContain('\u001b');
  expect(JSON.parse(stdout)).toMatchObject({
    version: 1,
    verdict: 'fail',
    cases: [{ verdict: 'pass' }, { checks: [{ value: 20 }] }],
  });
  expect(readFileSync(junit, 'utf8')).toBe(junitReport(JSON.parse(stdout)));
  expect(readFileSync(junit, 'utf8')).toContain('<testsuite name="rig" tests="2" failures="1" errors="0"');
  expect(readFileSync(junit, 'utf8')).toContain(
    `<failure message="lossy &#60;&#38;&#62; \\x1b[31m: ${failure}">`,
  );
  expect(readFileSync(html, 'utf8')).toContain(failure);

  expect((await plumbline(['hil', suite, '--fast', '--shard', '1/2'])).code).toBe(0);
  expect(await plumbline(['hil', suite, '--html', suite])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('overwrite'),
  });
});
