// Which requests a server answers. A browser lets any web page open a WebSocket to any address, and says which page
// in Origin. A page can also point a name of its own at this machine, which shows in Host.
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { InputError } from '../errors.js';
import { printable } from '../wording.js';

function parsed(text: string): URL | undefined {
  return URL.canParse(text) ? new URL(text) : undefined;
}

/** An origin as a browser writes it. Pages opened from a file say "null", or in desktop apps "file://". */
export function parseOrigin(text: string): string {
  if (text === 'null' || text === 'file://') return text;
  const url = parsed(text);
  if (!url?.host || url.host.includes('*'))
    throw new InputError(
      `"${printable(text)}" is not an origin. Give a scheme and a host, as in https://app.foxglove.dev or http://localhost:5173.`,
    );
  return `${url.protocol}//${url.host}`;
}

/** True for a program, which sends no Origin, and for a page that this server served. */
export function isOwnOrigin({ origin, host }: IncomingHttpHeaders): boolean {
  return origin === undefined || (host !== undefined && parsed(origin)?.host === host.toLowerCase());
}

export class Access {
  readonly #origins: readonly string[];
  readonly #names: string[];

  /** `host` is where the server listens, as the user wrote it. */
  constructor(host: string, onLoopback: boolean, allowOrigins: readonly string[]) {
    const machine = onLoopback ? [] : [hostname(), `${hostname()}.local`];
    const allowed = allowOrigins.flatMap((origin) => parsed(origin)?.hostname || []);
    this.#origins = allowOrigins;
    this.#names = ['localhost', host, ...machine, ...allowed].map((name) => name.toLowerCase());
  }

  /** Why a request is refused and how to allow it, or undefined if it is welcome. */
  refusal(headers: IncomingHttpHeaders): string | undefined {
    const { host = '', origin = '' } = headers;
    const name = parsed(`http://${host}`)?.hostname.replace(/^\[|\]$/g, '') ?? '';
    if (!isIP(name) && !this.#names.includes(name))
      return `a request for the host "${printable(host)}". If that name is yours, add --allow-origin http://${printable(host)}`;
    if (!isOwnOrigin(headers) && !this.#origins.includes(origin))
      return `a page from ${printable(origin)}. If you trust it, add --allow-origin ${printable(origin)}`;
    return undefined;
  }
}
