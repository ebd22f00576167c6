// The few MAVLink messages that matter here, and the checksum of a frame.

export const HEARTBEAT = 0,
  SCALED_IMU = 26,
  RAW_IMU = 27,
  ATTITUDE = 30,
  ATTITUDE_QUATERNION = 31,
  COMMAND_LONG = 76,
  HIGHRES_IMU = 105,
  SCALED_IMU2 = 116,
  SCALED_IMU3 = 129;

export const ARDUPILOT = 3,
  NO_AUTOPILOT = 8;

export const START_V1 = 0xfe,
  START_V2 = 0xfd;

/** The messages of readings, the best first: floats, then µs stamps, then the spare sensors. */
export const IMU_MESSAGES: readonly { id: number; name: string }[] = [
  { id: HIGHRES_IMU, name: 'HIGHRES_IMU' },
  { id: RAW_IMU, name: 'RAW_IMU' },
  { id: SCALED_IMU, name: 'SCALED_IMU' },
  { id: SCALED_IMU2, name: 'SCALED_IMU2' },
  { id: SCALED_IMU3, name: 'SCALED_IMU3' },
];

/** The byte that each message's definition adds to its checksum, or −1 for a message that is not known. */
export const CRC_EXTRA: Int16Array = new Int16Array(256).fill(-1);
CRC_EXTRA[HEARTBEAT] = 50;
CRC_EXTRA[SCALED_IMU] = 170;
CRC_EXTRA[RAW_IMU] = 144;
CRC_EXTRA[ATTITUDE] = 39;
CRC_EXTRA[ATTITUDE_QUATERNION] = 246;
CRC_EXTRA[COMMAND_LONG] = 152;
CRC_EXTRA[HIGHRES_IMU] = 93;
CRC_EXTRA[SCALED_IMU2] = 76;
CRC_EXTRA[SCALED_IMU3] = 46;

const TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = remainder & 1 ? (remainder >> 1) ^ 0x8408 : remainder >> 1;
  return remainder;
});

/** CRC-16/MCRF4XX over `bytes[start .. end)` and the message's extra byte. */
export function checksum(bytes: Uint8Array, start: number, end: number, id: number): number {
  let crc = 0xffff;
  for (let i = start; i < end; i++) crc = (crc >> 8) ^ TABLE[(crc ^ bytes[i]) & 0xff];
  return (crc >> 8) ^ TABLE[(crc ^ CRC_EXTRA[id]) & 0xff];
}
