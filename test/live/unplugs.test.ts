import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

const dist = new URL('../../dist', import.meta.url).href;
// In a process of its own, so that nothing else opens descriptors or allocates.
const script = `
  import { readdirSync } from 'node:fs';
  import { setTimeout as delay } from 'node:timers/promises';
  import { openSource } from '${dist}/api/open-source.js';
  import { simulate, SimulatedPort } from '${dist}/firmware-sim/index.js';
  import { serialTransport } from '${dist}/src/transports/serial.js';
  const until = async (condition) => { while (!condition()) await delay(1); };
  const port = new SimulatedPort();
  const source = await openSource({ ...serialTransport(port.path), reopenIntervalMs: 1 });
  const bytes = simulate({ format: 'binary', durationS: 0.05 });
  const usage = [];
  for (let cycle = 1; cycle <= 150; cycle++) {
    await until(() => /connected|silent/.test(source.status().link));
    await port.terminal.write(bytes);
    await until(() => source.status().samples === 10 * cycle);
    if (cycle % 100 === 50) {
      gc();
      usage.push({ descriptors: readdirSync('/proc/self/fd').length, ...process.memoryUsage() });
    }
    port.unplug();
    await until(() => source.status().link === 'lost');
    port.plug();
  }
  console.log(JSON.stringify({ usage, status: await source.stop() }));
  port.close();`;

test('100 unplugs leave descriptors and memory flat, and lose no sample', async (context) => {
  context.skip(!existsSync('/proc/self/fd'), 'needs /proc to count descriptors');
  const flags = ['--expose-gc', '--input-type=module', '--eval', script];
  const { stdout } = await promisify(execFile)(process.execPath, flags, { signal: context.signal });
  const { usage, status } = JSON.parse(stdout);
  const grown = (key: string) => usage[1][key] - usage[0][key];
  expect(status).toMatchObject({ samples: 1500, gaps: 149, skipped: 0 });
  expect(grown('descriptors')).toBe(0);
  // Code that is compiled meanwhile takes a few hundred kB. The resident size covers the loop's thread too, but
  // moves in steps of 16 MB as V8 sizes its heaps.
  expect(grown('heapUsed')).toBeLessThan(1e6);
  expect(grown('rss')).toBeLessThan(20e6);
});
