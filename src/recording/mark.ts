import { hasText } from '../protocols/bytes.js';

/** How the `library` in a recording's MCAP header starts. */
export const RECORDING_LIBRARY = 'plumbline';

/** After the magic, and the header's opcode and length. */
const PROFILE_AT = 17;

/** Tells a recording of a run from any other MCAP file, without loading a library. */
export function isRecording(head: Uint8Array): boolean {
  if (!hasText(head, 0, '\x89MCAP') || head.length < PROFILE_AT + 4) return false;
  const profileLength = new DataView(head.buffer, head.byteOffset).getUint32(PROFILE_AT, true);
  return hasText(head, PROFILE_AT + 8 + profileLength, RECORDING_LIBRARY);
}
