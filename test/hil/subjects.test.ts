import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { describe, expect, onTestFinished, test } from 'vitest';
import { assertPassed, loadSuite, runSuite, textReport } from '../../dist/hil/index.js';
import { simulate } from '../../firmware-sim/index.js';
import { MAIN, parseCsv, start, temporary, until } from '../support/cli.js';
import { FAST, pathOf, run } from './support.js';

// With ideal sensors and a level start, plain integration is right to a few hundredths of a degree.
const MOTION = { sim: 'handheld', grade: 'ideal', durationS: 6, set: { restS: 0.5 } };
const EXACT = { error: { totalRmsDeg: 0.2 }, frames: { lost: 0 } };
const HALF = Math.SQRT1_2;

const integrator = (behaviour = {}, keys = {}) => ({
  command: [process.execPath, pathOf('subjects/integrator.js'), JSON.stringify(behaviour)],
  ...keys,
});
const judge = (behaviour, keys = {}, more = {}, options = FAST) =>
  run({ source: MOTION, subject: integrator(behaviour, keys), checks: EXACT, ...more }, options);
const motionCsv = () => Buffer.from(simulate({ ...MOTION, scenario: MOTION.sim, truth: true })).toString();

/** A process that nobody has waited for yet is dead too. */
function isAlive(pid) {
  try {
    process.kill(pid, 0);
    return !(existsSync('/proc') && /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8')));
  } catch {
    return false;
  }
}

async function expectNoneLeft(pidsPath) {
  const pids = readFileSync(pidsPath, 'utf8').split(',').map(Number);
  expect(pids).toHaveLength(3);
  await expect.poll(() => pids.filter(isAlive), { timeout: 20_000 }).toEqual([]);
}

describe('a program', () => {
  test('is judged beside Plumbline, and never sees the truth', async () => {
    const copy = temporary('input.csv');
    const file = temporary('log.csv', motionCsv());
    const result = await judge({ copy }, {}, { source: { file } });
    assertPassed(result);
    const [header, ...lines] = readFileSync(copy, 'utf8').trim().split('\n');
    expect(header).toBe('time_s,gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z,mag_x,mag_y,mag_z');
    expect(lines.map((line) => line.split(',').length)).toEqual(Array(1200).fill(10));
    const alone = await run({ source: { file }, checks: EXACT }, FAST);
    expect(result.errors.plumbline.totalRmsDeg).toBe(alone['error.totalRmsDeg'].value);
    expect(result.charts[0].series.map(({ label }) => label)).toEqual(['subject', 'Plumbline']);
  });

  test.for(['csv', 'binary'])('that is Plumbline itself scores as Plumbline, given %s', async (input) => {
    const subject = { command: [process.execPath, MAIN, 'replay', '-'], input };
    const faults = { dropRate: 0.0005 };
    const source = { sim: 'handheld', format: 'binary', durationS: 5 };
    const { errors } = await run({ source, faults, subject, checks: EXACT }, FAST);
    expect(errors.subject.totalRmsDeg).toBeCloseTo(errors.plumbline.totalRmsDeg, 3);
  });

  test('may hold all its output back, far beyond what a pipe takes', async () => {
    assertPassed(await judge({ buffers: true }, {}, { source: { ...MOTION, rateHz: 2000 } }));
  });

  test('has its unanswered samples counted, and the others judged at their own times', async () => {
    const result = await judge({ skip: [300, 301, 700], decimals: 3 });
    expect(result['frames.lost']).toMatchObject({ value: 3, atS: expect.closeTo(1.495, 3) });
    expect(result['error.totalRmsDeg'].verdict).toBe('pass');
  });

  test('has its own tick times judged, even unpaced', async () => {
    const result = await judge(
      { ticks: true },
      {},
      { checks: { tick: { fromS: 0, medianUs: 1e3, budgetUs: 1190 } } },
    );
    expect(result['tick.medianUs']).toMatchObject({ verdict: 'pass', value: 600 });
    expect(result['tick.overruns']).toMatchObject({ verdict: 'fail', value: 10 });
  });

  test('is timed from a sample sent to its answer read', async () => {
    const checks = { wire: { fromS: 0, medianUs: 40_000 }, tick: { maxUs: 1 } };
    const result = await judge({ delayMs: 50 }, {}, { source: { ...MOTION, durationS: 1 }, checks }, {});
    expect(result['wire.medianUs'].value).toBeGreaterThan(49_000);
    expect(result['tick.maxUs']).toMatchObject({ verdict: 'fail', note: expect.stringContaining('tick_us') });
  });

  test('has a golden run, and recovers against its own run without faults', async () => {
    const suitePath = temporary('suite.yaml');
    const golden = (behaviour, flags = {}) =>
      run(
        { source: MOTION, subject: integrator(behaviour), checks: { golden: { maxDeg: 1e-4 } } },
        { ...FAST, ...flags },
        suitePath,
      );
    await golden({}, { update: true });
    expect((await golden({ left: [HALF, 0, 0, HALF] }))['golden.maxDeg'].value).toBeCloseTo(90, 4);
    const recovery = async (faults) =>
      (await judge({}, {}, { faults, checks: { recovery: { maxS: 1 } } })).verdict;
    // Integration alone loses nothing in a stall, and never makes up for a turn that it missed.
    expect([await recovery({ stallAtS: 3 }), await recovery({ unplugAtS: 3 })]).toEqual(['pass', 'fail']);
  });

  test.for([
    ['hang', /hung: no answer came for 4 s/],
    ['die', /exited with code 3 after 99 answers/],
    ['crash', /died of SIGKILL/],
    ['quit', /stopped answering at 0.490 s/],
    ['babble', /printed "sensor \\x1b\[31mtimeout" as answer 100/],
    ['nan', /quaternion is not four numbers/],
    ['zeros', /length 0.00, not 1/],
    ['repeat', /flooded|once only/],
    ['remarks', /flooded/],
    ['endless', /flooded/],
  ])('fails for "%s" with its last words, and leaves no process', async ([fault, message]) => {
    const pids = temporary('pids');
    const more = { checks: { error: { totalRmsDeg: 180 } } };
    const { verdict, reason } = await judge({ fault, pids }, { timeoutS: fault === 'hang' ? 4 : 60 }, more);
    expect([verdict, reason]).toEqual(['fail', expect.stringMatching(message)]);
    expect(reason).toContain('Its last words: "I2C bus stuck"');
    await expectNoneLeft(pids);
  });

  test('is stopped if it lingers after its last answer, or if the command is interrupted', async () => {
    const [lingering, interrupted] = [temporary('pids'), temporary('pids')];
    const result = await judge({ lingers: true, pids: lingering });
    expect([result.verdict, result.notices.at(-1).code]).toEqual(['pass', 'subject-lingered']);
    await expectNoneLeft(lingering);
    const cases = [
      {
        name: 'case',
        source: MOTION,
        subject: integrator({ fault: 'hang', pids: interrupted }),
        checks: EXACT,
      },
    ];
    const { child, done } = start(['hil', temporary('suite.json', JSON.stringify({ cases })), '--fast']);
    await until(() => existsSync(interrupted) && readFileSync(interrupted).length > 0);
    child.kill('SIGINT');
    await done;
    await expectNoneLeft(interrupted);
  });

  test('is refused if its times cannot tell the samples apart, and no shell reads its command', async () => {
    expect((await judge({ decimals: 1 })).reason).toContain('in all its digits');
    const mark = temporary('mark');
    const { reason } = await run(
      { source: MOTION, subject: { command: [`touch ${mark}`] }, checks: EXACT },
      FAST,
    );
    expect([reason, existsSync(mark)]).toEqual([expect.stringContaining('no shell splits'), false]);
  });

  test('may be npm ahrs, as in the example', async () => {
    const results = await runSuite(loadSuite(pathOf('../../examples/ahrs/suite.yaml')), FAST);
    expect(results.verdict).toBe('pass');
  });
});

describe('a wrong convention is named, and passes once it is stated', () => {
  test.for([
    [{ left: [0, HALF, HALF, 0] }, '{ frame: ned }', { frame: 'ned' }],
    [
      { left: [HALF, 0, 0, -HALF], order: 'xyzw' },
      '{ frame: nwu, order: xyzw }',
      { frame: 'nwu', order: 'xyzw' },
    ],
    [{ signs: [1, -1, -1, -1] }, '{ inverse: true }', { inverse: true }],
    [
      { left: [0, HALF, HALF, 0], right: [0, 1, 0, 0] },
      '{ frame: ned, mounting: "x,-y,-z" }',
      { frame: 'ned', mounting: 'x,-y,-z' },
    ],
    [{ right: [HALF, 0, 0, HALF] }, '{ mounting: "-y,x,z" }', { mounting: '-y,x,z' }],
  ])('%j', async ([behaviour, advice, keys]) => {
    const failed = await judge(behaviour);
    expect(() => assertPassed(failed)).toThrow(`would pass with ${advice}`);
    assertPassed(await judge(behaviour, keys));
  });

  test('as are a flipped sign and a free heading, but not a header that tells the order, nor a plain error', async () => {
    expect((await judge({ signs: [1, 1, -1, 1] })).advice).toContain('gave qy the other sign');
    const turned = { left: [Math.cos(0.3), 0, 0, Math.sin(0.3)] };
    expect((await judge(turned)).advice).toContain('align: { offsetS: 0, mounting: "x,y,z" }');
    const aligned = await judge(turned, {}, { align: { offsetS: 0, mounting: 'x,y,z' } });
    expect([aligned.verdict, aligned.alignment.headingOffsetDeg]).toEqual(['pass', expect.closeTo(34.38, 1)]);
    assertPassed(await judge({ header: 'time_s,qx,qy,qz,qw', order: 'xyzw' }));
    const tilted = await judge({ left: [Math.cos(0.05), Math.sin(0.05), 0, 0] }, {}, { align: true });
    expect([tilted['error.totalRmsDeg'].value, tilted.advice]).toEqual([expect.closeTo(5.73, 1), undefined]);
  });
});

describe('a board on TCP', () => {
  async function judgeBoard(answer) {
    const server = createServer((socket) => {
      socket.on('error', () => {}).write('boot loader 1.2\r\n');
      createInterface({ input: socket })
        .on('error', () => {})
        .on('line', (line) => /^\d/.test(line) && answer(socket, Number(line.split(',')[0])));
    }).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const subject = { device: `tcp:127.0.0.1:${server.address().port}`, timeoutS: 2 };
    const checks = { ...EXACT, tick: { maxUs: 42, fromS: 0 } };
    return run({ source: { sim: 'rest', grade: 'ideal', durationS: 1 }, subject, checks });
  }

  test('is sent the samples and answers', async () => {
    const result = await judgeBoard((socket, timeS) => socket.write(`${timeS},1,0,0,0,42\r\n`));
    assertPassed(result);
    expect(result.latency.tick.maxUs).toBe(42);
  });

  test('fails if it is silent, or goes away', async () => {
    expect((await judgeBoard(() => {})).reason).toMatch(/hung.*"boot loader 1.2"/);
    const leaving = (socket, timeS) =>
      timeS < 0.3 ? socket.write(`${timeS},1,0,0,0\n`) : socket.end('# brownout\n');
    expect((await judgeBoard(leaving)).reason).toMatch(/stopped answering at 0.295 s.*brownout/);
  });
});

describe("a device's own attitude", () => {
  const rows = parseCsv(motionCsv());
  /** The truth, turned by 4° about the vertical. */
  const turned = ({ ref_w: w, ref_x: x, ref_y: y, ref_z: z }) => {
    const [c, s] = [Math.cos(Math.PI / 90), Math.sin(Math.PI / 90)];
    return [c * w - s * z, c * x - s * y, c * y + s * x, c * z + s * w];
  };
  const logOf = (columns, more) =>
    temporary(
      'log.csv',
      [
        [...Object.keys(rows[0]).slice(0, columns), 'qw,qx,qy,qz'],
        ...rows.map((row) => [...Object.values(row).slice(0, columns), ...more(row)]),
      ]
        .map((fields) => fields.join().replaceAll('NaN', ''))
        .join('\n'),
    );
  const checks = { error: { headingRmsDeg: 1 } };

  test('is judged against the reference beside it, or else the smoother, and the report says which', async () => {
    const beside = await run({ source: { file: logOf(14, turned) }, subject: 'own', checks }, FAST);
    expect([beside.reference, beside['error.headingRmsDeg'].value]).toEqual([
      "the source's reference",
      expect.closeTo(4, 3),
    ]);
    const alone = await run({ source: { file: logOf(10, turned) }, subject: { own: true }, checks }, FAST);
    expect(alone['error.headingRmsDeg'].value).toBeCloseTo(4, 0);
    expect(textReport({ verdict: 'fail', cases: [alone] })).toContain("judged against Plumbline's smoother");
  });

  test('is aligned with a reference on another clock', async () => {
    const file = logOf(10, turned);
    const poses = rows.map(
      ({ time_s, ref_w, ref_x, ref_y, ref_z }) =>
        `${time_s + 50.25} 0 0 0 ${ref_x} ${ref_y} ${ref_z} ${ref_w}\n`,
    );
    writeFileSync(join(dirname(file), 'mocap.txt'), poses.join(''));
    const written = { source: { file }, subject: 'own', reference: 'mocap.txt', checks };
    const suitePath = join(dirname(file), 'suite.yaml');
    expect((await run(written, FAST, suitePath))['error.headingRmsDeg'].note).toContain('align');
    const { verdict, alignment } = await run({ ...written, align: true }, FAST, suitePath);
    expect(verdict).toBe('pass');
    expect(alignment).toMatchObject({
      offsetS: expect.closeTo(-50.25, 3),
      headingOffsetDeg: expect.closeTo(4, 1),
    });
  });

  test('comes over a simulated link, if its format has a place for one', async () => {
    const written = (format) => ({ source: { ...MOTION, format }, subject: 'own', checks: EXACT });
    expect(await run(written('xsens'), FAST)).toMatchObject({
      verdict: 'pass',
      reference: "the simulator's truth",
    });
    expect((await run(written('binary'), FAST)).reason).toContain('no attitude of its own');
  });
});
