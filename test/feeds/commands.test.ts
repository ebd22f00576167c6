import { expect, test } from 'vitest';
import { simulate } from '../../firmware-sim/device.js';
import { parseCsv, plumbline, start, temporary, until } from '../support/cli.js';
import { connect, takenPort, udpReceiver } from './support.js';

const jsonLines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

test('a piped file loses no line on standard output, and the lines agree with the CSV of a replay', async () => {
  const input = simulate({ rateHz: 1000, durationS: 12 });
  const flags = ['--frame', 'ned', '--outputs', 'bias,world-accel', '--predict-ms', '20'];
  const live = await plumbline(['run', '-', '--feed', '-', '--json', '--quiet', ...flags], input);
  const rows = parseCsv((await plumbline(['replay', '-', ...flags], input)).stdout);
  const messages = jsonLines(live.stdout);
  expect([live.code, messages.length]).toEqual([0, 12_000]);
  expect(messages.at(-1)).toMatchObject({ sequence: 11_999, frame: 'ned' });
  for (const [name, value] of Object.entries(rows.at(-1)))
    expect(messages.at(-1)[name], name).toBeCloseTo(value, 5);
  expect(JSON.parse(live.stderr.slice(live.stderr.indexOf('{'))).feeds).toEqual([
    { address: 'standard output', dropped: 0 },
  ]);
});

test('a closed pipe ends the run quietly', async () => {
  const { child, output, done } = start(['run', 'sim', '--feed', '-']);
  await until(() => output.stdout.includes('\n'));
  child.stdout.destroy();
  const { code, stderr } = await done;
  expect(code).toBe(0);
  expect(stderr).not.toMatch(/error|warning|EPIPE/);
});

test('a reader that never reads holds up neither another feed nor the end of the run', async () => {
  const { url, messages } = await udpReceiver();
  const { child, output, done } = start(['run', '-', '--feed', '-', '--feed', `${url}?rate=1`]);
  child.stdout.pause();
  child.stdin.end(simulate({ rateHz: 1000, durationS: 8 }));
  await until(() => messages.length === 8 && output.stderr.includes('dropped'));
  const { code, stdout, stderr } = await done;
  expect(code).toBe(0);
  expect(Number(/standard output dropped (\d+) messages/.exec(stderr)[1])).toBeGreaterThan(4096);
  expect(jsonLines(stdout)[0].sequence).toBe(0);
});

test('mistakes in the flags are told before the device is touched', async () => {
  const port = await takenPort();
  for (const [flags, message] of [
    [['--feed', '-', '--out', '-'], 'would mix on standard output'],
    [['--dashboard-address', String(port)], `dashboard on 127.0.0.1:${port}: the port is in use`],
  ]) {
    const { code, stderr } = await plumbline(['run', `serial:${temporary('absent')}`, ...flags]);
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  }
});

test('a source that cannot be opened leaves no server running', async () => {
  const { code } = await plumbline([
    'run',
    'sim:nothing',
    '--feed',
    'ws://127.0.0.1:0',
    '--dashboard-address',
    '0',
  ]);
  expect(code).toBe(2);
});

async function openDashboard(args: string[]) {
  const run = start([...args, '--dashboard']);
  const [, url] = await until(() => /dashboard is at (\S+)\n/.exec(run.output.stderr));
  return { ...run, url, ...(await connect(url)) };
}

test('two dashboards run at once on the default address, and a tare reaches the estimator', async () => {
  const live = await openDashboard(['run', 'sim:rest', '--frame', 'nwu']);
  const replay = await openDashboard(['replay', temporary('walk.csv', simulate({ durationS: 3 }))]);
  expect(replay.url).not.toBe(live.url);

  // The simulated board faces east, which in NWU is a yaw of -90°.
  const yawPart = () =>
    Math.abs(live.messages.findLast(({ snapshots }) => snapshots?.length)?.snapshots.at(-1).quaternion[3]);
  await until(() => yawPart() > 0.6);
  live.socket.send('{"type":"tare"}');
  await until(() => yawPart() < 0.05);

  expect(replay.messages.find(({ status }) => status).status).toMatchObject({
    samples: 600,
    playback: { playing: true },
  });
  for (const { child, done } of [live, replay]) {
    child.kill('SIGINT');
    expect((await done).code).toBe(0);
  }
});
