import type { Encoder } from './encoder.js';
import { ccitt } from './packing.js';

export function binaryEncoder(): Encoder {
  return {
    wrapS: 2 ** 32 / 1e6,
    encode(sample) {
      const values = [...sample.gyro, ...sample.accel, ...(sample.hasMag ? sample.mag : [])];
      const frame = new Uint8Array(11 + 4 * values.length);
      const view = new DataView(frame.buffer);
      frame.set([
        0xa5,
        0x50,
        3 + (sample.hasMag ? 4 : 0) + (sample.gyroClipped ? 8 : 0) + (sample.accelClipped ? 16 : 0),
      ]);
      view.setUint16(3, sample.counter, true);
      view.setUint32(5, Math.round(sample.timeS * 1e6), true);
      values.forEach((value, index) => view.setFloat32(9 + 4 * index, value, true));
      view.setUint16(frame.length - 2, ccitt(frame.subarray(2, -2), 0xffff), true);
      return frame;
    },
  };
}
