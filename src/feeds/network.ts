import { lookup } from 'node:dns/promises';
import { InputError } from '../errors.js';
import { printable } from '../wording.js';

export function isLoopback(address: string): boolean {
  return /^(::ffff:)?127\./.test(address) || address === '::1';
}

/** Prefers IPv4, where most viewers listen and look, so that "localhost" means the same to both ends. */
export async function resolveHost(host: string): Promise<{ address: string; family: number }> {
  const found = await lookup(host, { all: true }).catch(() => []);
  if (found.length === 0)
    throw new InputError(
      `The host name "${printable(host)}" is unknown. Check its spelling, or use its address.`,
    );
  return found.find(({ family }) => family === 4) ?? found[0];
}

export interface Endpoint {
  host: string;
  port: number;
}

export function endpointOf(url: URL, defaultPort: number): Endpoint {
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: url.port === '' ? defaultPort : Number(url.port),
  };
}

/** HOST:PORT, with an IPv6 host in brackets. */
export function endpointText({ host, port }: Endpoint): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}
