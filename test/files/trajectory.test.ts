import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from '@foxglove/rosmsg';
import { MessageWriter as Ros1Writer } from '@foxglove/rosmsg-serialization';
import { MessageWriter as Ros2Writer } from '@foxglove/rosmsg2-serialization';
import { McapWriter, TempBuffer } from '@mcap/core';
import sqlite from 'node-sqlite3-wasm';
import { describe, expect, test } from 'vitest';
import { NoTrajectoryError, readTrajectory, type TrajectoryOptions } from '../../api/trajectory.js';
import { temporary } from '../support/cli.js';
import { sharedFile } from '../support/shared.js';

const near = (values: number[], digits = 6) => values.map((value) => expect.closeTo(value, digits));

async function readPath(path: string, options: TrajectoryOptions = {}) {
  const notices: string[] = [];
  const track = await readTrajectory(path, {
    ...options,
    onNotice: ({ level, message }) => notices.push(`${level}: ${message}`),
  });
  return { ...track, said: notices.join('\n') };
}

const read = (contents: string | Uint8Array, options?: TrajectoryOptions) =>
  readPath(temporary('poses.txt', contents), options);

// One pose in every layout: a turn about z whose cosine is 0.28, at (1, 2, 3), at 10 s and 10.5 s.
const MATRIX = '0.28 -0.96 0 1 0.96 0.28 0 2 0 0 1 3';
const twice = (header: string, row: (timeS: number) => string) => `${header}${row(10)}\n${row(10.5)}\n`;
const TUM = (timeS: number) => `${timeS} 1 2 3 0 0 0.6 0.8`;

describe('tables', () => {
  test.each<[string, string, TrajectoryOptions?]>([
    ['pose CSV', twice('time_s,qw,qx,qy,qz,pos_x,pos_y,pos_z\n', (t) => `${t},0.8,0,0,0.6,1,2,3`)],
    ['pose CSV without its header', twice('', (t) => `${t},0.8,0,0,0.6,1,2,3`)],
    ['TUM', twice('# ground truth\n# timestamp tx ty tz qx qy qz qw\n', TUM)],
    ['TUM with words before its names', twice('# format: timestamp tx ty tz qx qy qz qw\n', TUM)],
    ['TUM without a header', twice('', TUM)],
    ['TUM under a remark', twice('# time is in seconds here\n', TUM)],
    ['OpenVINS', twice('# timestamp(s) tx ty tz qx qy qz qw Pr11 Pr12\n', (t) => `${TUM(t)} 0.1 0.2`)],
    ['KITTI with times', twice('', (t) => `${t} ${MATRIX}`)],
    [
      'EuRoC',
      twice(
        '#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z [], v_RS_R_x [m s^-1]\n',
        (t) => `${t * 1e9},1,2,3,0.8,0,0,0.6,9`,
      ),
    ],
    [
      'rostopic echo -p',
      twice(
        `%time,field.header.seq,field.header.stamp,field.header.frame_id,${['position.x', 'position.y', 'position.z', 'orientation.x', 'orientation.y', 'orientation.z', 'orientation.w'].map((name) => `field.pose.pose.${name}`)},field.twist.twist.linear.x\n`,
        (t) => `${t * 1e9 + 5e7},1,${t * 1e9},map,1,2,3,0,0,0.6,0.8,7`,
      ),
    ],
    [
      'millimetres and decimal commas',
      twice(
        'Time (ms);Rotation X;Rotation Y;Rotation Z;Rotation W;X (mm);Y (mm);Z (mm)\n',
        (t) => `${t * 1e3};0;0;0,6;0,8;1000;2000;3000`,
      ),
    ],
    [
      'fields by place',
      twice('', (t) => `7 1 2 3 ${t * 1e3} 0.6 0 0 0.8`),
      { columns: '_,x,y,z,t,qz,qy,qx,qw', timeUnit: 'ms' },
    ],
    [
      'fields by place, under a header',
      twice('a,b,c,d,e,f,g,h\n', (t) => `${t},1,2,3,0,0,0.6,0.8`),
      { columns: 'time_s,tx,ty,tz,qx,qy,qz,qw' },
    ],
    [
      'fields by name',
      twice('clock,A,B,C,D,pos_x,pos_y,pos_z\n', (t) => `${t},0,0,0.6,0.8,1,2,3`),
      { columns: 'time_s=clock,qw=D,qx=A,qy=B,qz=C' },
    ],
  ])('%s', async (_, contents, options) => {
    const { timesS, quaternions, positionsM } = await read(contents, options);
    expect([...timesS]).toEqual([10, 10.5]);
    expect([...quaternions.subarray(4)]).toEqual(near([0.8, 0, 0, 0.6]));
    expect([...positionsM!.subarray(3)]).toEqual(near([1, 2, 3]));
  });

  test('KITTI takes its times from a file beside it, a named file or a rate', async () => {
    const path = temporary('04.txt', `${MATRIX}\n${MATRIX}\n${MATRIX}\n`);
    await expect(readPath(path)).rejects.toThrow('--input-rate-hz');
    expect([...(await readPath(path, { inputRateHz: 10 })).timesS]).toEqual([0, 0.1, 0.2]);
    await expect(readPath(path, { times: temporary('t.txt', '1\n2\n') })).rejects.toThrow(
      /3 poses, and .* 2 times/,
    );
    writeFileSync(join(dirname(path), 'times.txt'), '0.0\n1.1e-1\n2.3e-1\n');
    expect([...(await readPath(path)).timesS]).toEqual([0, 0.11, 0.23]);
  });

  test('drops repeated times and lost rows with a count, and keeps line numbers', async () => {
    const track = await read(
      'time_s,qw,qx,qy,qz\n0,1,0,0,0\n0,0,1,0,0\n1,0,0,0,0\n2,,,,\n3,1,0,0,0\n3,1,0,0,0\n',
    );
    expect([[...track.timesS], track.repeatedTimes, Array.from(track.source.lineNumbers!)]).toEqual([
      [0, 3],
      2,
      [2, 6],
    ]);
    expect(track.quaternions[0]).toBe(1);
    expect(track.said).toMatch(
      /line 4: .* Dropped 2 such rows.\n.*line 3: the time 0 s is repeated. Dropped 2/,
    );
  });

  test('says which of two attitudes it took', async () => {
    const { said } = await read(
      twice('t,a_qw,a_qx,a_qy,a_qz,b_qw,b_qx,b_qy,b_qz\n', (t) => `${t},1,0,0,0,0,1,0,0`),
    );
    expect(said).toContain('--columns "qw=b_qw,qx=b_qx,qy=b_qy,qz=b_qz"');
  });

  test.each([
    ['samples', 'time_s,gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z\n0,0,0,0,0,0,9.8\n'],
    ['eight fields with no rotation', '0,0,0,0,0,0,9.8,21\n1,0,0,0,0,0,9.8,21\n'],
    ['bytes', new Uint8Array(500)],
    ['nothing', ''],
  ])('%s are no trajectory', async (_, contents) => {
    await expect(read(contents)).rejects.toThrow(NoTrajectoryError);
  });

  test('a missing file and a wrong flag are faults of their own', async () => {
    await expect(readPath('/nowhere.csv')).rejects.toThrow('no such file');
    await expect(read(twice('', TUM), { columns: 't,x,y,z,qx,qy,qz,qv' })).rejects.toThrow('no column "qv"');
  });

  test.for([
    [
      'tum_groundtruth.txt',
      3000,
      1305031098.6659,
      [-0.3986, 0.6132, 0.5962, -0.3311],
      [1.3563, 0.6305, 1.638],
    ],
    [
      'tum_no_header.txt',
      788,
      1305031102.160407,
      [-0.326553, 0.658249, 0.611043, -0.294444],
      [1.344379, 0.627206, 1.661754],
    ],
    [
      'euroc_groundtruth.csv',
      1499,
      1403715524.907143,
      [0.161996, 0.789985, -0.205376, 0.554528],
      [0.515356, 1.996773, 0.971104],
    ],
    ['kitti_poses.txt', 500, 0, [1, 0, 0, 0], [0, 0, 0]],
  ] as const)('the published %s', async ([file, rows, firstS, attitude, position], context) => {
    const { timesS, quaternions, positionsM, said } = await readPath(sharedFile(context, `motion/${file}`));
    expect([timesS.length, timesS[0]]).toEqual([rows, expect.closeTo(firstS, 6)]);
    expect([...quaternions.subarray(0, 4), ...positionsM!.subarray(0, 3)]).toEqual(
      near([...attitude, ...position], 3),
    );
    expect(said).not.toContain('warning');
  });
});

describe('ROS logs', () => {
  const part = (name: string, fields: string) => `\n${'='.repeat(80)}\nMSG: ${name}\n${fields}`;
  const XYZ = 'float64 x\nfloat64 y\nfloat64 z';
  const parts = (ros2: boolean) =>
    part('geometry_msgs/PoseWithCovariance', 'geometry_msgs/Pose pose\nfloat64[36] covariance') +
    part('geometry_msgs/Pose', 'geometry_msgs/Point position\ngeometry_msgs/Quaternion orientation') +
    part('geometry_msgs/Point', XYZ) +
    part('geometry_msgs/Quaternion', `${XYZ}\nfloat64 w`) +
    (ros2
      ? part('std_msgs/Header', 'builtin_interfaces/Time stamp\nstring frame_id') +
        part('builtin_interfaces/Time', 'int32 sec\nuint32 nanosec')
      : part('std_msgs/Header', 'uint32 seq\ntime stamp\nstring frame_id'));
  const pose = (x: number) => ({ position: { x, y: 2, z: 3 }, orientation: { x: 0, y: 0, z: 0.6, w: 0.8 } });
  const header = (i: number) => ({
    seq: i,
    frame_id: 'map',
    stamp: { sec: 100 + i, nanosec: 25e7, nsec: 25e7 },
  });
  const TOPICS = [
    {
      topic: '/odom',
      type: 'nav_msgs/Odometry',
      count: 5,
      text: 'std_msgs/Header header\nstring child_frame_id\ngeometry_msgs/PoseWithCovariance pose',
      make: (i: number) => ({
        header: header(i),
        child_frame_id: 'base',
        pose: { pose: pose(i), covariance: Array(36).fill(0) },
      }),
    },
    {
      topic: '/mocap',
      type: 'geometry_msgs/PoseStamped',
      count: 3,
      text: 'std_msgs/Header header\ngeometry_msgs/Pose pose',
      make: (i: number) => ({ header: header(i), pose: pose(-i) }),
    },
  ];

  async function mcapOf(ros2: boolean, topics = TOPICS) {
    const file = new TempBuffer();
    const writer = new McapWriter({ writable: file });
    await writer.start({ profile: ros2 ? 'ros2' : 'ros1', library: 'test' });
    for (const { topic, type, count, text, make } of topics) {
      const definition = text + parts(ros2);
      const schemaId = await writer.registerSchema({
        name: ros2 ? type.replace('/', '/msg/') : type,
        encoding: ros2 ? 'ros2msg' : 'ros1msg',
        data: Buffer.from(definition),
      });
      const channelId = await writer.registerChannel({
        schemaId,
        topic,
        messageEncoding: ros2 ? 'cdr' : 'ros1',
        metadata: new Map(),
      });
      const encoder = new (ros2 ? Ros2Writer : Ros1Writer)(parse(definition, { ros2 }));
      for (let i = count - 1; i >= 0; i--)
        await writer.addMessage({
          channelId,
          sequence: i,
          logTime: 7n,
          publishTime: 7n,
          data: encoder.writeMessage(make(i)),
        });
    }
    await writer.end();
    return Buffer.from(file.get());
  }

  test.each([true, false])(
    'MCAP gives the busiest topic in order, or the one asked for (ROS 2: %s)',
    async (ros2) => {
      const bytes = await mcapOf(ros2);
      const odometry = await read(bytes);
      expect([...odometry.timesS]).toEqual([100.25, 101.25, 102.25, 103.25, 104.25]);
      expect([...odometry.quaternions.subarray(-4), ...odometry.positionsM!.subarray(-3)]).toEqual(
        near([0.8, 0, 0, 0.6, 4, 2, 3]),
      );
      expect(odometry.said).toContain('--topic /mocap');
      expect((await read(bytes, { topic: 'mocap' })).positionsM!.at(-3)).toBe(-2);
      await expect(read(bytes, { topic: '/mocab' })).rejects.toThrow('Did you mean "/mocap"');
    },
  );

  test('an SQLite bag is read without the definitions that it lacks', async () => {
    const path = temporary('run.db3');
    const database = new sqlite.Database(path);
    database.exec('CREATE TABLE topics(id, name, type); CREATE TABLE messages(topic_id, timestamp, data)');
    for (const [id, { topic, type, count, text, make }] of TOPICS.entries()) {
      database.run('INSERT INTO topics VALUES(?, ?, ?)', [id, topic, type.replace('/', '/msg/')]);
      const encoder = new Ros2Writer(parse(text + parts(true), { ros2: true }));
      for (let i = 0; i < count; i++)
        database.run('INSERT INTO messages VALUES(?, 7, ?)', [id, encoder.writeMessage(make(i))]);
    }
    database.close();
    for (const [topic, x] of [
      ['/odom', 4],
      ['/mocap', -2],
    ] as const) {
      const { timesS, quaternions, positionsM } = await readPath(dirname(path), { topic });
      expect([timesS[1], ...quaternions.subarray(-4), ...positionsM!.subarray(-3)]).toEqual(
        near([101.25, 0.8, 0, 0, 0.6, x, 2, 3]),
      );
    }
  });

  test("a real robot's bag gives its odometry", async (context) => {
    const { timesS, positionsM, source } = await readPath(sharedFile(context, 'captures/ros-bag/jackal.bag'));
    expect([source.name, timesS.length, positionsM!.length]).toEqual([expect.stringContaining('odom'), ROWS, 3 * ROWS]);
  });

  test('a log without poses lists its topics', async () => {
    const bytes = await mcapOf(true, [{ ...TOPICS[1], type: 'robot/Goal' }]);
    await expect(read(bytes)).rejects.toThrow(/no pose.*\/mocap \(robot\/msg\/Goal\)/);
  });
});
