import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import {
  openSource,
  Pipeline,
  readAttitudes,
  readConfig,
  readSamples,
  record,
  replay,
} from '../../dist/api/index.js';
import protocol from '../../examples/own-protocol.mjs';
import { parseRun } from '../../src/recording/format.js';
import { parseCsv, plumbline, temporary, until } from '../support/cli.js';
import { all, turnCsv } from './support.js';

const MODULE = 'examples/own-protocol.mjs';
const GYRO = { filter: 'gyro', sensorDelayMs: 0 } as const;

/** Level, at 100 Hz, turning at 10 °/s. The clock wraps after the 54th. */
function frames(count: number) {
  return Buffer.concat(
    Array.from({ length: count }, (_, index) => {
      const frame = Buffer.alloc(17);
      frame.set([0xaa, 0x55]);
      frame.writeUInt16LE((65_000 + 10 * index) % 65_536, 2);
      frame.writeInt16LE(164, 8);
      frame.writeInt16LE(2048, 14);
      frame[16] = frame.subarray(2, 16).reduce((sum, byte) => sum + byte);
      return frame;
    }),
  );
}

const lastYaw = (attitudes) => attitudes.at(-1).rollPitchYawDeg()[2];

test('it works from a path, as an object, from a config file and in the core', async () => {
  const folder = dirname(temporary('board.mjs', readFileSync(MODULE)));
  const config = temporary('rig.yaml', `protocol: ../${folder.split(/[\\/]/).at(-1)}/board.mjs`);
  for (const options of [{ protocol: MODULE }, { protocol }, readConfig(config)])
    expect(lastYaw(await all(readAttitudes(frames(201), { ...options, ...GYRO })))).toBeCloseTo(20, 6);

  const attitudes: object[] = [];
  const pipeline = new Pipeline((attitude) => attitudes.push(attitude.clone()), { protocol, ...GYRO });
  for (const byte of frames(201).fill(9, 1705, 1706)) pipeline.push(Uint8Array.of(byte));
  expect(pipeline.end()).toMatchObject({ format: 'my-board', samples: 200, skipped: 1, missing: 1, gaps: 0 });
  expect(lastYaw(attitudes)).toBeCloseTo(20, 6);
});

test('a flag names it, and the unit flags apply to what it emits', async () => {
  const flags = ['--protocol', MODULE, '--gyro-unit', 'rad/s/2'];
  const { stdout } = await plumbline(['convert', '-', ...flags], frames(20));
  expect(parseCsv(stdout)[19].gyr_z).toBeCloseTo(Math.PI / 36, 9);
});

test('live, it greets until it is answered; its recording names the module and does not load it', async () => {
  const witness = temporary('loaded');
  const module = temporary(
    'board.mjs',
    `import { appendFileSync } from 'node:fs'; appendFileSync(${JSON.stringify(witness)}, 'x');\n${readFileSync(MODULE)}`,
  );
  const [chunks, greetings] = [new PassThrough(), [] as string[]];
  const write = (bytes) => greetings.push(Buffer.from(bytes).toString());
  const open = async () => ({ chunks, write, close: async () => void chunks.end() });
  const source = await openSource({ name: 'board', reopens: false, open }, { protocol: module, ...GYRO });
  const path = temporary('run.mcap');
  const [attitudes, recording] = [all(source), record(source, path)];
  await until(() => greetings.length > 0);
  chunks.end(frames(201));
  await recording.finished;
  expect([lastYaw(await attitudes), greetings[0], source.status().format]).toEqual([
    expect.closeTo(20, 6),
    'start\n',
    'my-board',
  ]);

  // One load in each thread, and none by a process that is only given the recording.
  for (const command of ['replay', 'convert', 'doctor']) {
    const { code, stderr } = await plumbline([command, path]);
    expect([code, stderr]).toEqual([2, expect.stringContaining(`needs the protocol module "${module}"`)]);
  }
  expect(readFileSync(witness, 'utf8')).toBe('xx');
  const again = await all(readAttitudes(path, { protocol: module }));
  expect(again.map(({ quaternion }) => quaternion)).toEqual(
    (await attitudes).map(({ quaternion }) => quaternion),
  );
  expect(await all(readSamples(path, { protocol }))).toHaveLength(201);
});

test('a module among the settings of a recording is only named too', () => {
  const run = parseRun({ version: 1, source: 'sim', options: { protocol: '/some/module.mjs' } }, 'run.mcap');
  expect([run.options, run.protocolModule]).toEqual([{}, '/some/module.mjs']);
});

test('a format that is named wins over it, and a live run needs its path', async () => {
  expect((await replay(turnCsv(20), () => {}, { protocol, format: 'csv' })).samples).toBe(20);
  await expect(openSource('-', { protocol })).rejects.toThrow(/`protocol` must be the path of a module/);
});

const decoder = (push: string) =>
  `export default { name: 'mine', createDecoder: ({ emit }) => ({ push() { ${push} } }) };`;

test.for([
  ['export default {', /Cannot load the protocol in .*board\.mjs: /],
  ['export const other = 1;', /is not a protocol. It needs a name and a createDecoder/],
  [`export default { name: 'CSV', createDecoder() {} };`, /cannot have the name "CSV"/],
  [`export default { name: 'mine', createDecoder() {} };`, /"mine" failed .* no object with push/],
  [decoder('null.field'), /"mine" failed after 0 bytes: Cannot read/],
  [decoder('emit({ gyro: { x: 0, y: 0, z: 0 } })'), /an array of three numbers/],
  [decoder('emit({ time: NaN, gyro: [0, 0, 0] })'), /its time or counter is not a number/],
] as const)('the module `%s` is refused plainly', async ([code, message]) => {
  const refusal = replay(frames(5), () => {}, { protocol: temporary('board.mjs', code) });
  await expect(refusal).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});

test('a mistyped key is told of, and a fault of the sink is not blamed on the decoder', async () => {
  const notices: string[] = [];
  const slip = temporary('board.mjs', decoder('emit({ gyro: [0, 0, 0], acc: [0, 0, 9.8] })'));
  await replay(frames(5), () => {}, {
    protocol: slip,
    rateHz: 100,
    onNotice: ({ message }) => notices.push(message),
  });
  expect(notices).toContainEqual(expect.stringContaining('emits "acc", which is ignored'));
  const mine = new RangeError('mine');
  const sink = () => {
    throw mine;
  };
  await expect(replay(frames(500), sink, { protocol })).rejects.toBe(mine);
});
