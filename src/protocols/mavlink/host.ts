// What Plumbline says to an autopilot. REQUEST_DATA_STREAM is never sent, as ArduPilot can store the rate it sets.
import type { Conversation } from '../protocol.js';
import { checksum, COMMAND_LONG, HEARTBEAT, START_V1, START_V2 } from './messages.js';

const OWN_SYSTEM = 255,
  OWN_COMPONENT = 190;
/** A ground station that is no autopilot, is active, and speaks version 3 of the messages. */
const HEARTBEAT_PAYLOAD = Uint8Array.of(0, 0, 0, 0, 6, 8, 0, 4, 3);
const SET_MESSAGE_INTERVAL = 511;
/** A radio may lose a request, and one that is repeated does no harm. */
const REQUEST_TURNS = 3;

function frame(version: number, sequence: number, id: number, payload: Uint8Array): number[] {
  const length = version === 1 ? payload.length : payload.findLastIndex((byte) => byte !== 0) + 1;
  const sender = [sequence & 0xff, OWN_SYSTEM, OWN_COMPONENT];
  const header =
    version === 1 ? [START_V1, length, ...sender, id] : [START_V2, length, 0, 0, ...sender, id, 0, 0];
  const bytes = Uint8Array.of(...header, ...payload.subarray(0, length));
  const crc = checksum(bytes, 1, bytes.length, id);
  return [...bytes, crc & 0xff, crc >> 8];
}

export const GREETING: Uint8Array = Uint8Array.from(frame(2, 0, HEARTBEAT, HEARTBEAT_PAYLOAD));

/** A heartbeat, and at first a request for the IMU message, which lasts until the autopilot restarts. */
export function speak({ peer, turn }: Conversation): Uint8Array {
  const version = peer?.version ?? 2;
  const asking = peer !== undefined && peer.rateHz > 0;
  const sequence = turn + (asking ? Math.min(turn, REQUEST_TURNS) : 0);
  const bytes = frame(version, sequence, HEARTBEAT, HEARTBEAT_PAYLOAD);
  if (asking && turn < REQUEST_TURNS) {
    const command = new DataView(new ArrayBuffer(33));
    command.setFloat32(0, peer.message, true);
    command.setFloat32(4, Math.round(1e6 / peer.rateHz), true);
    command.setUint16(28, SET_MESSAGE_INTERVAL, true);
    command.setUint8(30, peer.system);
    command.setUint8(31, peer.component);
    bytes.push(...frame(version, sequence + 1, COMMAND_LONG, new Uint8Array(command.buffer)));
  }
  return Uint8Array.from(bytes);
}
