// Real devices' bytes, against values from decoders that were written separately. No format is named.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { rotateVector } from '../../src/math/quaternion.js';
import { createVector } from '../../src/math/vector.js';
import { parseCsv, plumbline } from '../support/cli.js';
import { convert, reportText, unwrapDualShock, unwrapSwitch } from '../support/devices.js';
import { DEGREE, expectClose, mean } from '../support/numbers.js';
import { sharedFile } from '../support/shared.js';

const unwrapChunks = (path: string) =>
  Buffer.from(
    Array.from(readFileSync(path, 'utf8').matchAll(/"hex":"(\w+)"/g), ([, hex]) => hex).join(''),
    'hex',
  );

const CAPTURES = [
  {
    file: 'witmotion/wt901sd-11byte.bin',
    rateHz: 100,
    format: 'witmotion',
    samples: 2017,
    skipped: 0,
    accel: [0.0143652, 0.0526724, 10.1754],
    gyro: [-0.0117179, -0.0234358, 0.0223706],
    mag: [338, 239, -782],
    meanAccel: 10.122,
    tiltDeg: 2,
  },
  {
    file: 'witmotion/wt901ble-20byte.jsonl',
    unwrap: unwrapChunks,
    rateHz: 100,
    format: 'witmotion',
    samples: 288,
    skipped: 0,
    accel: [7.54174, 2.12605, 7.93438],
    gyro: [0.0905475, -0.299339, -1.42745],
    meanAccel: 9.893,
  },
  {
    file: 'mavlink/px4-highres-imu.bin',
    format: 'mavlink',
    samples: 21,
    accel: [-0.317718, -0.368164, -9.17889],
    gyro: [-0.00271737, 0.000416696, -9.26256e-5],
    mag: [33.3, -2.332, 47.7],
    meanAccel: 9.484,
    timeS: 2.11417,
    tiltDeg: 2,
  },
  {
    file: 'mavlink/px4-highres-imu.bin',
    topic: 'SCALED_IMU',
    format: 'mavlink',
    samples: 11,
    accel: [-0.343233, -0.362846, -9.23786],
    gyro: [-0.001, -0.001, 0.004],
    mag: [32.8, -2.2, 47.6],
    meanAccel: 9.215,
    timeS: 2.132,
  },
  {
    file: 'mavlink/cubeorange-bench.tlog',
    format: 'mavlink',
    samples: 657,
    skipped: 0,
    accel: [-0.2942, -0.411879, -9.82626],
    gyro: [-0.002, 0, 0],
    mag: [-24.1, -32.6, 39],
    meanAccel: 9.837,
    timeS: 63.827105,
    tiltDeg: 2,
  },
  {
    file: 'xsens/mti-serial-dump.bin',
    format: 'xsens',
    samples: 4746,
    accel: [0.357394, -1.55434, 9.44692],
    gyro: [-0.00547838, 0.00975245, -0.00108265],
    meanAccel: 9.608,
    meanRateHz: 100,
  },
  {
    file: 'xsens/spp2.mtb',
    format: 'xsens',
    samples: 6374,
    skipped: 0,
    accel: [0.427646, 0.056592, -9.81225],
    gyro: [0.00130907, 0.00463203, 0.0003241],
    meanAccel: 9.811,
    meanRateHz: 400,
    tiltDeg: 2,
  },
  {
    file: 'vectornav/vnymr-circles.txt',
    rateHz: 40,
    format: 'vectornav',
    samples: 2196,
    skipped: 0,
    accel: [3.315, -0.818, -9.218],
    gyro: [0.03076, 0.037171, -0.027785],
    mag: [-16.01, -13.02, 29.2],
    meanAccel: 10.059,
    tiltDeg: 10,
  },
  {
    file: 'hid-dualsense/usb-recording.hid',
    format: 'dualsense',
    samples: 2239,
    skipped: 0,
    accel: [-0.736217, 8.52216, 4.68066],
    gyro: [-0.0138484, -0.00852212, -0.00852212],
    meanAccel: 9.801,
    meanRateHz: 249.98,
  },
  {
    file: 'hid-ds4/clone-usb.json',
    unwrap: unwrapDualShock,
    format: 'dualshock4',
    samples: 16,
    skipped: 0,
    accel: [0.280122, 9.62469, 1.54905],
    gyro: [-0.0171662, -0.00751021, -0.019312],
    meanAccel: 9.832,
    meanRateHz: 187500 / 748,
  },
  {
    file: 'hid-switch/procontroller-bt.log',
    unwrap: unwrapSwitch,
    format: 'switch-pro',
    samples: 2064,
    skipped: 0,
    accel: [0, 0, 0],
    gyro: [-0.0624317, -0.346801, -0.00487577],
    meanAccel: 10.245,
  },
];

test.for(CAPTURES)('$file gives $samples samples', (capture, context) => {
  const { file, unwrap = readFileSync, rateHz, topic, format, skipped } = capture;
  const { samples, counts } = convert(unwrap(sharedFile(context, `captures/${file}`)), { rateHz, topic });
  const [first] = samples;
  expect(counts).toMatchObject({
    format,
    samples: capture.samples,
    ...(skipped === undefined ? {} : { skipped }),
  });
  expectClose(first.accel, capture.accel, 5e-5);
  expectClose(first.gyro, capture.gyro, 5e-6);
  expect(mean(samples.map(({ accel }) => Math.hypot(...accel)))).toBeCloseTo(capture.meanAccel, 3);
  if (capture.mag) expectClose(first.hasMag ? first.mag : [], capture.mag, 0.05);
  if (capture.timeS) expect(first.timeS).toBeCloseTo(capture.timeS, 6);
  if (capture.meanRateHz) {
    expect((samples.length - 1) / (samples.at(-1)!.timeS - first.timeS)).toBeCloseTo(capture.meanRateHz, 2);
    expect([counts.missing, counts.gaps]).toEqual([0, 0]);
  }
  if (capture.tiltDeg) {
    // The device's own attitude, once restated against ENU, must turn its acceleration to point up.
    const tilts = samples
      .filter((sample) => sample.hasReference)
      .map(({ reference, accel }) =>
        Math.acos(rotateVector(createVector(), reference, accel)[2] / Math.hypot(...accel)),
      );
    expect(tilts.sort((a, b) => a - b)[tilts.length >> 1] / DEGREE).toBeLessThan(capture.tiltDeg);
  }
});

test.for(['vectornav/vnymr-circles.txt', 'mavlink/px4-highres-imu.bin'])(
  'the attitude in %s turns its field to the north',
  (file, context) => {
    const { samples } = convert(readFileSync(sharedFile(context, `captures/${file}`)), { rateHz: 40 });
    const { reference, mag } = samples.find((sample) => sample.hasReference && sample.hasMag)!;
    const [east, north] = rotateVector(createVector(), reference, mag);
    expect(Math.abs(Math.atan2(east, north)) / DEGREE).toBeLessThan(30);
  },
);

test("the Switch's uneven reports give steps that span the host's time", (context) => {
  const { samples, counts } = convert(
    unwrapSwitch(sharedFile(context, 'captures/hid-switch/procontroller-bt.log')),
  );
  expect(samples.at(-1)!.timeS - samples[2].timeS).toBeCloseTo(9.99, 1);
  expect(counts.gaps).toBe(0);
  expect(samples.reduce((sum, { stepS }) => sum + stepS, 0)).toBeCloseTo(10, 1);
  expect(Math.max(...samples.map(({ stepS }) => stepS))).toBeLessThan(0.01);
});

test("a DualSense's calibration report sets its scales", (context) => {
  const feature = readFileSync(sharedFile(context, 'captures/hid-dualsense/feature-0x05.txt'), 'utf8');
  const report = Buffer.alloc(64, 0).fill(1, 0, 1);
  [1000, 1000, 1001, 8191, 8087, 8182].forEach((count, index) => report.writeInt16LE(count, 16 + 2 * index));
  const calibration = reportText(Buffer.from(feature.trim().split(' ')[1], 'hex'));
  const [{ gyro, accel }] = convert(
    `I: 3 054c 0ce6\n# F: ${calibration}E: 0.0 ${reportText(report)}`,
  ).samples;
  expectClose(
    gyro.map((rate) => rate / DEGREE),
    [60.8862, 60.9034, 61.0135],
    1e-4,
  );
  expectClose(accel, [9.80665, 9.80665, 9.80665]);
});

test.for([
  ['mavlink/cubeorange-bench.tlog', 657],
  ['hid-dualsense/usb-recording.hid', 2239],
] as const)('the command converts %s', async ([file, rows], context) => {
  const { code, stdout } = await plumbline(['convert', sharedFile(context, `captures/${file}`)]);
  expect([code, parseCsv(stdout).length]).toEqual([0, rows]);
});
