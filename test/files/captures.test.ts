// Real logs, against values from separate decoders.
import { expect, test } from 'vitest';
import { rotateVector } from '../../src/math/quaternion.js';
import { createVector } from '../../src/math/vector.js';
import { sharedFile } from '../support/shared.js';
import { near, readLog } from './support.js';

/** The path, its family, its samples, and the first accelerometer x and gyro z. */
const CAPTURES: [string, string, number, number, number][] = [
  ['px4-ulog/auav-x21.ulg', 'px4-ulog', 5797, 1.10714, -0.00323857],
  ['px4-csv/cubeorange_sensor_combined_0.csv', 'px4-csv', 1298, 0.00124581, 0.000942496],
  ['ros-bag/jackal.bag', 'ros-bag', 3061, -0.594256, 0.0427514],
  ['ros-csv', 'rostopic', 3441, -0.255, -0.001334],
  ['euroc/imu0-original.csv', 'euroc', 6000, 9.0875, 0.0774926],
  ['xio-csv/ximu3-Inertial.csv', 'x-io', 362, 0.00246147, 0.00115721],
  ['xio-csv/ximu-CalInertialAndMag.csv', 'x-io', 4000, -0.0909797, 0.176715],
  ['xio-csv/fusion-sensor_data.csv', 'x-io', 13514, 0.00995575, 0.00188652],
  ['xsens-text/mtmanager-50hz.txt', 'xsens-text', 953, 4.37424, 0.05086],
  ['witmotion-text/pc-export.txt', 'witmotion-text', 684, 8.724, -0.404801],
  ['phyphox/comma', 'phyphox', 6844, 0.368683, 0.0254692],
  ['phyphox/semicolon', 'phyphox', 312, -0.0142204, -0.00826738],
  ['sensor-logger/android', 'sensor-logger', 3554, 0.0407014, 0.00122173],
  ['sensor-logger/no-gravity', 'sensor-logger', 1038, 2.55313, -0.839609],
  ['physics-toolbox/multi-record.csv', 'physics-toolbox', 1940, -1.4102, 0],
];

test.for(CAPTURES)('%s is read with no flags', async ([path, format, count, ...first], context) => {
  const { samples, counts } = await readLog(sharedFile(context, `captures/${path}`));
  expect(counts).toMatchObject({ format, samples: count, skipped: 0 });
  expect([samples[0].accel[0], samples[0].gyro[2]]).toEqual(near(first, 4));
});

test.for([
  'px4-ulog/auav-x21.ulg',
  'ros-bag/jackal.bag',
  'ros-csv',
  'xsens-text/mtmanager-50hz.txt',
  'witmotion-text/pc-export.txt',
])("the device's attitude in %s turns gravity up and the field north", async (path, context) => {
  // Only the start: later the WitMotion device loses its own tilt.
  const samples = (await readLog(sharedFile(context, `captures/${path}`))).samples.filter(
    (sample, index) => sample.hasReference && index < 350,
  );
  const meanInWorld = (sensor: 'accel' | 'mag', chosen = samples) =>
    [0, 1, 2].map(
      (axis) =>
        chosen.reduce(
          (sum, sample) => sum + rotateVector(createVector(), sample.reference, sample[sensor])[axis],
          0,
        ) / chosen.length,
    );
  expect(meanInWorld('accel')[2]).toBeGreaterThan(9.4);
  const withField = samples.filter((sample) => sample.hasMag);
  if (withField.length === 0) return;
  const [east, north] = meanInWorld('mag', withField);
  // A wrong frame is 90° off, and declination and iron far less.
  expect(Math.abs(Math.atan2(east, north))).toBeLessThan(Math.PI / 6);
});

test("a hobbyist's table without a header is read by what its values show", async (context) => {
  const { samples, said } = await readLog(sharedFile(context, 'captures/user-text/headerless-tab.txt'));
  expect(said).toMatch(/--columns time,ax,ay,az,gx,gy,gz[^]*read in g[^]*read in deg\/s/);
  expect([samples.length, samples[0].accel[0], samples[0].gyro[2]]).toEqual(
    near([2000, 0.962032, -0.0201184], 5),
  );
});
