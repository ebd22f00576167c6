import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { csvProtocol } from '../../src/protocols/text.js';
import { NumberScanner } from '../../src/text/number-scanner.js';
import { bytesOf, decode } from '../support/decoding.js';
import { expectClose } from '../support/numbers.js';

const HEADER = 'time_s,gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z,mag_x,mag_y,mag_z';
const row = (index: number) => `${(12 + index / 100).toFixed(2)},0.1,-0.2,0.3,1,2,9.5,20,-5,-40`;
const ROWS = Array.from({ length: 6 }, (_, index) => row(index));
const CLEAN = `${HEADER}\n${ROWS.join('\n')}\n`;
const csv = (text: string | Uint8Array, options = {}) => decode(csvProtocol, text, options);
const times = (text: string) => csv(text).samples.map((sample) => sample.timeS);

describe('numbers', () => {
  const scan = (text: string) => {
    const scanner = new NumberScanner();
    return scanner.scan(bytesOf(`${text}\n`), 0) === text.length ? scanner.value : NaN;
  };

  test('read back exactly as the language reads them', () =>
    fc.assert(
      fc.property(
        fc.double({ min: 1e-30, max: 1e19, noNaN: true }),
        fc.integer({ min: 0, max: 20 }),
        (value, digits) => {
          for (const text of [
            String(value),
            String(-value),
            value.toFixed(digits),
            value.toExponential(digits).toUpperCase(),
          ]) {
            expect(scan(text)).toBe(Number(text));
          }
        },
      ),
      { numRuns: 3000 },
    ));

  test('take the short forms, and nothing else', () => {
    expect(['+1', '.5', '5.', '007', '1e999', '1e-999'].map(scan)).toEqual([1, 0.5, 5, 7, Infinity, 0]);
    expect(['-', '.', '1e', '1.2.3', '0x10', 'nan', '--1'].map(scan)).toEqual(Array(7).fill(NaN));
  });
});

test('a row gives its values', () => {
  const { samples, damage, notices } = csv(CLEAN);
  expect(samples).toHaveLength(6);
  expectClose(
    [samples[1].timeS, ...samples[1].gyro, ...samples[1].accel, ...samples[1].mag],
    [12.01, 0.1, -0.2, 0.3, 1, 2, 9.5, 20, -5, -40],
    0,
  );
  expect([damage.skipped, notices]).toEqual([0, []]);
});

test.for(
  Object.entries({
    'no header': ROWS.join('\n'),
    'CR LF': CLEAN.replaceAll('\n', '\r\n'),
    'CR alone': CLEAN.replaceAll('\n', '\r'),
    'a byte-order mark': `\uFEFF${CLEAN}`,
    'a byte-order mark and no header': `\uFEFF${ROWS.join('\n')}`,
    'capitals and spaces': CLEAN.toUpperCase().replaceAll(',', ' , '),
    quotes: CLEAN.replace(/[^,\n]+/g, '"$&"'),
    tabs: CLEAN.replaceAll(',', '\t'),
    semicolons: CLEAN.replaceAll(',', ';'),
    'trailing separators': CLEAN.replaceAll('\n', ',\n'),
    'comments and empty rows': CLEAN.replaceAll('\n', '\n# note\n\n,,,\n'),
    'a repeated header': CLEAN.replace(ROWS[3], `${HEADER}\n${ROWS[3]}`),
    'columns in another order': CLEAN.replace(/^.+$/gm, (line) => line.split(',').reverse().join(',')),
    'a column of text': CLEAN.replace(/^.+$/gm, 'label,$&'),
  }),
)('%s changes nothing', ([, text]) => {
  const { samples, damage } = csv(text);
  expect(samples).toEqual(csv(CLEAN).samples);
  expect(damage.skipped).toBe(0);
});

test('without a header it says what it assumed', () => {
  expect(csv(ROWS.join('\n')).notices[0].message).toContain(HEADER);
});

test('the magnetometer may be empty, absent or not a number, and costs no gyro sample', () => {
  const { samples } = csv(
    `${HEADER}\n0,1,2,3,4,5,6,,,\n1,1,2,3,4,5,6\n2,1,2,3,4,5,6,nan,nan,nan\n3,1,2,3,4,5,6,7,8,9`,
  );
  expect(samples.map((sample) => sample.hasMag)).toEqual([false, false, false, true]);
});

test('without a header, lines with and without a magnetometer may alternate', () => {
  const lines = ROWS.map((line, index) => (index % 3 === 1 ? line : line.split(',').slice(0, 7).join(',')));
  expect(csv(lines.join('\n')).samples.map((sample) => sample.hasMag)).toEqual([
    false,
    true,
    false,
    false,
    true,
    false,
  ]);
});

test.for([
  ['garbage', '\x00\xff\x1b[2J boot'],
  ['NaN', '12.025,NaN,0,0,0,0,9.8,1,2,3'],
  ['an overflow', '12.025,0,0,0,0,0,1e999,1,2,3'],
  ['a missing value', '12.025,0,,0,0,0,9.8,1,2,3'],
  ['a cut line', '12.025,0,0,0,0'],
  ['two lines run together', ROWS[0] + ROWS[1]],
  ['an overlong line', '1,'.repeat(100_000)],
])('%s is skipped and counted, with its line', ([, line]) => {
  const { samples, damage } = csv(CLEAN.replace(ROWS[3], `${line}\n${ROWS[3]}`));
  expect(samples).toEqual(csv(CLEAN).samples);
  expect([damage.skipped, damage.first]).toEqual([1, expect.stringMatching(/^line 5: /)]);
});

test('a stream joined anywhere in its first row loses that row alone', () => {
  for (let cut = 1; cut < ROWS[0].length; cut++) {
    const text = ROWS.join('\n').slice(cut);
    expect(times(text), text).toEqual(times(CLEAN).slice(1));
    expect(csv(text).damage.skipped).toBe(1);
  }
});

test('a stream joined anywhere in its header loses no row', () => {
  for (let cut = 1; cut < HEADER.length; cut++) {
    // A column with no name at all is not taken for time: data frames write their row numbers that way.
    const expected = cut === 'time_s'.length ? Array(6).fill(0) : times(CLEAN);
    expect(times(CLEAN.slice(cut)), CLEAN.slice(cut)).toEqual(expected);
  }
});

test('--columns and the unit flags read any line of numbers', () => {
  const options = {
    columns: ['t', '_', 'ax', 'ay', 'az', 'gx', 'gy', 'gz'],
    timeUnit: 'ms',
    accelUnit: 'g/16384',
    gyroUnit: '°/s',
  };
  const [sample] = csv('1500,77,0,0,16384,180,0,0\n', options).samples;
  expectClose([sample.timeS, ...sample.accel, ...sample.gyro], [1.5, 0, 0, 9.80665, Math.PI, 0, 0]);
});

test('mistakes in the columns are named', () => {
  expect(() => csv('time_s,gyr_x,gyr_y,acc_x,acc_y,acc_z\n0,1,2,3,4,5\n')).toThrow(/lack gyr_z/);
  expect(() => csv(CLEAN, { columns: ['gyr_xx'] })).toThrow(/Did you mean "gyr_x"/);
  expect(() => csv(CLEAN, { gyroUnit: 'furlongs' })).toThrow(/--gyro-unit has no unit "furlongs"/);
});
