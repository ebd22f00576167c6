import type { Encoder } from './encoder.js';

/** CRC-16/CCITT-FALSE, a bit at a time as small firmware does it. */
function checksum(bytes: Uint8Array): number {
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc;
}

export function binaryEncoder(): Encoder {
  return {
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
      view.setUint16(frame.length - 2, checksum(frame.subarray(2, -2)), true);
      return frame;
    },
  };
}
