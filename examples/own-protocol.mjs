// A protocol of your own: plumbline run serial:/dev/ttyUSB0 --protocol examples/own-protocol.mjs
// A frame is AA 55, milliseconds as a uint16, three gyro and three accelerometer counts as int16, all little-endian,
// and the low byte of the sum of those 14 bytes.
const FRAME_BYTES = 17;
const RAD_PER_S = Math.PI / 180 / 16.4;
const M_PER_S2 = 9.80665 / 2048;

/** @type {import('plumbline/core').OwnProtocol} */
export default {
  name: 'my-board',
  greeting: 'start\n',
  createDecoder({ emit, skip }) {
    const frame = new Uint8Array(FRAME_BYTES);
    const view = new DataView(frame.buffer);
    const triple = (at, scale) => [0, 2, 4].map((offset) => scale * view.getInt16(at + offset, true));
    let length = 0;

    function readFrame() {
      const sum = frame.subarray(2, 16).reduce((total, byte) => total + byte, 0);
      if (sum % 256 !== frame[16]) return false;
      const time = view.getUint16(2, true) / 1000;
      emit({ time, timeWrap: 65.536, gyro: triple(4, RAD_PER_S), accel: triple(10, M_PER_S2) });
      return true;
    }

    return {
      push(bytes) {
        for (const byte of bytes) {
          frame[length++] = byte;
          if (length < FRAME_BYTES) continue;
          const starts = frame[0] === 0xaa && frame[1] === 0x55;
          if (starts && readFrame()) {
            length = 0;
            continue;
          }
          if (starts) skip('a checksum is wrong');
          // Look for a frame one byte further on.
          frame.copyWithin(0, 1);
          length--;
        }
      },
      interrupt() {
        length = 0;
      },
    };
  },
};
