// Each protocol's own corners, with bytes written by hand or taken from its documentation.
import { describe, expect, test } from 'vitest';
import { simulate, SimulatedDevice } from '../../firmware-sim/device.js';
import { fromHex } from '../../src/protocols/bytes.js';
import { GREETING, speak } from '../../src/protocols/mavlink/host.js';
import { findProtocol } from '../../src/protocols/registry.js';
import { checkOptions } from '../../src/config/config.js';
import { bytesOf, decode, join } from '../support/decoding.js';
import { convert, fileOptions, FORMS } from '../support/devices.js';
import { DEGREE, expectClose } from '../support/numbers.js';

const G = 9.80665;
const codes = ({ notices }) => notices.map(({ code }) => code);
const packets = (options) => Array.from(new SimulatedDevice(options).packets(), ({ bytes }) => bytes);

describe('time', () => {
  const stamped = FORMS.filter(({ name }) =>
    /^(binary|witmotion (11-|28)|mavlink (ardu|px4)|xsens float|ximu3 b|openlog|razor-m0|dual\w+ usb|switch-pro usb|hid)/.test(
      name,
    ),
  );

  test.for(stamped)('$name runs on through a wrap, and counts lost samples', ({ format, variant }) => {
    const device = { format, variant, durationS: 3, faults: { wrapAtS: 1.5 } };
    const sent = packets(device);
    const { samples, counts } = convert(join(...sent.toSpliced(201, 6)), fileOptions(device));
    expect(counts).toMatchObject({
      samples: sent.length - 6 - (format === 'switch-pro' ? sent.length % 3 : 0),
      missing: 6,
      gaps: 0,
    });
    expect(samples.reduce((sum, { stepS }) => sum + stepS, 0)).toBeCloseTo(3, 1);
  });

  test.for(stamped)('$name shows a reboot as one gap', ({ format, variant }) => {
    const device = { format, variant, durationS: 3, faults: { rebootAtS: 1.5 } };
    expect(convert(simulate(device), fileOptions(device)).counts).toMatchObject({ gaps: 1, missing: 0 });
  });

  test("a DualShock 4's silence of several turns of its clock is a gap of the true length", () => {
    const { samples } = convert(join(...packets({ format: 'dualshock4', durationS: 2 }).toSpliced(100, 175)));
    expect([samples[100].gap, samples[100].timeS]).toEqual([true, expect.closeTo(1.1, 4)]);
  });

  test('a file without stamps needs --rate-hz', () => {
    expect(() => convert(simulate({ format: 'witmotion', durationS: 1 }))).toThrow(/--rate-hz/);
  });
});

test.for(FORMS.filter(({ hid, variant }) => !hid && variant !== 'mtb'))(
  '$name is found when joined at any byte',
  ({ format, variant }) => {
    const device = { format, variant, durationS: 0.2, rateHz: 100, header: false, truth: format !== 'csv' };
    const [stream, options] = [simulate(device), fileOptions(device)];
    const last = convert(stream, options).samples.at(-1)!;
    for (let start = 1; start < stream.length / 15; start += 9) {
      const { samples, counts } = convert(stream.subarray(start), options);
      expect([counts.format, counts.gaps, samples.at(-1)!.gyro], `from ${start}`).toEqual([
        format,
        0,
        last.gyro,
      ]);
      expect(samples.length).toBeGreaterThanOrEqual(18);
    }
  },
);

describe('MAVLink', () => {
  test('the heartbeat and the request are those of the reference implementation', () => {
    expect(GREETING).toEqual(fromHex('FD 09 00 00 00 FF BE 00 00 00 00 00 00 00 06 08 00 04 03 3D 48'));
    const request = fromHex(
      `FD 20 00 00 01 FF BE 4C 00 00 00 00 D2 42 00 40 1C 46 ${'00'.repeat(20)} FF 01 01 01 F6 E2`,
    );
    const peer = { system: 1, component: 1, version: 2, message: 105, rateHz: 100 };
    expect(speak({ peer, turn: 0 })).toEqual(join(GREETING, request));
    expect(speak({ peer, turn: 3 })).toHaveLength(GREETING.length);
  });

  test('--topic picks a message, and names the choices when it is not there', () => {
    const stream = simulate({ format: 'mavlink', durationS: 1 });
    expect(convert(stream).notices[0].message).toMatch(/Reading HIGHRES_IMU.*SCALED_IMU.*--topic/);
    expect(convert(stream, { topic: 'scaled_imu' }).counts.samples).toBe(100);
    expect(() => convert(stream, { topic: 'RAW_IMU' })).toThrow(/no RAW_IMU.*SCALED_IMU, HIGHRES_IMU/);
    expect(() => convert(stream, { topic: 'HIRES_IMU' })).toThrow(/Did you mean "HIGHRES_IMU"/);
  });

  test('another message takes over when the chosen one stops', () => {
    const [px4, ardupilot] = ['px4', 'ardupilot'].map((variant) =>
      packets({ format: 'mavlink', variant, durationS: 1 }),
    );
    const result = convert(join(...px4.slice(0, 100), ...ardupilot.slice(100)));
    expect(result.counts).toMatchObject({ samples: 193, missing: 7 });
    expect(codes(result)).toContain('imu-switched');
  });
});

describe('WitMotion', () => {
  test('a sample is passed on with its last frame, not with the next one', () => {
    for (const variant of ['11', '11-clock', '20', '28']) {
      let samples = 0;
      const { damage } = decode(findProtocol('witmotion'), '');
      const decoder = findProtocol('witmotion').createDecoder({
        options: {},
        damage,
        notices: {},
        sink: () => samples++,
      });
      const bytes = simulate({ format: 'witmotion', variant, scenario: 'rest', durationS: 0.05 });
      decoder.push(bytes, bytes.length);
      expect(samples).toBe(10);
    }
  });

  test('without a checksum, a frame that lost or gained a byte gives no false reading', () => {
    const sent = packets({
      format: 'witmotion',
      variant: '20',
      scenario: 'rest',
      set: { rollDeg: 20, yawDeg: 50 },
      durationS: 0.05,
    });
    for (let at = 0; at < 20; at++) {
      for (const frame of [[...sent[5]].toSpliced(at, 1), [...sent[5]].toSpliced(at, 0, sent[5][at])]) {
        const { samples } = decode(findProtocol('witmotion'), join(...sent.with(5, Uint8Array.from(frame))));
        expect(samples.length).toBeGreaterThanOrEqual(9);
        for (const { gyro, accel } of samples)
          expectClose([Math.hypot(...gyro), Math.hypot(...accel)], [0, G], 0.2);
      }
    }
  });
});

test.for([
  ['$VNWRG,06,14*59\r\n$VNWRG,06,14*1CB5\r\n$VNWRG,07,40*D570\r\n$VNWNV*57\r\n', /VNWRG,06,14/],
  ['#YPR=1.00,2.00,3.00\r\n'.repeat(3), /#osct/],
  ['Orientation: 1.00, 2.00, 3.00\r\nQuaternion: 1.0000, 0.0000, 0.0000, 0.0000\r\n', /AHRS_DEBUG_OUTPUT/],
  ['Q,100,1.0000,0.0000,0.0000,0.0000\n'.repeat(3), /divisor/],
  [fromHex('FA FF 36 05 10 20 02 00 01 93'.repeat(3)), /MT Manager/],
] as const)('a device that is set to send no gyro gets its fix: %#', ([input, fix]) => {
  const notices: string[] = [];
  expect(() => convert(input, {}, [Infinity], ({ message }) => notices.push(message))).toThrow(
    /No usable|no gyro/,
  );
  expect(notices.join()).toMatch(fix);
});

test('VectorNav checks both of its checksums', () => {
  const lines = '$VNWRG,06,14*59\n$VNWRG,06,14*1CB5\n$VNWRG,06,14*58\n$VNWRG,06,14*1CB4\n$VNWRG,06,14*XX\n';
  expect(decode(findProtocol('vectornav'), lines).damage).toMatchObject({
    skipped: 3,
    first: expect.stringMatching(/^line 3/),
  });
});

describe('sketches', () => {
  const columns = ['ax', 'ay', 'az', 'gx', 'gy', 'gz'];
  const inG = { accelUnit: 'g', gyroUnit: 'deg/s' };

  test.for([
    [
      'plotter',
      '',
      'Temperature:25.1,AccelX:0.00,AccelY:0.00,AccelZ:1.00, GyroX:10.00,GyroY:0.00,GyroZ:0.00',
      inG,
    ],
    ['plotter', '', 'gx:10\tgy:0\tgz:0\tax:0\tay:0\taz:1\tT:25.1', inG],
    ['plotter', '', 'Acc X = 0 | Acc Y = 0 | Acc Z = 1 | Gyro X = 10 | Gyro Y = 0 | Gyro Z = 0', inG],
    ['plotter', '', '{"ax":0,"ay":0,"az":1,"gx":10,"gy":0,"gz":0}', inG],
    ['plotter', 'ax ay az gx gy gz\n', '0 0 1 10 0 0', inG],
    ['numbers', 'MPU6050 found at 0x68\n', '  0   0   1.0  1e1  0  0', { ...inG, columns }],
    [
      'numbers',
      '',
      'imu1 accel=(0, 0, 9.80665 m/s^2) gyro=(10dps, 0dps, 0dps)',
      { gyroUnit: 'dps', columns },
    ],
    ['numbers', '', 'a/g:\t0\t0\t4096\t655\t0\t0', { accelUnit: 'g/4096', gyroUnit: 'dps/65.5', columns }],
    ['i2cdevlib', 'Initializing I2C devices...\n', 'a/g: 0 0 16384 1310 0 0', {}],
    ['i2cdevlib', '', 'a/g:\t0\t0\t2048\t164\t0\t0', { accelUnit: 'g/2048', gyroUnit: 'dps/16.4' }],
    ['motioncal', '', 'Raw:0,0,8192,160,0,0,10,200,-440', {}],
    ['razor-ahrs', '', '#A-R=0.00,0.00,-256.00\r\n#M-R=1.00,2.00,3.00\r\n#G-R=143.74,0.00,0.00', {}],
    [
      'openlog-artemis',
      'Artemis OpenLog v2.5\nmicros,aX,aY,aZ,gX,gY,gZ,output_Hz,\n',
      '5,0,0,1000,10,0,0,9.9,',
      {},
    ],
  ] as const)('%s reads %s%s', ([format, opening, line, options]) => {
    const { samples, counts } = convert(opening + `${line}\r\n`.repeat(6), { ...options, rateHz: 100 });
    expect(counts).toMatchObject({ format, samples: 6 });
    expectClose([...samples[5].accel, ...samples[5].gyro], [0, 0, G, 10 * DEGREE, 0, 0], 1e-5);
  });

  test.for(['nan', '-inf', 'ovf', '1.2.3', '1x2', ''])(
    'a value of "%s" costs its line and shifts no other',
    (value) => {
      const line = (ay: string) => `ax:0 ay:${ay} az:1 gx:2 gy:3 gz:4\n`;
      const { samples, counts } = convert(line('0').repeat(3) + line(value) + line('0'), { rateHz: 10 });
      expect([samples.map(({ gyro }) => gyro.join()), counts.skipped]).toEqual([Array(4).fill('2,3,4'), 1]);
    },
  );

  test("ten bare numbers are a Razor M0's only if they hold gravity in g", () => {
    const rows = (accel: string) =>
      [0, 1, 2, 3].map((time) => `${time}, ${accel}, 0.00, 0.00, 9.81, 1.00, 2.00, 3.00\n`).join('');
    expect(convert(rows('0.00, 0.00, 1.00')).counts.format).toBe('razor-m0');
    expect(convert(rows('0.01, 0.00, 0.02')).counts.format).toBe('csv');
  });
});

describe('HID', () => {
  const board =
    'I: 3 1209 0001\nE: 0.000000 2 02 00\nE: 0.010000 8 07 ff 38 00 64 00 00 fe\nE: 0.020000 3 07 00 00\n';

  test('a layout may be big-endian and scattered, and other reports are passed over', () => {
    const hidLayout = {
      reportId: 7,
      bigEndian: true,
      gyro: { offset: [3, 1, 5], type: 'i16', unit: 'deg/s/10' },
    };
    const { samples, counts } = convert(board, checkOptions({ hidLayout }));
    expectClose(samples[0].gyro, [10 * DEGREE, -20 * DEGREE, 0]);
    expect(counts).toMatchObject({
      format: 'hid',
      samples: 1,
      firstSkipped: expect.stringMatching(/line 4.*too short/),
    });
  });

  test('a missing or wrong layout gets its fix', () => {
    expect(() => convert(board)).toThrow(/1209:0001 is not a known pad.*hidLayout/);
    expect(() => checkOptions({ hidLayout: { gyro: { offset: 1, type: 'int16' } } })).toThrow(
      /hidLayout.gyro.type.*i16/,
    );
    expect(() => checkOptions({ hidLayout: { gyr: {} } })).toThrow(/Did you mean "gyro"/);
    expect(() => convert(board, { hidLayout: { gyro: { offset: 1, type: 'i16', unit: 'g' } } })).toThrow(
      /gyro has no unit "g"/,
    );
  });

  test('a blank calibration leaves the nominal scales, and --format reads a clone with another id', () => {
    const { example } = findProtocol('dualshock4');
    const result = convert(`I: 3 0f0d 00ee\n# F: 37 02${' 00'.repeat(36)}\n${example}`, {
      format: 'dualshock4',
    });
    expectClose(
      result.samples[0].accel,
      [100, 8160, 300].map((count) => (count * G) / 8192),
    );
    expect(codes(result)).toEqual(['pad-calibration']);
  });

  test('of several devices in a recording, the pad is read', () => {
    const [head, ...events] = packets({ format: 'dualsense', durationS: 0.02 });
    const mouse = bytesOf('D: 0\nE: 0.001 4 01 00 05 00\nD: 1\n');
    const { counts } = convert(
      join(bytesOf('D: 0\nI: 3 046d c077\nD: 1\n'), head, ...events.flatMap((event) => [mouse, event])),
    );
    expect(counts).toMatchObject({ format: 'dualsense', samples: 5, skipped: 0 });
  });
});
