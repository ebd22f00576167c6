// What the readings themselves show: units, signs, times and axes.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { diagnose } from '../../api/doctor.js';
import { SampleStream } from '../../src/pipeline/sample-stream.js';
import { Sample } from '../../src/sensors/sample.js';
import { DEGREE, G, lines, readText } from '../files/support.js';
import { bytesOf } from '../support/decoding.js';
import { convert } from '../support/devices.js';
import { each, spellings, waved, type Moment, type Spelt } from './support.js';

const LONG = waved(1500);
const table = (header: string, row: (v: Spelt) => string, moments = LONG) =>
  `${header}\n${moments.map((moment) => `${row(spellings(moment))}\n`).join('')}`;
const worst = (samples: Sample[], sensor: 'gyro' | 'accel' | 'mag', moments = LONG) =>
  Math.max(
    ...samples.flatMap((sample, at) =>
      moments[at][sensor].map((value, axis) => Math.abs(value - sample[sensor][axis])),
    ),
  );
const warnings = (said: string) => said.match(/^warning.*/gm) ?? [];

/** Sends each line at its time, as a device would. */
function onPort(text: string, periodS = 0.02) {
  const [samples, lateS, said]: [Sample[], number[], string[]] = [[], [], []];
  let nowS = 0;
  const take = (sample: Sample) => (
    samples.push(new Sample().copyFrom(sample)),
    lateS.push(nowS - sample.arrivalS)
  );
  const stream = new SampleStream({}, take, {
    live: true,
    onNotice: ({ level, message }) => said.push(`${level}: ${message}`),
  });
  for (const line of text.split(/^/m)) stream.push(bytesOf(line), undefined, (nowS += periodS));
  stream.end();
  return { samples, lateS, said: said.join('\n') };
}

describe('counts', () => {
  test.for([-1, 0xffff])('take their size from gravity and its turn (mask %i)', async (mask) => {
    const { samples, said } = await readText(
      table('ms,ax,ay,az,gx,gy,gz', (v) => `${v.ms},${[...v.aRaw, ...v.wRaw].map((count) => +count & mask)}`),
    );
    expect(Math.max(worst(samples, 'gyro'), worst(samples, 'accel'))).toBeLessThan(4e-4);
    expect([warnings(said), said.includes('unsigned')]).toEqual([[], mask > 0]);
  });

  test('at rest get one warning, which names no size for the gyro', async () => {
    const { samples, said } = await readText(
      table('ms,ax,ay,az,gx,gy,gz', (v) => `${v.ms},${v.aRaw},${v.wRaw}`, LONG.slice(0, 90)),
    );
    expect(worst(samples, 'accel')).toBeLessThan(4e-4);
    expect(warnings(said)).toEqual([expect.stringContaining('--gyro-unit deg/s/COUNTS')]);
  });
});

describe('on a port', () => {
  test('g and deg/s show at rest, from the first sample on and within half a second', () => {
    const { samples, lateS, said } = onPort(table('ms,ax,ay,az,gx,gy,gz', (v) => `${v.ms},${v.g},${v.dps}`));
    expect(Math.max(worst(samples, 'gyro'), worst(samples, 'accel'))).toBeLessThan(1e-4);
    expect([Math.max(...lateS) < 0.5, lateS.at(-1), warnings(said)]).toEqual([true, 0, []]);
  });

  test('a gyro that is muted at rest changes its unit once it moves, with a warning', () => {
    const muted = LONG.map((moment) => (moment.index < 100 ? { ...moment, gyro: [0, 0, 0] } : moment));
    const { samples, said } = onPort(table('ms,ax,ay,az,gx,gy,gz', (v) => `${v.ms},${v.a},${v.dps}`, muted));
    expect(worst(samples.slice(-500), 'gyro', muted.slice(-500))).toBeLessThan(1e-4);
    expect(warnings(said)).toEqual([expect.stringMatching(/from here on.*--gyro-unit deg\/s/)]);
  });

  test('a remark that looks like a header, and a run of lost values, change nothing', () => {
    const noise = {
      20: '\naccel x,accel y,accel z,were calibrated',
      40: '\n0,nan,nan,nan,nan,nan,nan'.repeat(50),
    };
    const { samples } = convert(
      table(
        'ms,ax,ay,az,gx,gy,gz',
        (v) => `${v.ms},${v.g},${v.dps}${noise[v.i as 20] ?? ''}`,
        LONG.slice(0, 200),
      ),
    );
    expect([samples.length, worst(samples, 'accel') < 1e-4]).toEqual([200, true]);
  });

  test('a board that is given another program is read afresh', () => {
    const [before, after] = [LONG.slice(0, 50), LONG.slice(50, 100)];
    const text =
      table('ms,ax,ay,az,gx,gy,gz', (v) => `${v.ms},${v.a},${v.w}`, before) +
      table('ms,gx,gy,gz,ax,ay,az', (v) => `${v.ms},${v.w},${v.a}`, after);
    const { samples } = convert(text);
    expect([samples.length, worst(samples, 'accel') < 1e-4]).toEqual([100, true]);
  });
});

test.for(['handheld', 'vibration', 'tumble', 'coning', 'turntable', 'acceleration', 'rest'])(
  'SI readings of %s are left alone',
  async (scenario) => {
    const moments = waved(600, { scenario, grade: 'cheap' });
    const { samples, said } = await readText(
      table('time,ax,ay,az,gx,gy,gz', (v) => `${v.s},${v.a},${v.w}`, moments),
    );
    expect([
      worst(samples, 'gyro', moments) < 1e-4,
      worst(samples, 'accel', moments) < 1e-4,
      warnings(said),
    ]).toEqual([true, true, []]);
  },
);

test("Apple's sign is reversed once, whether or not the user says so too", async () => {
  const text = table(
    `time,${each('rotationRate^')},${each('accelerometerAcceleration^')}`,
    (v) => `${v.s},${v.w},${v.g.map((value) => -value)}`,
  );
  for (const options of [{}, { mount: ['accel=-x,-y,-z'] }])
    expect(worst((await readText(text, options)).samples, 'accel')).toBeLessThan(1e-4);
});

test("a sign that is against the file's own attitude is noticed", async () => {
  const text = `t,gx,gy,gz,ax,ay,az,ref_w,ref_x,ref_y,ref_z\n${lines(300, (i) => `${i / 100},0,0,0,0,0,-9.8,1,0,0,0`)}`;
  expect(warnings((await readText(text)).said)).toEqual([expect.stringContaining('--mount accel=-x,-y,-z')]);
});

test.for([
  ['x,-y,-z', ([x, y, z]: string[]) => [x, -y, -z]],
  ['y,x,-z', ([x, y, z]: string[]) => [y, x, -z]],
] as const)('a magnetometer that needs %s is noticed in a run', async ([axes, turn]) => {
  const text = table('time,gx,gy,gz,ax,ay,az,mx,my,mz', (v) => `${v.s},${v.w},${v.a},${turn(v.m)}`);
  expect(warnings((await readText(text)).said)).toEqual([expect.stringContaining(`--mount mag=${axes} `)]);
  const { samples, said } = await readText(text, { mount: [`mag=${axes}`] });
  expect([worst(samples, 'mag') < 0.01, warnings(said)]).toEqual([true, []]);
});

test.for([
  [
    'ctime',
    (date: Date) => date.toUTCString().replace(/^(\w+), (\d+) (\w+) (\d+) (\S+) GMT/, '$1 $3 $2 $5 $4'),
  ],
  ['Unix time', (date: Date) => `${Math.floor(+date / 1000)}`],
] as const)('whole seconds of %s are shared out among their rows', async ([, stamp]) => {
  const text = table(
    'time,gx,gy,gz,ax,ay,az',
    (v) => `${stamp(new Date(+new Date(v.iso) + 340))},${v.w},${v.a}`,
  );
  for (const { samples } of [await readText(text), onPort(text)]) {
    expect([samples.length, samples.some(({ gap }) => gap)]).toEqual([1500, false]);
    expect(
      Math.max(...samples.map(({ timeS }, at) => Math.abs(timeS - samples[0].timeS - at / 50))),
    ).toBeLessThan(0.03);
  }
});

describe('several sets', () => {
  const sides = table(
    `t,${each('left_acc_@')},${each('left_gyr_@')},${each('right_acc_@')},${each('right_gyr_@')}`,
    (v) => `${v.s},0,0,9.8,0,0,0,${v.a},${v.w}`,
  );
  const rows = table(
    't,sensor_id,ax,ay,az,gx,gy,gz',
    (v) => `${v.s},7,0,0,9.8,0,0,0\n${v.s},8,${v.a},${v.w}`,
  );
  const labels = table(
    '',
    (v) => `IMU1 t=${v.s} acc: 0,0,9.8 gyr: 0,0,0\nIMU2 t=${v.s} acc: ${v.a} gyr: ${v.w}`,
  );

  test.for([sides, rows, labels])('give the first, and the flag for the other (%#)', async (text) => {
    const first = await readText(text);
    expect([first.samples.length, first.samples[900].accel[2]]).toEqual([1500, 9.8]);
    const [, topic] = /as in --topic (\w+)/.exec(first.said)!;
    const { samples } = await readText(text, { topic });
    expect([samples.length, worst(samples, 'gyro') < 1e-4, worst(samples, 'accel') < 1e-4]).toEqual([
      1500,
      true,
      true,
    ]);
  });
});

test.for(['time=when,gx=p,gy=q,gz=r,ax=fa,ay=fb,az=fc', 'when,p,q,r,fa,fb,fc', '_,time,ax,ay,az,gx,gy,gz'])(
  '--columns %s skips the rest, and keeps the units of the header',
  async (columns) => {
    const text = table(
      'n,when (ms),fa (mg),fb (mg),fc (mg),p (dps),q (dps),r (dps),volts',
      (v) => `${v.i},${v.ms},${v.mg},${v.dps},3.7`,
      LONG.slice(0, 9),
    );
    const { samples, said } = await readText(text, { columns: columns.split(',') });
    expect([samples[8].timeS, worst(samples, 'gyro') < 1e-4, worst(samples, 'accel') < 1e-3, said]).toEqual([
      5.16,
      true,
      true,
      '',
    ]);
  },
);

describe('the doctor', () => {
  const faults = async (text: string, options = {}) =>
    (await diagnose(bytesOf(text), options)).findings
      .filter(({ level }) => level === 'fault')
      .map(({ code }) => code);

  test('believes a slow log in ms and mdps', async () => {
    const text = `time (ms),${each('g@ (mdps)')},${each('a@ (mg)')}\n${lines(200, (i) => `${1075 * i},${350 + (i % 3) * 70},-700,${(i % 5) * 70},${i % 7},${-(i % 4)},${1000 + (i % 3)}`)}`;
    expect(await faults(text)).toEqual([]);
  });

  test('takes rounding for no clipping, and a corrupt frame for what it is', async () => {
    const rounded = (v: Spelt) => `${v.s},${v.g.map((value) => (+value).toFixed(2))},${v.dps}`;
    expect(await faults(table('t,ax,ay,az,gx,gy,gz', rounded))).toEqual([]);
    expect(
      await faults(
        table('t,ax,ay,az,gx,gy,gz', (v) =>
          v.i % 150 === 99 ? `${v.s},2.87,1.62,2.9,${v.dps}` : rounded(v),
        ),
      ),
    ).toEqual(['accel-corrupt']);
  });

  test('gives advice that brings the samples back, however a recording was spoilt', async () => {
    const turn = (values: number[], axes: string) =>
      axes.split(',').map((name) => (name[0] === '-' ? -1 : 1) * values['xyz'.indexOf(name.at(-1)!)]);
    const spoils = fc.record({
      header: fc.constantFrom(
        'time_s,gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z,mag_x,mag_y,mag_z',
        't,gx,gy,gz,ax,ay,az,mx,my,mz',
      ),
      tick: fc.constantFrom(1, 1e-3, 1e-6),
      gyroUnit: fc.constantFrom(1, DEGREE),
      accelUnit: fc.constantFrom(1, G, G / 1000, G / 4096),
      gyroAxes: fc.constantFrom('x,y,z', 'y,x,z', 'x,y,-z', 'z,x,y'),
      magAxes: fc.constantFrom('x,y,z', 'y,x,-z', 'x,-y,-z'),
    });
    await fc.assert(
      fc.asyncProperty(spoils, async ({ header, tick, gyroUnit, accelUnit, gyroAxes, magAxes }) => {
        const row = ({ timeS, gyro, accel, mag }: Moment) => [
          timeS / tick,
          ...turn(gyro, gyroAxes).map((rate) => rate / gyroUnit),
          ...accel.map((force) => force / accelUnit),
          ...turn(mag, magAxes),
        ];
        const text = `${header}\n${LONG.map((moment) => row(moment).map((value) => value.toFixed(5))).join('\n')}\n`;
        const { samples, said } = await readText(text, (await diagnose(bytesOf(text))).mend);
        expect([samples.length, samples[1499].timeS, warnings(said)]).toEqual([
          1500,
          expect.closeTo(29.98, 6),
          [],
        ]);
        for (const sensor of ['gyro', 'accel', 'mag'] as const)
          expect(worst(samples, sensor), sensor).toBeLessThan(1e-3);
      }),
      { numRuns: 10 },
    );
  });
});
