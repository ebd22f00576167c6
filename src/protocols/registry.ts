import { InputError } from '../errors.js';
import { printable, suggest } from '../wording.js';
import { binaryFrameProtocol } from './binary-frame.js';
import { HID_PROTOCOLS } from './hid/hid.js';
import { mavlinkProtocol } from './mavlink/mavlink.js';
import type { Protocol } from './protocol.js';
import { TEXT_PROTOCOLS } from './text.js';
import { vectorNavProtocol } from './vectornav.js';
import { witMotionProtocol } from './witmotion.js';
import { ximu3Protocol } from './ximu3.js';
import { xsensProtocol } from './xsens.js';

/** Every protocol, in the order in which detection asks them: the surest evidence first. */
export const PROTOCOLS: readonly Protocol[] = [
  binaryFrameProtocol,
  mavlinkProtocol,
  xsensProtocol,
  vectorNavProtocol,
  ...HID_PROTOCOLS,
  witMotionProtocol,
  ximu3Protocol,
  ...TEXT_PROTOCOLS,
];

export function findProtocol(name: string): Protocol {
  const protocol = PROTOCOLS.find((candidate) => candidate.name === name);
  if (protocol) return protocol;
  const names = PROTOCOLS.map((candidate) => candidate.name);
  throw new InputError(
    `There is no format "${printable(name)}". ${suggest(name, names)} Logs and recordings need no --format.`,
  );
}
