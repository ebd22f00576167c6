import { InputError } from '../errors.js';
import { printable, suggest } from '../text.js';
import { binaryFrameProtocol } from './binary-frame.js';
import { csvProtocol } from './csv.js';
import type { Protocol } from './protocol.js';

/** Every protocol, in the order in which detection asks them: the surest evidence first. */
export const PROTOCOLS: readonly Protocol[] = [binaryFrameProtocol, csvProtocol];

export function findProtocol(name: string): Protocol {
  const protocol = PROTOCOLS.find((candidate) => candidate.name === name);
  if (protocol) return protocol;
  const names = PROTOCOLS.map((candidate) => candidate.name);
  throw new InputError(`There is no format "${printable(name)}". ${suggest(name, names)}`);
}
