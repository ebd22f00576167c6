import { onTestFinished } from 'vitest';
import { showLive } from '../../src/feeds/dashboard/live.js';
import { Playback, readTimeline } from '../../src/feeds/dashboard/playback.js';
import { Dashboard } from '../../src/feeds/dashboard/server.js';
import { readInput } from '../../src/files/input.js';
import { Pipeline } from '../../src/pipeline/pipeline.js';
import { temporary } from '../support/cli.js';
import { FakeSource } from './support.js';

async function open({ host = '127.0.0.1', port = 0, allowOrigins = [] }) {
  const dashboard = await Dashboard.open({ endpoint: { host, port }, allowOrigins });
  onTestFinished(() => dashboard.close());
  return dashboard;
}

export async function liveDashboard({ source = new FakeSource(), recorder = undefined, ...options } = {}) {
  const dashboard = await open(options);
  showLive(dashboard, source, { recorder });
  return { dashboard, source, url: dashboard.url };
}

export async function replayDashboard(csv: string, options = {}) {
  const dashboard = await open({});
  const path = temporary('turns.csv', csv);
  const timeline = await readTimeline(
    'turns.csv',
    (sink) => readInput(path, new Pipeline(options, sink).input),
    () => {},
  );
  dashboard.show(new Playback(dashboard, timeline));
  return dashboard.url;
}

export function fakeRecorder() {
  const recorder = {
    calls: [],
    now: { recording: false, file: undefined },
    async start(...given) {
      recorder.calls.push(['start', ...given]);
      await new Promise((resolve) => setImmediate(resolve));
      recorder.now = { recording: true, file: 'bench-1.mcap' };
    },
    stop(...given) {
      recorder.calls.push(['stop', ...given]);
      recorder.now.recording = false;
    },
    state: () => recorder.now,
  };
  return recorder;
}

/** Gyro samples at 100 Hz, level at the start, that turn by 90° about each listed body axis in turn, a second each. */
export function quarterTurns(axes: [axis: number, sign: number][]) {
  const rates = [[0, 0, 0]];
  for (const [axis, sign] of axes) {
    const rate = [0, 1, 2].map((index) => (index === axis ? sign * Math.PI : 0));
    rates.push(...Array(25).fill([0, 0, 0]), ...Array(50).fill(rate), ...Array(25).fill([0, 0, 0]));
  }
  const rows = rates.map((rate, index) => [index / 100, ...rate, 0, 0, 9.81].join());
  return ['time_s,gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z', ...rows, ''].join('\n');
}
