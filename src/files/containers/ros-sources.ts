// Where the topics of a ROS log hold a sensor's readings.
import { isDerived, meaningOf, wordsOf } from '../../text/names.js';

/** The part of a parsed message definition that is needed here. The first of a list is the message's own. */
export interface Definition {
  name?: string;
  definitions: { name: string; type: string; isComplex?: boolean }[];
}

export interface RosTime {
  sec: number;
  nsec?: number;
  nanosec?: number;
}

const NANOSECONDS = 1_000_000_000n;

export function rosTimeOf(timeNs: bigint): RosTime {
  return { sec: Number(timeNs / NANOSECONDS), nsec: Number(timeNs % NANOSECONDS) };
}

export interface Xyz {
  x: number;
  y: number;
  z: number;
}

export interface Stamped {
  header?: { stamp?: RosTime };
}

export interface ImuMessage extends Stamped {
  orientation: Xyz & { w: number };
  orientation_covariance: ArrayLike<number>;
  angular_velocity: Xyz;
  angular_velocity_covariance: ArrayLike<number>;
  linear_acceleration: Xyz;
  linear_acceleration_covariance: ArrayLike<number>;
}

export interface FieldMessage extends Stamped {
  magnetic_field: Xyz;
}

/** An Imu or MagneticField message, a topic's own or one within it, or a bare vector that its topic's name explains. */
export interface Source {
  kind: 'Imu' | 'MagneticField' | 'gyro' | 'accel';
  topic: string;
  /** The topic, then the fields that lead to it: /robot/state.imu. */
  name: string;
  path: string[];
}

const DEEPEST_NESTING = 4;
/** The first covariance of a quantity that the device does not measure. */
export const NOT_MEASURED = -1;

export function findSources(
  topic: string,
  type: string,
  definitions: readonly Definition[],
  path: string[] = [],
): Source[] {
  const kind = /^sensor_msgs\/(?:msg\/)?(Imu|MagneticField)$/.exec(type)?.[1] as Source['kind'] | undefined;
  if (kind) return [{ kind, topic, name: [topic, ...path].join('.'), path }];
  if (path.length === 0 && /^geometry_msgs\/(msg\/)?Vector3Stamped$/.test(type)) {
    const meaning = meaningOf(wordsOf(topic));
    const sensor = topic.endsWith('linear_acceleration') ? 'accel' : meaning.quantity;
    return (sensor === 'gyro' || sensor === 'accel') && !isDerived(meaning)
      ? [{ kind: sensor, topic, name: topic, path }]
      : [];
  }
  const own =
    path.length === 0
      ? definitions[0]
      : definitions.find(({ name }) => name?.replace('/msg/', '/') === type.replace('/msg/', '/'));
  if (!own || path.length === DEEPEST_NESTING) return [];
  return own.definitions.flatMap((field) =>
    field.isComplex ? findSources(topic, field.type, definitions, [...path, field.name]) : [],
  );
}

/** Whether a type's definition is worth parsing. */
export function mentionsSensor(type: string, definition: string): boolean {
  return (
    /sensor_msgs\/(msg\/)?(Imu|MagneticField)\b/.test(`${type} ${definition}`) ||
    type.endsWith('/Vector3Stamped')
  );
}
