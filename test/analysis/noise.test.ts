import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { allanDeviation } from '../../src/analysis/allan.js';
import { analyseNoise } from '../../src/analysis/noise.js';
import { readConfig } from '../../src/config/config.js';
import { plumbline, temporary } from '../support/cli.js';
import { DEGREE, expectClose } from '../support/numbers.js';
import { fileOf, recordingOf, simulated } from './support.js';

const still = (durationS: number, options = {}) =>
  simulated(durationS, { scenario: 'rest', magnetometer: false, ...options }).rows;

test('the deviation has the closed forms of a ramp and of an alternating signal', () => {
  const triples = Float32Array.from(
    { length: 300 },
    (_, at) => [at / 3, (-1) ** Math.floor(at / 3), 5][at % 3],
  );
  expectClose(
    allanDeviation(triples, 0, [1, 4, 10]),
    [1, 4, 10].map((size) => size / Math.SQRT2),
  );
  expectClose(allanDeviation(triples, 1, [1, 2, 3]), [Math.SQRT2, 0, Math.SQRT2 / 3]);
  expectClose(allanDeviation(triples, 2, [1, 7]), [0, 0]);
});

test.for([
  ['typical', 200, 0.007, 1.8e-4],
  ['cheap', 1000, 0.015, 4e-4],
  ['cheap', 25, 0.015, 4e-4],
] as const)(
  'a minute of a %s sensor at %i Hz gives its noise densities within 10%',
  ([grade, rateHz, gyroDps, accelG]) => {
    const { settings, durationS } = analyseNoise(recordingOf(still(60, { grade, rateHz })));
    expect(durationS).toBeGreaterThan(59);
    expectClose(
      [settings.gyroNoiseDensity! / (gyroDps * DEGREE), settings.accelNoiseDensity! / (accelG * 9.80665)],
      [1, 1],
      0.1,
    );
  },
);

test("a sensor's low-pass filter does not lower the density", () => {
  const rows = still(120, { rateHz: 400 });
  for (let row = 1; row < rows.length; row++)
    for (const at of [1, 2, 3]) rows[row][at] += 0.6 * (rows[row - 1][at] - rows[row][at]);
  expectClose([analyseNoise(recordingOf(rows)).settings.gyroNoiseDensity! / (0.007 * DEGREE)], [1], 0.1);
});

test('a long recording gives the walk and the floor, and a short one does not claim to', () => {
  const { settings, gyro } = analyseNoise(recordingOf(still(1800, { rateHz: 25, set: { gyroStepDps: 0 } })));
  expectClose([settings.gyroBiasWalk! / (0.001 * DEGREE)], [1], 0.25);
  // N²/τ + K²τ/3 is least at τ = √3 N/K, where it is 2NK/√3.
  const floor = Math.sqrt((2 * 0.007 * 0.001) / Math.sqrt(3)) * DEGREE;
  expectClose(
    gyro.map(({ biasInstability }) => (0.664 * biasInstability) / floor),
    [1, 1, 1],
    0.15,
  );
  expect(analyseNoise(recordingOf(still(20))).settings).not.toHaveProperty('gyroBiasWalk');
});

test('motion is left out, and a recording without rest is refused', () => {
  const said: string[] = [];
  const rows = simulated(50, { set: { restS: 30 } }).rows;
  const { settings, durationS } = analyseNoise(recordingOf(rows), {
    onNotice: ({ code }) => said.push(code),
  });
  expectClose([durationS / 30, settings.gyroNoiseDensity! / (0.007 * DEGREE)], [1, 1], 0.1);
  expect(said).toEqual(['not-still']);
  expect(() => analyseNoise(recordingOf(rows.slice(3200)))).toThrow(/still for 0 s.*untouched/);
});

test('a muted gyro gives a warning, no setting and no NaN', () => {
  const said: string[] = [];
  const result = analyseNoise(recordingOf(still(10, { grade: 'ideal' })), {
    onNotice: ({ code }) => said.push(code),
  });
  expect([said, result.settings]).toEqual([['noise-muted'], {}]);
  expect(JSON.stringify(result)).not.toContain('null');
});

test('the command writes a file that --config takes, and a plot', async () => {
  const [out, report] = [temporary('noise.json'), temporary('allan.html')];
  const { code, stdout } = await plumbline([
    'noise',
    fileOf(still(30)),
    '--out',
    out,
    '--report',
    report,
    '--json',
  ]);
  expect(code).toBe(0);
  expect(readConfig(out)).toEqual({
    version: 1,
    ...JSON.parse(stdout).settings,
    gyroNoiseDensity: expect.closeTo(0.007 * DEGREE, 4),
  });
  expect(readFileSync(report, 'utf8')).toContain('Allan deviation, °/s');
});
