// Live devices against the simulator's truth. These use the build, as the loop's worker runs compiled code.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { describe, expect, test, type TestContext } from 'vitest';
import { Flag, openSource } from '../../dist/api/index.js';
import { paced } from '../../dist/firmware-sim/pacing.js';
import {
  serve,
  SimulatedDevice,
  simulatedHid,
  SimulatedPort,
  simulatorTransport,
} from '../../dist/firmware-sim/index.js';
import { rotateVectorInverse } from '../../src/math/quaternion.js';
import { createVector } from '../../src/math/vector.js';
import { until } from '../support/cli.js';
import { convert, FORMS, truthOf, unwrapDualShock, unwrapSwitch } from '../support/devices.js';
import { DEGREE } from '../support/numbers.js';
import { sharedFile } from '../support/shared.js';

const STILL = { scenario: 'rest', set: { rollDeg: 25, pitchDeg: -10 }, rateHz: 100 };

async function watch({ onTestFinished }: TestContext, name, options = {}) {
  const source = await openSource(name, options);
  onTestFinished(async () => void (await source.stop().catch(() => {})));
  const seen = { source, attitudes: [], notices: [], links: [] };
  source.subscribe((attitude) => seen.attitudes.push(attitude.clone()));
  source
    .on('notice', ({ message }) => seen.notices.push(message))
    .on('link', (state) => seen.links.push(state));
  return seen;
}

/** Serves a device, from when the host's loop is ready, and records what the host sends. */
async function plugIn(context: TestContext, options, hostOptions = {}, wire = {}) {
  const port = new SimulatedPort();
  const stopping = new AbortController();
  context.onTestFinished(() => (stopping.abort(), port.close()));
  const device = new SimulatedDevice({ handshake: true, ...options });
  const sent: Uint8Array[] = [];
  const receive = device.receive.bind(device);
  device.receive = (bytes) => (sent.push(bytes), receive(bytes));
  const seen = await watch(context, `serial:${port.path}`, hostOptions);
  await once(seen.source, 'link');
  void serve(device, port, { baud: 921_600, signal: stopping.signal, ...wire });
  return { ...seen, sent };
}

function tiltErrorDeg(attitude, truth) {
  const [a, b] = [attitude.quaternion, truth.reference].map((q) =>
    rotateVectorInverse(createVector(), q, [0, 0, 1]),
  );
  return Math.acos(Math.min(1, a[0] * b[0] + a[1] * b[1] + a[2] * b[2])) / DEGREE;
}

function expectStillTruth(attitudes) {
  expect(tiltErrorDeg(attitudes.at(-1), truthOf({ ...STILL, durationS: 0.01 })[0])).toBeLessThan(1);
}

const firstVariants = FORMS.filter(({ format }, index) => FORMS[index - 1]?.format !== format);

describe.concurrent('through a pseudo-terminal', () => {
  test.for(firstVariants.filter(({ hid, format }) => !hid && !/csv|binary/.test(format)))(
    '$format follows a turning body',
    async ({ format, needs }, context) => {
      const device = {
        format,
        scenario: 'turntable',
        set: { restS: 0.5, rateDps: 60 },
        rateHz: 100,
        durationS: 2.5,
      };
      // The rate is stated, as arrival times on a busy machine would make the turn inexact.
      const { source, attitudes, sent } = await plugIn(
        context,
        { ...device, handshake: false },
        { ...needs, rateHz: 100 },
      );
      await until(() => attitudes.length === 250);
      const truth = truthOf(device);
      const turnDeg = (quaternions) =>
        (2 *
          (Math.atan2(quaternions[1][3], quaternions[1][0]) -
            Math.atan2(quaternions[0][3], quaternions[0][0]))) /
        DEGREE;
      const [estimated, actual] = [
        [attitudes[40].quaternion, attitudes[249].quaternion],
        [truth[40].reference, truth[249].reference],
      ].map(turnDeg);
      expect(actual).toBeGreaterThan(80);
      // Without stamps, a machine that stalls for half a second makes a true gap.
      if (source.status().gaps === 0) expect(Math.abs(estimated - actual)).toBeLessThan(3);
      expect(tiltErrorDeg(attitudes[249], truth[249])).toBeLessThan(1.5);
      expect(source.status()).toMatchObject({ format, skipped: 0, missing: 0 });
      if (format !== 'mavlink') expect(sent.filter((bytes) => bytes[0] !== 0xfd)).toEqual([]);
    },
  );

  test.for([
    ['mavlink', 'px4'],
    ['mavlink', 'v1'],
    ['razor-ahrs', undefined],
  ])('%s %s is asked for its readings, and again after it reboots', async ([format, variant], context) => {
    const { source, attitudes } = await plugIn(context, {
      ...STILL,
      format,
      variant,
      faults: { rebootAtS: 5 },
    });
    await until(() => attitudes.length > 550);
    expectStillTruth(attitudes);
    expect(source.status()).toMatchObject({ format, skipped: 0 });
  });

  test('the baud rate is found, and a device without stamps needs no flag', async (context) => {
    const device = { ...STILL, format: 'witmotion' };
    const { source, attitudes, notices } = await plugIn(
      context,
      device,
      {},
      { baud: 57_600, strictBaud: true },
    );
    await until(() => attitudes.length > 150);
    expectStillTruth(attitudes);
    expect(notices).toContain('Reading at 57600 baud. `baud: 57600` saves the search.');
    expect(Math.abs(source.status().rateHz - 100)).toBeLessThan(25);
  });

  test('a faulty link is counted, goes stale, and recovers from an unplug with its clock restarted', async (context) => {
    const faults = {
      flipRate: 0.001,
      dropRate: 0.0005,
      burstMs: 16,
      stallAtS: 1,
      stallS: 1.5,
      wrapAtS: 0.5,
      unplugAtS: 4,
      unplugS: 0.5,
    };
    const { source, attitudes, links } = await plugIn(context, { ...STILL, format: 'binary', faults });
    await until(() => source.status().gaps > 0 && attitudes.length > 450);
    const gap = attitudes.findIndex(({ flags }) => flags & Flag.gap);
    expect(links.join()).toMatch(/connected,silent,connected.*lost,connected/);
    expect(attitudes[gap].timeS).toBeLessThan(attitudes[gap - 1].timeS);
    expect(attitudes[gap].gyroBias).toEqual(attitudes[gap - 1].gyroBias);
    expect(source.status().gaps).toBe(1);
    expect(Math.min(source.status().missing, source.status().skipped)).toBeGreaterThan(5);
    expectStillTruth(attitudes);
  });
});

describe.concurrent('through the stand-in for node-hid', () => {
  test.for(FORMS.filter(({ hid, name }) => hid && !/^dual.* bluetooth/.test(name)))(
    '$name starts up, and again after an unplug',
    async ({ format, variant, needs }, context) => {
      const { transport } = simulatedHid(
        { ...STILL, rateHz: 200, format, variant, faults: { unplugAtS: 1.5, unplugS: 0.3 } },
        needs,
      );
      const { source, attitudes, links } = await watch(context, transport, needs);
      await until(() => attitudes.length > 450);
      expectStillTruth(attitudes);
      // The simulated pads are 3% off their nominal scale, and only their calibration puts that right.
      expect(Math.hypot(...source.latest.accel)).toBeCloseTo(9.81, 0.7);
      expect(links.join()).toMatch(/connected.*lost,connected/);
      expect(source.status()).toMatchObject({ format, skipped: 0, gaps: 1 });
    },
  );

  test('a pad can be pulled out and put back by hand', async (context) => {
    const pad = simulatedHid({ ...STILL, rateHz: 200, format: 'switch-pro' });
    const { source, attitudes } = await watch(context, pad.transport);
    await until(() => attitudes.length > 30);
    pad.unplug();
    await until(() => source.status().link === 'lost');
    expect(source.latest.flags & Flag.stale).toBeTruthy();
    pad.plug();
    await until(() => source.status().gaps === 1);
  });

  test.for([
    ['hid-dualsense/usb-recording.hid', (path) => readFileSync(path, 'utf8')],
    ['hid-ds4/clone-usb.json', unwrapDualShock],
    ['hid-switch/procontroller-bt.log', unwrapSwitch],
  ] as const)('the real reports of %s read as they do from a file', async ([file, unwrap], context) => {
    const recording = unwrap(sharedFile(context, `captures/${file}`))
      .split('\n')
      .slice(0, 400)
      .join('\n');
    const expected = convert(recording).samples.map(({ gyro }) => gyro.join());
    const source = await openSource(simulatedHid({ recording }).transport);
    context.onTestFinished(async () => void (await source.stop()));
    const live: string[] = [];
    source.subscribe((attitude) => live.push(attitude.gyro.join()));
    await until(() => live.length >= expected.length);
    expect(live).toEqual(expected);
  });
});

describe.concurrent('other links', () => {
  test('TCP carries a handshake, and is connected again when it breaks', async (context) => {
    const server = createServer(async (socket) => {
      const device = new SimulatedDevice({
        ...STILL,
        format: 'mavlink',
        variant: 'ardupilot',
        handshake: true,
      });
      let packets = 0;
      socket.on('data', (bytes) => device.receive(bytes)).on('error', () => {});
      for await (const bytes of paced(device.packets())) {
        if (socket.destroyed || (bytes.length > 60 && ++packets > 50)) break;
        socket.write(bytes);
      }
      socket.end();
    }).listen(0, '127.0.0.1');
    context.onTestFinished(() => void server.close());
    await once(server, 'listening');
    const { source, attitudes } = await watch(
      context,
      `tcp:127.0.0.1:${(server.address() as AddressInfo).port}`,
    );
    await until(() => source.status().gaps > 0 && attitudes.length > 80);
    expectStillTruth(attitudes);
  });

  test('the simulator with no port can be unplugged too, and still ends', async (context) => {
    const transport = simulatorTransport({
      ...STILL,
      durationS: 1.5,
      faults: { unplugAtS: 0.5, unplugS: 0.5 },
    });
    const { source, links } = await watch(context, transport);
    expect(await source.finished).toMatchObject({ samples: 100, gaps: 1 });
    expect(links).toContain('lost');
  });

  test.for(['numbers', 'hid'])('run sim needs nothing but --format %s', async (format, context) => {
    const { source } = await watch(context, 'sim', { format, durationS: 0.2 });
    expect(await source.finished).toMatchObject({ format, samples: format === 'hid' ? 40 : 20, skipped: 0 });
  });
});
