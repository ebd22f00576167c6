import { InputError } from '../errors.js';
import { printable, suggest } from '../wording.js';
import { binaryFrameProtocol } from './binary-frame.js';
import { csvProtocol } from './csv.js';
import { HID_PROTOCOLS } from './hid/hid.js';
import { mavlinkProtocol } from './mavlink/mavlink.js';
import type { Protocol } from './protocol.js';
import { labelledProtocol } from './sketches/labelled.js';
import { openLogProtocol } from './sketches/openlog-artemis.js';
import { numbersProtocol, plotterProtocol } from './sketches/plotter.js';
import { SKETCH_PROTOCOLS } from './sketches/shapes.js';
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
  ...SKETCH_PROTOCOLS,
  openLogProtocol,
  plotterProtocol,
  labelledProtocol,
  csvProtocol,
  numbersProtocol,
];

export function findProtocol(name: string): Protocol {
  const protocol = PROTOCOLS.find((candidate) => candidate.name === name);
  if (protocol) return protocol;
  const names = PROTOCOLS.map((candidate) => candidate.name);
  throw new InputError(
    `There is no format "${printable(name)}". ${suggest(name, names)} Logs and recordings need no --format.`,
  );
}
