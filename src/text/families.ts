// What the programs that write tables leave unsaid in their headers. A row here adds units, signs and frames.
import type { WorldFrame } from '../math/frames.js';
import { meanStep } from '../math/statistics.js';
import type { Units } from '../sensors/units.js';
import type { Group } from './groups.js';
import type { Heading, Quantity } from './names.js';
import type { Fields } from './record.js';

export interface Family {
  /** Shown in the summary. */
  name: string;
  /** Bare names of time columns, the best first, with the unit that they have. */
  times?: Record<string, string>;
  /** The units that the program always writes. */
  units?: Units;
  /** Those that it writes unless it was set otherwise. The readings may correct them. */
  usualUnits?: Units;
  /** It gives gravity, the opposite of specific force: always, or as long as nobody has converted it from g. */
  reversesAccel?: 'always' | 'in g';
  /** The world frame of the device's own attitude. Left out, it is ENU or else NED, as gravity shows. */
  frame?: WorldFrame;
  /** Its roll, pitch and yaw are Z-Y-X in degrees. Angles of an unknown program could be in any order and frame. */
  hasAngles?: boolean;
  /** Corrects what a name would mean elsewhere. Null drops the group. */
  quantityOf?: (group: Group, fileName: string) => Quantity | null | undefined;
  /** Gives other names to fields whose own say nothing. */
  rename?: (name: string) => string;
  /** Taken, with a warning, for a table without times. */
  usualRateHz?: number;
  /** A sensor reads 0 on all axes until its first reading. */
  startsWithZeros?: boolean;
  /** A time of day stays one, and does not count from the first. */
  keepsTimeOfDay?: boolean;
  /** Bare names of a column that tells several devices apart. */
  device?: RegExp;
  /** Told to the user. */
  note?: { code: string; message: string };
}

interface Evidence extends Fields {
  headings: readonly Heading[];
  /** The preamble as one text. */
  above: string;
}

interface FamilyRow extends Family {
  /** Tested on the bare names, joined by commas. */
  header: RegExp;
  /** What the rest of the opening adds, or false if it shows another program. */
  settle?: (evidence: Evidence) => Partial<Family> | false;
}

const SI = { gyroUnit: 'rad/s', accelUnit: 'm/s2', magUnit: 'uT' };
const XIO_AXES = 'gyroscopex,gyroscopey,gyroscopez,accelerometerx';

export const PLAIN_TABLE: Family = { name: 'csv' };

/** The number that a line above the header gives for a key. */
function setting(above: string, key: string): number {
  return Number(new RegExp(`^\\W*${key}["\\s]*[,:;\\t]["\\s,]*([-+.\\de]+)`, 'im').exec(above)?.[1]);
}

/** The unit of counts that are each worth `size` of `unit`. */
function countsOf(unit: string, size: number): string | undefined {
  const counts = Number((1 / size).toPrecision(15));
  return size > 0
    ? `${unit}/${counts.toLocaleString('en', { useGrouping: false, maximumFractionDigits: 20 })}`
    : undefined;
}

function tickOf({ headings, rows }: Evidence): number {
  const field = headings.findIndex(({ bare }) => bare === 'sampletimefine');
  return meanStep(rows.map((row) => Number(row[field])));
}

/** The wearable counts microseconds where the MTi counts 100, and writes degrees. One mode gives increments alone. */
function settleDot(evidence: Evidence): Partial<Family> | false {
  const { above, headings } = evidence;
  const tick = tickOf(evidence);
  if (!/DeviceTag|Movella DOT/i.test(above) && (/^\/\//m.test(above) || !(tick > 2000))) return false;
  if (headings.some(({ bare }) => bare === 'gyrx')) return {};
  return {
    // The vector part of the turn over one step is half the angle.
    rename: (name) => name.replace(/^\s*dq_(?=[xyz])/i, 'gyro ').replace(/^\s*dv\W?(?=[123])/i, 'accel '),
    units: { gyroUnit: countsOf('rad/s', 2e6 / tick), accelUnit: countsOf('m/s2', 1e6 / tick) },
  };
}

/** MT Manager names its world frame since it has had a choice. Before that it was north-west-up. */
function settleXsens({ above, headings }: Evidence): Partial<Family> | false {
  const has = (pattern: RegExp): boolean => headings.some(({ bare }) => pattern.test(bare));
  if (!has(/^sampletimefine$/) && !/^\/\//m.test(above)) return false;
  const stated = /coordinate system:\s*(enu|ned|nwu)/i.exec(above)?.[1].toLowerCase() as
    WorldFrame | undefined;
  const rateHz = Number(/(?:sample|update) rate:\s*([\d.,]+)\s*hz/i.exec(above)?.[1].replace(',', '.'));
  const counted = rateHz > 0 && { packetcounter: `s/${rateHz}`, counter: `s/${rateHz}` };
  return {
    frame: stated ?? (has(/^counter$/) ? 'nwu' : 'enu'),
    times: { sampletimefine: 's/10000', ...counted },
  };
}

function settleGyroflow({ above }: Evidence): Partial<Family> | false {
  const scale = (key: string, unit: string): string | undefined =>
    countsOf(unit, setting(above, `${key}scale`));
  const [time, gyroUnit] = [scale('t', 's'), scale('g', 'rad/s')];
  if (!gyroUnit && !/IMU LOG/.test(above)) return false;
  return {
    times: time ? { t: time } : {},
    units: { gyroUnit, accelUnit: scale('a', 'g'), magUnit: scale('m', 'gauss') },
  };
}

const FAMILIES: readonly FamilyRow[] = [
  {
    name: 'x-io',
    header: new RegExp(`^timestamp,(${XIO_AXES}|(w,)?x,y,z$)`),
    // These two have such common names that their units must agree as well.
    settle: ({ headings }) =>
      headings[0].written === 'us' && (headings.length !== 4 || headings[1].written === 'a.u.') && {},
    frame: 'nwu',
  },
  {
    name: 'phyphox',
    header: /^time,([^,]*)x,\1y,\1z(,[^,]*)?$/,
    settle: ({ headings }) => headings[0].written === 's' && headings[1].written !== undefined && {},
  },
  {
    name: 'sensor-logger',
    header: /\bsecondselapsed\b/,
    times: { secondselapsed: 's', time: 'ns' },
    units: SI,
    quantityOf: ({ stem, set }, fileName) =>
      (stem === 'accelerometer' && set.length === 0) || /(^|[/\\])accelerometer\.\w+(\.gz)?$/i.test(fileName)
        ? 'linear'
        : undefined,
  },
  {
    name: 'physics-toolbox',
    header: /\bgfx\b/,
    times: { time: 's' },
    units: { ...SI, accelUnit: 'g' },
    startsWithZeros: true,
    quantityOf: ({ stem }) => (stem === 'a' ? null : undefined),
  },
  { name: 'euroc', header: /\b(wrssx|qrsw)\b/, times: { timestamp: 'ns' }, units: SI, frame: 'enu' },
  {
    name: 'rostopic',
    header: /\bheaderstamp\b|\bangularvelocitycovariance|\bangularvelocityx\b.*\blinearaccelerationx\b/,
    // Other programs use the names of ROS with units of their own.
    settle: ({ headings }) =>
      headings.some(({ bare }) => /^headerstamp|covariance/.test(bare)) ? {} : { units: {} },
    times: { headerstamp: 'ns' },
    units: { ...SI, magUnit: 'T' },
    quantityOf: ({ quantity }) => (quantity === 'linear' ? 'accel' : undefined),
  },
  {
    name: 'px4-csv',
    header:
      /\b(gyrorad0|magnetometerga0)\b|^timestamp,(.*,)?(q3,deltaqreset0|yawspeed,q0|deviceid,(.*,)?x,y,z)\b(?!.*\b(gx|gyro?x))/,
    times: { timestampsample: 'us', timestamp: 'us' },
    units: { ...SI, magUnit: 'gauss' },
    frame: 'ned',
    quantityOf: ({ quantity, stem }, fileName) =>
      (quantity === 'quaternion' && !/vehicle_attitude_\d/.test(fileName)) || stem === 'angle'
        ? null
        : undefined,
  },
  {
    name: 'movella-dot',
    header: /\bsampletimefine\b.*\b(gyrx|dqx)\b/,
    settle: settleDot,
    times: { sampletimefine: 'us' },
    usualUnits: { gyroUnit: 'deg/s' },
    frame: 'enu',
    hasAngles: true,
  },
  {
    name: 'xsens-text',
    header: /\b(counter|packetcounter|sampletimefine)\b.*\bgyrx\b/,
    settle: settleXsens,
    units: SI,
    hasAngles: true,
  },
  {
    name: 'witmotion-text',
    header: /\b(chiptime|asx)\b|^address,time,ax|\bwz,anglex\b|角速度/,
    units: { gyroUnit: 'deg/s', accelUnit: 'g', magUnit: 'uT' },
    frame: 'enu',
    hasAngles: true,
    device: /^(address|devicename|设备名称|地址)$/,
  },
  { name: 'x-io', header: new RegExp(`^packetnumber,${XIO_AXES}`), usualRateHz: 256 },
  { name: 'x-io', header: new RegExp(`^time,${XIO_AXES}.*magnetometerx`) },
  { name: 'gyroflow', header: /^t,gx,gy,gz\b/, settle: settleGyroflow },
  {
    name: 'betaflight',
    header: /\bgyro(adc|data)0\b/,
    settle: ({ above }) => ({
      usualUnits: { gyroUnit: 'deg/s', accelUnit: `g/${setting(above, 'acc_1G') || 2048}` },
    }),
    times: { time: 'us' },
    rename: (name) => name.replace(/gyroADC/, 'gyro'),
  },
  { name: 'shimmer', header: /\bshimmer.*gyro/ },
  { name: 'apdm', header: /orientationscalar\b/, frame: 'nwu' },
  {
    name: 'lpms',
    header: /\beulerx\b.*\blinaccx\b/,
    reversesAccel: 'in g',
    quantityOf: ({ quantity }) => (quantity === 'quaternion' ? null : undefined),
  },
  {
    name: 'core-motion',
    header: /useracceleration|timeintervalsince1970|timestampsincereboot|accelerometeracceleration/,
    reversesAccel: 'in g',
    usualUnits: { gyroUnit: 'rad/s' },
  },
];

export function findFamily(fields: Fields, headings: readonly Heading[]): Family {
  const names = headings.map((heading) => heading.bare).join(',');
  const evidence = { ...fields, headings, above: fields.preamble.join('\n') };
  for (const family of FAMILIES) {
    const settled = family.header.test(names) && (family.settle?.(evidence) ?? {});
    if (settled) return { ...family, ...settled };
  }
  return PLAIN_TABLE;
}
