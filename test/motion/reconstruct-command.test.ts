import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { readReadings } from '../../src/files/trajectory/readings.js';
import { readRigTable } from '../../src/files/trajectory/rig-table.js';
import { readRigFile } from '../../src/config/rig-file.js';
import { rigCsv, simulateRig } from '../../firmware-sim/rig/rig.js';
import { describeInBrowser, newPage } from '../support/browser.js';
import { parseCsv, plumbline, temporary } from '../support/cli.js';
import { DEGREE, expectClose } from '../support/numbers.js';

const run = simulateRig({ durationS: 2, rateHz: 500 });
const csv = Buffer.concat([...rigCsv(run.recording)]);
const accelerometers = run.rig.accelerometers.map((place, i) => ({ column: `acc_${i + 1}`, ...place }));

async function reconstructRig(name = 'run.csv') {
  const out = temporary('out');
  const rig = temporary('rig.json', JSON.stringify({ version: 1, ...run.rig, accelerometers }));
  return {
    out,
    ...(await plumbline(['reconstruct', temporary(name, csv), '--rig', rig, '--out', out, '--json'])),
  };
}

function samples(timesS) {
  const rows = timesS.map((t) => `${t},0,0,0,0,0,9.80665\n`);
  return temporary('samples.csv', `time_s,gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z\n${rows.join('')}`);
}
const hundredths = Array.from({ length: 200 }, (_, i) => i / 100);
const quiet = { onNotice: () => {} };

describe('plumbline reconstruct', () => {
  it('writes the motion of a rig', async () => {
    const { out, code, stdout, stderr } = await reconstructRig();
    expect([code, stderr]).toEqual([0, '']);
    const text = readFileSync(join(out, 'motion.csv'), 'utf8');
    expect(text).toMatch(/^time_s,qw,qx,qy,qz,pos_x,pos_y,pos_z,vel_x,vel_y,vel_z,coning_deg,/);
    const rows = parseCsv(text);
    const { time_s, qw, qx, qy, qz, pos_x, pos_y, pos_z, vel_x, vel_y, vel_z } = rows.at(-1);
    expect([rows.length, time_s]).toEqual([1001, 2]);
    expectClose([qw, qx, qy, qz], run.truth.quaternions.slice(-4), 1e-5);
    expectClose([pos_x, pos_y, pos_z], run.truth.positions.slice(-3), 1e-3);
    expectClose([vel_x, vel_y, vel_z], run.truth.velocities.slice(-3), 1e-3);
    expect(JSON.parse(stdout).files.map(existsSync)).toEqual([true, true, true, true]);
  });

  it('needs no rig for sample CSV, and writes no NaN for a body that never moves', async () => {
    const out = temporary('out');
    const { code, stdout } = await plumbline(['reconstruct', samples(hundredths), '--out', out]);
    expect([code, stdout]).toEqual([0, expect.stringContaining('0.000, 0.000, 0.000 m')]);
    for (const name of ['motion.csv', 'spectra.csv'])
      expect(
        parseCsv(readFileSync(join(out, name), 'utf8'))
          .flatMap(Object.values)
          .every(Number.isFinite),
      ).toBe(true);
  });

  it('writes nothing when the input is unusable', async () => {
    const out = temporary('out');
    const { code, stderr } = await plumbline([
      'reconstruct',
      samples(hundredths),
      '--window',
      '999',
      '--out',
      out,
    ]);
    expect([code, stderr, existsSync(out)]).toEqual([
      2,
      expect.stringContaining('longer than the data'),
      false,
    ]);
  });
});

describe('reading a recording', () => {
  it('names unsorted times, gaps and repeats in samples', async () => {
    const read = (timesS, options = {}) => readReadings(samples(timesS), { ...quiet, ...options });
    await expect(read([...hundredths, ...hundredths])).rejects.toThrow(/not sorted: 0 s comes after 1.99 s/);
    await expect(read(hundredths.with(50, 0.51).with(51, 0.5))).rejects.toThrow(
      /not sorted: 0.5 s comes after 0.51 s/,
    );
    const holed = [...hundredths, ...hundredths.map((t) => t + 5)];
    await expect(read(holed)).rejects.toThrow(/gap from 1.99 s to 5 s/);
    expectClose((await read(holed, { fromS: 4 })).gyro[0].timesS, holed.slice(200));
    await expect(read(holed, { fromS: 40 })).rejects.toThrow(/leave nothing/);

    const messages = [];
    const { gyro } = await read(hundredths.toSpliced(50, 0, 0.5), {
      onNotice: ({ message }) => messages.push(message),
    });
    expect(messages).toEqual([expect.stringContaining('1 repeated time, the first at 0.5 s')]);
    expectClose(gyro[0].timesS, hundredths, 1e-9);
  });

  const table = (rows, options = {}) =>
    readRigTable(
      temporary('rig.csv', `time_s,gyr_x,gyr_y,gyr_z,acc_1,acc_2,acc_3\n${rows}`),
      accelerometers,
      { ...quiet, ...options },
    );

  it("gives each of a rig's channels its own times, in SI", async () => {
    const units = { timeUnit: 'ms', gyroUnit: 'deg/s', accelUnit: 'g' };
    const recording = await table('0,1,2,3,1,1,\n5,,,,,,2\n10,4,5,6,1,1,\n15,,,,,,3\n', units);
    expectClose(
      [...recording.gyro[2].timesS, ...recording.gyro[2].values],
      [0, 0.01, 3 * DEGREE, 6 * DEGREE],
    );
    const { timesS, values } = recording.accelerometers[2];
    expectClose([...timesS, ...values], [0.005, 0.015, 2 * 9.80665, 3 * 9.80665]);
  });

  it('names the line of a repeated time, and a column that is absent', async () => {
    await expect(table('0,0,0,0,0,0,0\n1,0,0,0,0,0,0\n1,0,0,0,0,0,0\n')).rejects.toThrow(
      /line 4: the time 1 s is repeated/,
    );
    await expect(readRigTable(samples(hundredths), accelerometers, quiet)).rejects.toThrow(
      /lacks acc_1, acc_2, acc_3/,
    );
  });
});

describe('the rig file', () => {
  const read = (text) => readRigFile(temporary('rig.yaml', text));

  it('takes the first attitude as roll, pitch and yaw', () => {
    expectClose(read('rollPitchYawDeg: [90, 0, 90]').attitude, [0.5, 0.5, 0.5, 0.5]);
  });

  it.each([
    ['version: 2', /format version 2/],
    ['positon: [0, 0, 0]', /Did you mean "position"/],
    ['velocity: [1, 2]', /at velocity: give 3 numbers/],
    ['attitude: [0, 0, 0, 0]', /quaternion is zero/],
    ['attitude: [1, 0, 0, 0]\nrollPitchYawDeg: [0, 0, 0]', /Keep one/],
    [JSON.stringify({ accelerometers: [accelerometers[0], accelerometers[0]] }), /"acc_1" for two/],
  ])('refuses %s', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });
});

describeInBrowser('the motion report', () => {
  const STL =
    'solid t\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 9 0 0\nvertex 0 9 0\nendloop\nendfacet\nendsolid t\n';

  it("plays offline, and takes the user's model", async () => {
    const { out } = await reconstructRig('a&lt;b.csv');
    const page = await newPage({ width: 800, height: 700 });
    const fetched = [];
    page.on('request', (request) => /^(file|data|blob):/.test(request.url()) || fetched.push(request.url()));
    await page.goto(pathToFileURL(join(out, 'report.html')).href);
    expect(await page.locator('h1').textContent()).toBe('Motion of a&lt;b.csv');
    expect(await page.locator('.chart canvas').count()).toBe(12);

    const labelPlace = () => page.locator('.body-axis').first().getAttribute('style');
    const atStart = await labelPlace();
    await page.getByLabel('Speed').selectOption('20');
    await page.getByRole('button', { name: 'Play' }).click();
    await page.getByText('2.000 s').waitFor();
    expect(await labelPlace()).not.toBe(atStart);

    const choose = async (name, contents, status) => {
      await page.setInputFiles('input[type=file]', { name, mimeType: '', buffer: Buffer.from(contents) });
      await page.getByText(status).waitFor();
    };
    await choose('part.stl', STL, 'Showing part.stl.');
    await choose('part.gltf', readFileSync(join(out, 'motion.gltf')), 'Showing part.gltf.');
    await choose('broken.stl', 'x'.repeat(200), 'Cannot show broken.stl: it is cut short');
    expect(fetched).toEqual([]);
  });
});
