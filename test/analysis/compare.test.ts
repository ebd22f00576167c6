import { createReadStream, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { compare } from '../../api/compare.js';
import { simulate } from '../../firmware-sim/index.js';
import { Random } from '../../firmware-sim/random.js';
import { Series } from '../../src/analysis/compare/series.js';
import { describeInBrowser, newPage } from '../support/browser.js';
import { plumbline, temporary } from '../support/cli.js';
import { sharedFile } from '../support/shared.js';

const product = (...factors) =>
  factors.reduce(([a, b, c, d], [w, x, y, z]) => [
    a * w - b * x - c * y - d * z,
    a * x + b * w + c * z - d * y,
    a * y - b * z + c * w + d * x,
    a * z + b * y - c * x + d * w,
  ]);
const inverse = ([w, x, y, z]) => [w, -x, -y, -z];
const about = (axis, angleDeg) =>
  [0, 1, 2, 3].map(
    (i) =>
      (i === 0 ? Math.cos : Math.sin)((angleDeg * Math.PI) / 360) *
      Number(i === 0 || i === 1 + 'xyz'.indexOf(axis)),
  );
const rpy = (roll, pitch, yaw) => product(about('z', yaw), about('y', pitch), about('x', roll));
const wave = (timeS, ...rates) =>
  rates.reduce((sum, rate) => sum + 20 * Math.sin(rate * timeS + rate ** 2), 0);
const lively = (timeS) =>
  rpy(wave(timeS, 1.13, 2.71, 0.37), wave(timeS, 0.83, 3.31), wave(timeS, 0.21, 1.57, 2.23));

/** Attitude CSV of a motion, as an instrument with its own clock, world and mounting sees it. */
function fileOf(motion, view = {}) {
  const {
    fromS = 0,
    toS = 30,
    rateHz = 100,
    offsetS = 0,
    driftPpm = 0,
    noiseDeg = 0,
    isSeen = () => true,
  } = view;
  const {
    world = rpy(0, 0, 0),
    mounting = rpy(0, 0, 0),
    header = 'time_s,qw,qx,qy,qz',
    row = (t, q) => [t, ...q].join(),
  } = view;
  const random = new Random(rateHz, 0);
  const lines = [header];
  for (let timeS = fromS; timeS < toS; timeS += 1 / rateHz) {
    const noise = rpy(...[0, 1, 2].map(() => random.between(-noiseDeg, noiseDeg)));
    const attitude = product(inverse(world), motion(timeS), inverse(mounting), noise);
    if (isSeen(timeS)) lines.push(row(timeS - offsetS - (driftPpm / 1e6) * (timeS - fromS), attitude));
  }
  return temporary('attitude.csv', `${lines.join('\n')}\n`);
}

const near = (value, within) =>
  expect.toSatisfy((found) => Math.abs(found - value) <= within, `${value} ± ${within}`);
const codes = ({ notices }) => notices.filter(({ level }) => level === 'warning').map(({ code }) => code);
const OTHER = {
  rateHz: 120,
  fromS: 4.003,
  toS: 41,
  offsetS: -1.7e9,
  world: about('z', -131),
  mounting: rpy(170, -40, 65),
};
const FOUND = {
  offsetS: near(-1.7e9, 0.001),
  mountingDeg: [near(170, 0.1), near(-40, 0.1), near(65, 0.1)],
  headingOffsetDeg: near(-131, 0.1),
};

describe('compare recovers', () => {
  test('an offset, a mounting and a heading, through noise, a dropout and glitches', async () => {
    const glitchy = (timeS) => (timeS % 5 < 0.01 ? rpy(90, 0, 0) : lively(timeS));
    const result = await compare(
      fileOf(lively),
      fileOf(glitchy, { ...OTHER, noiseDeg: 0.1, isSeen: (timeS) => timeS < 11 || timeS > 14 }),
    );
    expect(result).toMatchObject({ ...FOUND, driftPpm: 0, notices: [] });
    expect(result.basis).toEqual({
      offset: 'fitted',
      drift: 'assumed',
      mounting: 'fitted',
      heading: 'fitted',
    });
    // The dropout is not bridged.
    expect(result.rows).toEqual(near(2300, 5));
  });

  test.for([60, -20_000])('a drift of %d ppm', async (driftPpm) => {
    const result = await compare(
      fileOf(lively, { toS: 150, rateHz: 50 }),
      fileOf(lively, { ...OTHER, toS: 150, rateHz: 60, driftPpm }),
    );
    expect(result).toMatchObject({ ...FOUND, driftPpm: near(driftPpm, 2), totalRmsDeg: near(0, 0.02) });
  });

  test('a short excerpt within a long record, either way round', async () => {
    const [long, short] = [
      fileOf(lively, { toS: 200, rateHz: 30 }),
      fileOf(lively, { fromS: 140, toS: 152, offsetS: 140 }),
    ];
    expect((await compare(long, short)).offsetS).toBeCloseTo(140, 3);
    expect((await compare(short, long)).offsetS).toBeCloseTo(-140, 3);
  });

  test('the same from bytes and streams, also of a log that is read twice', async () => {
    const [a, b] = [readFileSync(fileOf(lively)), createReadStream(fileOf(lively, OTHER))];
    expect(await compare(a, b)).toMatchObject({ ...FOUND, b: { name: 'input B' } });
    const log = createReadStream(temporary('log.csv', simulate({ scenario: 'handheld', durationS: 12 })));
    expect(await compare(log, log)).toMatchObject({ b: { use: 'smooth' }, offsetS: near(0, 0.001) });
  });

  test('the shift and turn of a real recording, from a TUM copy of its reference', async (context) => {
    const path = sharedFile(context, 'reference/tyrex_nexus5_nodist_ar_t.csv.gz');
    const lines = gunzipSync(readFileSync(path)).toString().trim().split('\n').slice(1);
    const poses = lines
      .map((line) => line.split(','))
      .filter((fields) => fields[10] !== '')
      .map((fields) => {
        const [w, ...xyz] = product(
          inverse(OTHER.world),
          fields.slice(10, 14).map(Number),
          inverse(OTHER.mounting),
        );
        return `${Number(fields[0]) - OTHER.offsetS} 0 0 0 ${xyz.join(' ')} ${w}\n`;
      });
    expect(await compare(path, temporary('mocap.txt', poses.join('')))).toMatchObject(FOUND);
  });
});

test('a tilt between the worlds stays in the errors, unless it is asked for', async () => {
  const [a, b] = [fileOf(lively), fileOf(lively, { ...OTHER, world: product(OTHER.world, about('x', 4)) })];
  const kept = await compare(a, b);
  expect(kept).toMatchObject({
    ...FOUND,
    inclinationRmsDeg: near(4, 0.01),
    tiltDeg: near(4, 0.01),
    tiltRemoved: false,
  });
  expect(codes(kept)).toEqual(['worlds-tilted']);
  expect(await compare(a, b, { fitTilt: true })).toMatchObject({
    ...FOUND,
    totalRmsDeg: near(0, 0.01),
    notices: [],
  });
});

test('what is given is not fitted', async () => {
  const [a, b] = [
    fileOf(lively),
    fileOf(lively, { offsetS: 2, world: about('z', 30), mounting: rpy(0, 0, 90) }),
  ];
  const right = { offsetS: 2, mounting: '-y,x,z', headingOffsetDeg: 30 };
  expect((await compare(a, b, right)).totalRmsDeg).toBeLessThan(1e-4);
  expect(await compare(a, b, { headingOffsetDeg: 27 })).toMatchObject({
    headingRmsDeg: near(3, 0.01),
    inclinationRmsDeg: near(0, 0.01),
  });
  const late = await compare(a, b, { ...right, offsetS: 2.02 });
  expect([late.offsetS, late.totalRmsDeg > 1]).toEqual([2.02, true]);
  expect((await compare(a, b, { mounting: 'rpy:0,0,85' })).mountingDeg[2]).toBeCloseTo(85, 9);
  await expect(compare(a, b, { offsetS: 500 })).rejects.toThrow('no moment in common');
});

describe('compare says when the motion cannot show', () => {
  const noisy = { noiseDeg: 0.05 };
  const both = (motion, view = {}) =>
    compare(fileOf(motion, noisy), fileOf(motion, { ...noisy, rateHz: 120, offsetS: 0.4, ...view }));

  test('anything, at rest', async () => {
    const result = await both(() => rpy(10, 0, 0), { world: about('x', 2) });
    expect(codes(result)).toEqual(['offset-not-shown', 'mounting-not-shown']);
    expect(result).toMatchObject({ offsetS: 0, mountingDeg: [0, 0, 0], inclinationRmsDeg: near(2, 0.01) });
  });

  test('the offset, in a steady turn or in coning', async () => {
    expect((await both((timeS) => about('z', 40 * timeS))).basis.offset).toBe('assumed');
    const coning = (timeS) => product(about('z', 200 * timeS), about('x', 20), about('z', -200 * timeS));
    expect((await both(coning)).basis).toMatchObject({ offset: 'assumed', mounting: 'ambiguous' });
  });

  test('which period of a swing', async () => {
    const result = await both((timeS) => rpy(wave(timeS, 2), wave(timeS, 4), 0));
    expect(result).toMatchObject({ offsetS: near(0.4, 0.002), basis: { offset: 'ambiguous' } });
  });

  test('the mounting about the one axis of rotation', async () => {
    const result = await both((timeS) => about('z', wave(timeS, 0.21, 1.57, 2.23)), {
      mounting: rpy(30, 0, 0),
    });
    expect(codes(result)).toEqual(['mounting-not-shown']);
    expect(result).toMatchObject({
      offsetS: near(0.4, 0.001),
      mountingDeg: [near(30, 0.1), near(0, 0.1), near(0, 0.1)],
    });
  });

  test('any match, between two other motions', async () => {
    const other = (timeS) => rpy(wave(timeS, 0.5, 4.1), wave(timeS, 1.9, 5.3), wave(timeS, 3.7));
    expect(codes(await compare(fileOf(lively), fileOf(other)))).toEqual(['motion-unlike']);
  });
});

test('a wrong frame or direction is named with the flag that mends it', async () => {
  const a = fileOf(lively);
  const ned = fileOf(lively, { world: [0, Math.SQRT1_2, Math.SQRT1_2, 0] });
  expect((await compare(a, ned)).notices[0].message).toContain('--frame-b ned');
  expect(await compare(a, ned, { b: { frame: 'ned' } })).toMatchObject({
    headingOffsetDeg: near(0, 0.01),
    totalRmsDeg: near(0, 0.01),
  });
  const backwards = fileOf((timeS) => inverse(lively(timeS)));
  expect((await compare(a, backwards)).notices.at(-1).message).toContain('--inverse-b');
  expect((await compare(a, backwards, { b: { inverse: true } })).totalRmsDeg).toBeLessThan(0.01);
});

test('logs give their own attitude or else an estimate, and one given twice meets the smoother', async () => {
  const device = { scenario: 'handheld', durationS: 15 };
  const [own, bare] = [{ format: 'xsens', truth: true }, { format: 'binary' }].map((form) =>
    temporary('log', simulate({ ...device, ...form })),
  );
  const pair = await compare(own, bare);
  expect(pair).toMatchObject({
    a: { use: 'own' },
    b: { use: 'estimate' },
    offsetS: near(0, 0.01),
    inclinationRmsDeg: near(0, 2),
  });
  expect(await compare(own, own)).toMatchObject({ b: { use: 'smooth' }, inclinationRmsDeg: near(0, 2) });
  await expect(compare(bare, own, { a: { use: 'own' } })).rejects.toThrow('holds no attitude of its own');
});

test('a long series keeps its extremes in few points', () => {
  const series = new Series();
  for (let index = 0; index < 100_000; index++)
    series.add(index, index === 1234 ? 9 : index === 77_777 ? -5 : index % 2);
  const { x, y } = series.points();
  expect([x.length <= 1200, y[x.indexOf(1234)], y[x.indexOf(77_777)]]).toEqual([true, 9, -5]);
  expect(x).toEqual(x.toSorted((first, second) => first - second));
});

describeInBrowser('the command', () => {
  test('gives the promised JSON, and a page with its charts', async () => {
    const html = temporary('page.html');
    const scalarLast = fileOf(lively, {
      ...OTHER,
      header: '',
      row: (timeS, [w, ...xyz]) => [timeS, ...xyz, w].join(' '),
    });
    const words = [
      'compare',
      fileOf(lively),
      scalarLast,
      '--columns-b',
      'time_s,qx,qy,qz,qw',
      '--json',
      '--html',
      html,
    ];
    const { code, stdout } = await plumbline(words);
    const small = near(0, 0.01);
    expect([code, JSON.parse(stdout)]).toMatchObject([
      0,
      { ...FOUND, totalRmsDeg: small, headingRmsDeg: small, inclinationRmsDeg: small },
    ]);
    const page = await newPage();
    await page.setContent(readFileSync(html, 'utf8'));
    await expect.poll(() => page.locator('canvas').count()).toBe(5);
    expect(await page.textContent('body')).toContain('rpy:170.00,-40.00,65.00');
  });
});
