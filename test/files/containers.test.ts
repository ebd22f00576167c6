import { gzipSync } from 'node:zlib';
import { parse } from '@foxglove/rosmsg';
import { MessageWriter as Ros1Writer } from '@foxglove/rosmsg-serialization';
import { MessageWriter as Ros2Writer } from '@foxglove/rosmsg2-serialization';
import zstd from '@foxglove/wasm-zstd';
import { McapWriter, TempBuffer } from '@mcap/core';
import { compressFrameSync } from 'lz4-napi';
import { describe, expect, test } from 'vitest';
import { folderOf, near, readLog, readText, whole, zipOf } from './support.js';

const part = (name: string, fields: string) => `\n${'='.repeat(80)}\nMSG: ${name}\n${fields}`;
const VECTORS =
  part('geometry_msgs/Quaternion', 'float64 x\nfloat64 y\nfloat64 z\nfloat64 w') +
  part('geometry_msgs/Vector3', 'float64 x\nfloat64 y\nfloat64 z');
const ROS2_PARTS =
  VECTORS +
  part('std_msgs/Header', 'builtin_interfaces/Time stamp\nstring frame_id') +
  part('builtin_interfaces/Time', 'int32 sec\nuint32 nanosec');
const ROS1_PARTS = VECTORS + part('std_msgs/Header', 'uint32 seq\ntime stamp\nstring frame_id');
const IMU = `std_msgs/Header header
geometry_msgs/Quaternion orientation
float64[9] orientation_covariance
geometry_msgs/Vector3 angular_velocity
float64[9] angular_velocity_covariance
geometry_msgs/Vector3 linear_acceleration
float64[9] linear_acceleration_covariance`;
const TYPES = {
  'sensor_msgs/msg/Imu': IMU,
  'sensor_msgs/msg/MagneticField': 'std_msgs/Header header\ngeometry_msgs/Vector3 magnetic_field',
  'robot/msg/State': `string mode\nsensor_msgs/Imu imu${part('sensor_msgs/Imu', IMU)}`,
  'robot/msg/Batch': `sensor_msgs/Imu[] readings${part('sensor_msgs/Imu', IMU)}`,
  'std_msgs/msg/String': 'string data',
};
const ZEROS = Array(9).fill(0);

function header(i: number) {
  const nanosec = 1 + (i % 200) * 5e6;
  return {
    seq: i,
    frame_id: 'imu',
    stamp: { sec: 1_700_000_000 + Math.floor(i / 200), nanosec, nsec: nanosec },
  };
}

function imu(i: number, changes = {}) {
  return {
    header: header(i),
    orientation: { x: 0, y: 0, z: 0.6, w: 0.8 },
    orientation_covariance: ZEROS,
    angular_velocity: { x: i, y: Math.sin(i), z: 3 },
    angular_velocity_covariance: ZEROS,
    linear_acceleration: { x: 0.1, y: 0.2, z: 9.8 },
    linear_acceleration_covariance: ZEROS,
    ...changes,
  };
}

type Topics = Record<string, [keyof typeof TYPES, (i: number) => object]>;
const PLAIN: Topics = { '/imu': ['sensor_msgs/msg/Imu', imu] };

async function mcapOf(
  topics: Topics,
  { compression = '', count = 400, first = 0, chunkSize = 16_000, ros2 = true } = {},
) {
  await zstd.isLoaded;
  const pack = {
    zstd: (data: Uint8Array) => zstd.compress(data),
    lz4: (data: Uint8Array) => compressFrameSync(Buffer.from(data)),
  }[compression];
  const file = new TempBuffer();
  const writer = new McapWriter({
    writable: file,
    chunkSize,
    compressChunk: pack && ((data) => ({ compression, compressedData: pack(data) })),
  });
  await writer.start({ profile: 'ros2', library: 'test' });
  const channels = [];
  for (const [topic, [name, make]] of Object.entries(topics)) {
    const text = TYPES[name] + (ros2 ? ROS2_PARTS : ROS1_PARTS);
    const schemaId = await writer.registerSchema({
      name,
      encoding: ros2 ? 'ros2msg' : 'ros1msg',
      data: Buffer.from(text),
    });
    const channelId = await writer.registerChannel({
      schemaId,
      topic,
      messageEncoding: ros2 ? 'cdr' : 'ros1',
      metadata: new Map(),
    });
    channels.push({ channelId, make, encoder: new (ros2 ? Ros2Writer : Ros1Writer)(parse(text, { ros2 })) });
  }
  for (let i = first; i < first + count; i++) {
    const logTime = BigInt(9e9 + i * 1e7);
    for (const { channelId, make, encoder } of channels)
      await writer.addMessage({
        channelId,
        sequence: i,
        logTime,
        publishTime: logTime,
        data: encoder.writeMessage(make(i)),
      });
  }
  await writer.end();
  return Buffer.from(file.get());
}

function expectSamples({ samples }: Awaited<ReturnType<typeof readLog>>, count: number) {
  expect(samples.map(({ timeS, gyro, accel }) => [timeS, gyro[0], accel[2]])).toEqual(
    Array.from({ length: count }, (_, i) => [i / 200, i, 9.8]),
  );
  expect([...samples[0].reference]).toEqual(near([0.8, 0, 0, 0.6]));
}

describe('MCAP', () => {
  test.each(['', 'zstd', 'lz4'])('is read with "%s" compression', async (compression) => {
    const log = await readText(await mcapOf(PLAIN, { compression }));
    expectSamples(log, 400);
    // The gyro's values only number the rows, which rightly gets a warning.
    expect([log.counts.format, log.said]).toEqual([
      'ros-mcap',
      expect.not.stringMatching(/warning(?!: The gyro reads)/),
    ]);
  });

  test.each(['', 'zstd'])('keeps what comes before a cut within its only "%s" chunk', async (compression) => {
    const bytes = await mcapOf(PLAIN, { compression, count: 2000, chunkSize: 1e7 });
    const log = await readText(bytes.subarray(0, 0.8 * (bytes.length - 2000 * 16)));
    expect([log.samples.length > 1000, log.said]).toEqual([true, expect.stringContaining('cut short')]);
    expectSamples(log, log.samples.length);
  });

  test('skips a damaged chunk and reads on', async () => {
    const bytes = await mcapOf(PLAIN, { compression: 'lz4' });
    const at = bytes.indexOf('lz4', bytes.length / 3) + 200;
    const { samples, counts } = await readText(bytes.fill(7, at, at + 20));
    expect([counts.skipped, samples.at(-1)!.gyro[0], samples.length > 340]).toEqual([1, 399, true]);
  });

  test('finds an Imu within another type, alone or in a list', async () => {
    expectSamples(
      await readText(await mcapOf({ '/state': ['robot/msg/State', (i) => ({ mode: 'go', imu: imu(i) })] })),
      400,
    );
    expectSamples(
      await readText(
        await mcapOf({ '/batch': ['robot/msg/Batch', (i) => ({ readings: [imu(2 * i), imu(2 * i + 1)] })] }),
      ),
      800,
    );
  });

  test('reads ROS 1 messages, a zipped file, and a bag in several files', async () => {
    expectSamples(await readText(await mcapOf(PLAIN, { ros2: false })), 400);
    expectSamples(await readText(zipOf({ 'a.mcap': await mcapOf(PLAIN) })), 400);
    const parts = {
      'metadata.yaml': '',
      'a_9.mcap': await mcapOf(PLAIN),
      'a_10.mcap': await mcapOf(PLAIN, { first: 400 }),
    };
    expectSamples(await readLog(folderOf(parts)), 800);
  });

  test('--topic chooses an IMU, and its own magnetometer comes with it', async () => {
    const bytes = await mcapOf({
      '/left/imu': PLAIN['/imu'],
      '/right/mag': [
        'sensor_msgs/msg/MagneticField',
        (i) => ({ header: header(i), magnetic_field: { x: 2e-5, y: 0, z: -4e-5 } }),
      ],
      '/right/imu': ['sensor_msgs/msg/Imu', (i) => imu(i, { angular_velocity: { x: 7, y: 0, z: 0 } })],
    });
    const left = await readText(bytes);
    expect([left.samples[9].hasMag, left.said]).toEqual([
      false,
      expect.stringContaining('--topic /right/imu'),
    ]);
    const [{ gyro, mag }] = (await readText(bytes, { topic: 'right/imu' })).samples;
    expect([gyro[0], ...mag]).toEqual(near([7, 20, 0, -40]));
    await expect(readText(bytes, { topic: '/rigt/imu' })).rejects.toThrow('Did you mean "/right/imu"');
  });

  test('falls back on log times, and leaves out an orientation marked as absent', async () => {
    const changes = {
      header: { frame_id: '', stamp: { sec: 0, nanosec: 0 } },
      orientation_covariance: ZEROS.with(0, -1),
    };
    const { samples, said } = await readText(
      await mcapOf({ '/imu': ['sensor_msgs/msg/Imu', (i) => imu(i, changes)] }),
    );
    expect([samples[3].timeS, samples[3].hasReference, said]).toEqual([
      0.03,
      false,
      expect.stringContaining('header.stamp'),
    ]);
  });

  test('without an IMU lists its topics, and a huge chunk is refused', async () => {
    await expect(
      readText(await mcapOf({ '/chat': ['std_msgs/msg/String', () => ({ data: 'hi' })] })),
    ).rejects.toThrow('/chat (std_msgs/msg/String)');
    await expect(
      readText(Buffer.concat([Buffer.from('\x89MCAP0\r\n\x06', 'latin1'), whole(2 ** 40, 8)])),
    ).rejects.toThrow('limit is 256 MiB');
  });
});

describe('a ROS 1 bag', () => {
  const sized = (bytes: Uint8Array) => Buffer.concat([whole(bytes.length, 4), bytes]);
  const fieldsOf = (fields: Record<string, string | Uint8Array>) =>
    Buffer.concat(
      Object.entries(fields).map(([name, value]) =>
        sized(Buffer.concat([Buffer.from(`${name}=`), Buffer.from(value)])),
      ),
    );
  const record = (op: number, fields: object, data: Uint8Array) =>
    Buffer.concat([sized(fieldsOf({ op: whole(op, 1), ...fields })), sized(data)]);

  function bagOf(count: number) {
    const [conn, one, definition] = [whole(0, 4), whole(1, 4), IMU + ROS1_PARTS];
    const encoder = new Ros1Writer(parse(definition));
    const time = (i: number) => whole(i + 1, 8);
    const messages = Array.from({ length: count }, (_, i) =>
      record(2, { conn, time: time(i) }, encoder.writeMessage(imu(i))),
    );
    const plain = Buffer.concat(messages);
    const body = Buffer.concat([
      record(5, { compression: 'lz4', size: whole(plain.length, 4) }, compressFrameSync(Buffer.from(plain))),
      record(
        4,
        { ver: one, conn, count: whole(count, 4) },
        Buffer.concat(messages.flatMap(({ length }, i) => [time(i), whole(i * length, 4)])),
      ),
    ]);
    const start = Buffer.alloc(4200, ' ');
    start.write('#ROSBAG V2.0\n');
    record(
      3,
      { index_pos: whole(4200 + body.length, 8), conn_count: one, chunk_count: one },
      Buffer.alloc(0),
    ).copy(start, 13);
    const connection = record(
      7,
      { conn, topic: '/imu' },
      fieldsOf({ type: 'sensor_msgs/Imu', md5sum: '*', message_definition: definition }),
    );
    const span = { start_time: time(0), end_time: time(count) };
    return Buffer.concat([
      start,
      body,
      connection,
      record(
        6,
        { ver: one, chunk_pos: whole(4200, 8), ...span, count: one },
        Buffer.concat([conn, whole(count, 4)]),
      ),
    ]);
  }

  test('is read, also gzipped', async () => {
    expectSamples(await readText(bagOf(50)), 50);
    expectSamples(await readText(gzipSync(bagOf(50))), 50);
  });

  test('that is cut says how to mend it', async () => {
    await expect(readText(bagOf(50).subarray(0, 5000))).rejects.toThrow('rosbag reindex');
  });
});

test('a ULog joins its topics, also when it is cut', async () => {
  const record = (type: string, ...parts: (string | Uint8Array)[]) => {
    const body = Buffer.concat(parts.map((piece) => Buffer.from(piece)));
    return Buffer.concat([whole(body.length, 2), Buffer.from(type), body]);
  };
  const data = (id: number, timeUs: number, values: number[]) =>
    record('D', whole(id, 2), whole(timeUs, 8), new Uint8Array(Float32Array.from(values).buffer));
  const topics = Object.entries({
    sensor_combined: 'float[3] gyro_rad;float[3] accelerometer_m_s2',
    vehicle_magnetometer: 'float[3] magnetometer_ga',
    vehicle_attitude: 'float[4] q',
    sensor_gyro: 'float x;float y;float z',
  });
  const bytes = Buffer.concat([
    Buffer.from('ULog\x01\x12\x35\x01'),
    whole(0, 8),
    ...topics.map(([name, fields]) => record('F', `${name}:uint64_t timestamp;${fields};`)),
    ...topics.map(([name], id) => record('A', whole(0, 1), whole(id, 2), name)),
    ...Array.from({ length: 20 }, (_, i) => 1e6 + 4000 * i).flatMap((timeUs) => [
      data(3, timeUs, [7, 7, 7]),
      data(1, timeUs, [0.25, 0, 0.5]),
      data(2, timeUs, [1, 0, 0, 0]),
      data(0, timeUs, [1, 2, 3, 0, 0, -9.75]),
    ]),
  ]);
  const { samples, said } = await readText(bytes.subarray(0, -5));
  expect(said).toContain('is cut short');
  expect((await readText(bytes)).said).not.toContain('cut');
  const { timeS, gyro, accel, mag, reference } = samples[10];
  expect([samples.length, timeS, ...gyro, accel[2], ...mag]).toEqual([19, 1.04, 1, 2, 3, -9.75, 25, 0, 50]);
  expect([...reference].map(Math.abs)).toEqual(near([0, Math.SQRT1_2, Math.SQRT1_2, 0]));
  expect((await readText(bytes, { topic: 'sensor_gyro' })).samples[0].gyro[0]).toBe(7);
});
