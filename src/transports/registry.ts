import { hidTransport } from './hid.js';
import { serialTransport } from './serial.js';
import { tcpTransport } from './tcp.js';
import type { Transport, TransportOptions } from './transport.js';

interface TransportKind {
  usage: string;
  create(target: string, options: TransportOptions): Transport;
}

/** The kinds of device source, by the word before the colon. */
export const TRANSPORTS: ReadonlyMap<string, TransportKind> = new Map<string, TransportKind>([
  ['serial', { usage: 'serial:PATH', create: serialTransport }],
  ['hid', { usage: 'hid:VID:PID', create: hidTransport }],
  ['tcp', { usage: 'tcp:HOST:PORT', create: tcpTransport }],
]);
