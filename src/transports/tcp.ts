import { once } from 'node:events';
import { connect } from 'node:net';
import { codeOf, InputError, messageOf } from '../errors.js';
import { printable } from '../wording.js';
import { AbsentError, type Link, type Transport } from './transport.js';

const CONNECT_TIMEOUT_MS = 3000;
/** The system waits ever longer between its own tries, so a host that has answered before is asked afresh instead. */
const RECONNECT_TIMEOUT_MS = 700;

const FAULTS: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there. Start the device or bridge, and check the port number.',
  ENOTFOUND: 'the host name is unknown. Check its spelling, or use its address.',
  ABORT_ERR: 'it does not answer. Check the address and the network.',
};

/** `target` is HOST:PORT, with an IPv6 host in brackets. */
export function tcpTransport(target: string): Transport {
  const [, host, port] = /^(?:\/\/)?\[?(.+?)\]?:(\d+)$/.exec(target) ?? [];
  if (!host || Number(port) < 1 || Number(port) > 65535) {
    throw new InputError(
      `"tcp:${printable(target)}" needs a host and a port from 1 to 65535, as in tcp:localhost:5760.`,
    );
  }
  let timeoutMs = CONNECT_TIMEOUT_MS;
  return {
    name: `tcp:${target}`,
    reopens: true,
    async open(): Promise<Link> {
      const socket = connect({
        host,
        port: Number(port),
        noDelay: true,
        keepAlive: true,
        keepAliveInitialDelay: 1000,
      });
      const startMs = performance.now();
      try {
        await once(socket, 'connect', { signal: AbortSignal.timeout(timeoutMs) });
        timeoutMs = Math.ceil(Math.max(RECONNECT_TIMEOUT_MS, 2 * (performance.now() - startMs)));
      } catch (error) {
        socket.destroy();
        throw new AbsentError(
          `Cannot connect to ${target}: ${FAULTS[codeOf(error) ?? ''] ?? messageOf(error)}`,
        );
      }
      // The reader sees the same error as the end of its stream.
      socket.on('error', () => {});
      return {
        chunks: socket,
        write: (bytes) => void socket.write(bytes),
        close: async () => void socket.destroy(),
      };
    },
  };
}
