import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { clearProgress, Progress } from '../../cli/progress.js';
import { progressChannel, type ReadProgress } from '../../src/files/progress.js';
import { lines, readText } from '../files/support.js';

beforeEach(() => void vi.stubEnv('TERM', 'xterm'));
afterEach(() => void vi.useRealTimers().unstubAllEnvs());

test.each([
  [true, ['\r\x1b[Kwalk.csv: 25%, 9 samples, 6 s left', '\r\x1b[K']],
  [false, []],
])('a long job shows its progress only on a terminal (%s)', (isTTY, expected) => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const written: string[] = [];
  const progress = new Progress('walk.csv', {
    isTTY,
    columns: 80,
    write: (text: string) => written.push(text) > 0,
  });
  progress.update(0.01);
  vi.advanceTimersByTime(2000);
  progress.update(0.25, '9 samples');
  progress.update(0.26);
  clearProgress();
  expect(written).toEqual(expected);
});

test('a read reports its share as it goes', async () => {
  const shares: number[] = [];
  const listen = (read: unknown) => shares.push((read as ReadProgress).done / (read as ReadProgress).total);
  progressChannel.subscribe(listen);
  await readText(lines(20_000, (i) => `${i / 100},0,0,0,0,0,9.81`)).finally(() =>
    progressChannel.unsubscribe(listen),
  );
  expect([shares[0] < 0.5, shares.at(-1)]).toEqual([true, 1]);
});
