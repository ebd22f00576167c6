import { InputError } from '../errors.js';
import { printable, suggest } from '../wording.js';
import { FEED_USAGE, FEEDS, type FeedKind } from './registry.js';

export const HIGHEST_RATE_HZ = 10_000;

export interface FeedRequest {
  kind: FeedKind;
  url: URL;
  rateHz?: number;
}

export function isStandardOutput(text: string): boolean {
  return /^(-|stdout:)(\?|$)/i.test(text);
}

/** For messages: without a user name or password. */
function shown(text: string): string {
  return `The feed "${printable(text.replace(/^(\w+:\/\/)?.*@/s, '$1'))}"`;
}

function parseRate(url: URL, text: string): number | undefined {
  const unknown = [...url.searchParams.keys()].find((name) => name !== 'rate');
  if (unknown !== undefined)
    throw new InputError(
      `${shown(text)} has no setting "${printable(unknown)}". The only one is rate, as in ?rate=60.`,
    );
  const given = url.searchParams.getAll('rate');
  if (given.length === 0) return undefined;
  const rateHz = Number(given[0]);
  if (given.length > 1 || !(rateHz > 0 && rateHz <= HIGHEST_RATE_HZ))
    throw new InputError(
      `${shown(text)} needs one rate in Hz, above 0 and at most ${HIGHEST_RATE_HZ}, as in ?rate=60.`,
    );
  return rateHz;
}

export function parseFeedUrl(text: string): FeedRequest {
  const written = isStandardOutput(text) ? text.replace(/^-/, 'stdout:') : text;
  const scheme = /^([a-z][a-z\d]+):(?!\d+$)/i.exec(written)?.[1].toLowerCase();
  if (scheme === undefined) throw new InputError(`${shown(text)} is not a URL. Choose from: ${FEED_USAGE}.`);
  const kind = FEEDS.get(scheme);
  if (!kind)
    throw new InputError(`${shown(text)} is of an unknown kind. ${suggest(scheme, [...FEEDS.keys()])}`);
  // Under a scheme of its own, URL keeps a port that it would drop as the scheme's default.
  const neutral = `feed-${written}`;
  const url = URL.canParse(neutral) ? new URL(neutral) : undefined;
  if (!url || written.includes('#') || !(url.hostname || isStandardOutput(text)))
    throw new InputError(
      `${shown(text)} cannot be read. Write it as ${kind.usage}, with a port up to 65535 and no "#".`,
    );
  return { kind, url, rateHz: parseRate(url, text) };
}
