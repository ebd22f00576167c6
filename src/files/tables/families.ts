// What the programs that write tables leave unsaid in their headers.
import type { WorldFrame } from '../../math/frames.js';
import type { Group, Heading } from '../../protocols/headings.js';

export interface Family {
  /** Shown in the summary. */
  name: string;
  /** Tested on the bare names, joined by commas. */
  header: RegExp;
  /** Bare names of time columns, the best first, with the unit that they have. */
  times?: Record<string, string>;
  units?: { gyro?: string; accel?: string; mag?: string };
  /** The world frame of the device's own attitude. Left out, it is ENU or else NED, as gravity shows. */
  frame?: WorldFrame;
  /** Corrects what a name would mean elsewhere. Null drops the group. */
  quantityOf?: (group: Group, fileName: string) => Group['quantity'] | null | undefined;
  /** Taken, with a warning, for a table without times. */
  usualRateHz?: number;
  /** A sensor reads 0 on all axes until its first reading. */
  startsWithZeros?: boolean;
  /** Bare names of a column that tells several devices apart. */
  device?: RegExp;
}

const SI = { gyro: 'rad/s', accel: 'm/s2', mag: 'uT' };
const XIO_AXES = 'gyroscopex,gyroscopey,gyroscopez,accelerometerx';

export const PLAIN_TABLE: Family = {
  name: 'csv',
  header: /^/,
  // Angles of an unknown program could be in any order and frame.
  quantityOf: ({ quantity }) => (quantity === 'euler' ? null : undefined),
};

const FAMILIES: readonly Family[] = [
  {
    name: 'sensor-logger',
    header: /\bsecondselapsed\b/,
    times: { secondselapsed: 's', time: 'ns' },
    units: SI,
    quantityOf: ({ quantity, stem }, fileName) => {
      if (quantity === 'euler') return null;
      return /^accelerometer$/.test(stem) || /(^|[/\\])accelerometer\.\w+(\.gz)?$/i.test(fileName)
        ? 'linear'
        : undefined;
    },
  },
  {
    name: 'physics-toolbox',
    header: /\bgfx\b/,
    times: { time: 's' },
    units: { ...SI, accel: 'g' },
    startsWithZeros: true,
    quantityOf: ({ stem, quantity }) => (stem === 'a' || quantity === 'euler' ? null : undefined),
  },
  { name: 'euroc', header: /\b(wrssx|qrsw)\b/, times: { timestamp: 'ns' }, units: SI, frame: 'enu' },
  {
    name: 'rostopic',
    header: /\bheaderstamp\b|\bangularvelocitycovariance0\b/,
    times: { headerstamp: 'ns' },
    units: { ...SI, mag: 'T' },
    quantityOf: ({ quantity }) => (quantity === 'linear' ? 'accel' : undefined),
  },
  {
    name: 'px4-csv',
    header:
      /\b(gyrorad0|magnetometerga0)\b|^timestamp,(.*,)?(q3,deltaqreset0|yawspeed,q0|deviceid,(.*,)?x,y,z)\b(?!.*\b(gx|gyro?x))/,
    times: { timestampsample: 'us', timestamp: 'us' },
    units: { ...SI, mag: 'gauss' },
    frame: 'ned',
    quantityOf: ({ quantity }, fileName) =>
      quantity === 'euler' || (quantity === 'quaternion' && !/vehicle_attitude_\d/.test(fileName))
        ? null
        : undefined,
  },
  { name: 'xsens-text', header: /\b(counter|packetcounter|sampletimefine)\b.*\bgyrx\b/, units: SI },
  {
    name: 'witmotion-text',
    header: /\b(chiptime|asx)\b|^address,time,ax|\bwz,anglex\b|角速度/,
    units: { gyro: 'deg/s', accel: 'g', mag: 'uT' },
    frame: 'enu',
    device: /^(address|devicename|设备名称|地址)$/,
  },
  { name: 'x-io', header: new RegExp(`^packetnumber,${XIO_AXES}`), usualRateHz: 256 },
  { name: 'x-io', header: new RegExp(`^time,${XIO_AXES}.*magnetometerx`) },
];

const XIMU3: Family = {
  name: 'x-io',
  header: new RegExp(`^timestamp,(${XIO_AXES}|(w,)?x,y,z$)`),
  frame: 'nwu',
};
const PHYPHOX: Family = {
  name: 'phyphox',
  header: /^time,([^,]*)x,\1y,\1z(,[^,]*)?$/,
  quantityOf: PLAIN_TABLE.quantityOf,
};

export function findFamily(headings: readonly Heading[], preamble: readonly string[]): Family {
  const names = headings.map((heading) => heading.bare).join(',');
  const [time, first] = headings;
  // These two have such common names that their units must agree as well.
  if (
    time?.written === 'us' &&
    XIMU3.header.test(names) &&
    (headings.length !== 4 || first.written === 'a.u.')
  )
    return XIMU3;
  if (time?.written === 's' && first?.written && PHYPHOX.header.test(names)) return PHYPHOX;
  const family = FAMILIES.find(({ header }) => header.test(names)) ?? PLAIN_TABLE;
  if (family.name !== 'xsens-text') return family;
  // MT Manager names its world frame since it has had a choice. Before that it was north-west-up.
  const stated = /coordinate system:\s*(enu|ned|nwu)/i.exec(preamble.join('\n'))?.[1].toLowerCase();
  const isXsens =
    /packetcounter|sampletimefine/.test(names) || preamble.some((line) => line.startsWith('//'));
  return isXsens
    ? { ...family, frame: (stated as WorldFrame) ?? (/\bcounter\b/.test(names) ? 'nwu' : 'enu') }
    : PLAIN_TABLE;
}
