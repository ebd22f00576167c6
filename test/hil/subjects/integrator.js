// A subject for the tests. It integrates the gyro from a level start, and its one argument, in JSON, says how to misbehave.
import { spawn } from 'node:child_process';
import { appendFileSync, writeSync } from 'node:fs';
import process from 'node:process';
import { createInterface } from 'node:readline';
import { setInterval, setTimeout } from 'node:timers';

const options = JSON.parse(process.argv[2] ?? '{}');
const { header, left = [1, 0, 0, 0], right = [1, 0, 0, 0], signs = [1, 1, 1, 1], order = 'wxyz' } = options;
const product = ([a, b, c, d], [w, x, y, z]) => [
  a * w - b * x - c * y - d * z,
  a * x + b * w + c * z - d * y,
  a * y - b * z + c * w + d * x,
  a * z + b * y - c * x + d * w,
];
const forever = () => new Promise(() => setInterval(() => {}, 1000));
const print = (text) => new Promise((resolve) => process.stdout.write(text, resolve));

const FAULTS = {
  hang: forever,
  die: () => process.exit(3),
  crash: () => process.kill(process.pid, 'SIGKILL'),
  quit: () => process.exit(0),
  babble: () => print('sensor \u001b[31mtimeout\n'),
  nan: (time) => print(`${time},nan,nan,nan,nan\n`),
  zeros: (time) => print(`${time},0,0,0,0\n`),
  async repeat(time) {
    for (;;) await print(`${time},1,0,0,0\n`.repeat(100));
  },
  async remarks() {
    for (;;) await print('# busy\n'.repeat(1000));
  },
  async endless() {
    for (;;) await print('x'.repeat(1000));
  },
};

if (options.pids) {
  const helpers = [false, options.fault === 'hang'].map((detached) =>
    spawn('sleep', ['100'], { detached, stdio: 'inherit' }),
  );
  helpers.forEach((helper) => helper.unref());
  appendFileSync(options.pids, [process, ...helpers].map(({ pid }) => pid).join());
  process.on('SIGTERM', () => {});
}
if (header) await print(`${header}\n`);
let [attitude, before, count, held] = [[1, 0, 0, 0], undefined, 0, ''];
for await (const line of createInterface({ input: process.stdin })) {
  if (options.copy) appendFileSync(options.copy, `${line}\n`);
  if (line.startsWith('time_s')) continue;
  const [timeS, ...rate] = line.split(',', 4).map(Number);
  const turn = rate.map((value, axis) =>
    before ? ((value + before.rate[axis]) / 2) * (timeS - before.timeS) : 0,
  );
  const angle = Math.hypot(...turn);
  attitude = product(attitude, [
    Math.cos(angle / 2),
    ...turn.map((part) => (part * Math.sin(angle / 2)) / (angle || 1)),
  ]);
  before = { timeS, rate };
  if (++count === 100 && options.fault) {
    writeSync(2, 'I2C bus stuck\n');
    await FAULTS[options.fault](timeS);
  }
  if (options.skip?.includes(count)) continue;
  const stated = product(left, product(attitude, right)).map((value, index) => value * signs[index]);
  const fields = [
    options.decimals ? timeS.toFixed(options.decimals) : timeS,
    ...[...order].map((part) => stated['wxyz'.indexOf(part)]),
  ];
  const answer = `${[...fields, ...(options.ticks ? [count] : [])].join()}\n`;
  if (options.buffers) held += answer;
  else if (options.delayMs) setTimeout(() => print(answer), options.delayMs);
  else await print(answer);
}
await print(held);
if (options.lingers) await forever();
