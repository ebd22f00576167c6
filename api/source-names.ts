// Which arguments name a live source. It is apart from `openSource`, so that reading a file loads no live code.
import { existsSync } from 'node:fs';
import { InputError } from '../src/errors.js';
import type { Input } from '../src/files/file-bytes.js';
import { messagesKeepFlags } from '../src/option-names.js';
import type { RunOptions } from '../src/pipeline/options.js';
import { TRANSPORTS } from '../src/transports/registry.js';
import { nearest, printable } from '../src/wording.js';

/** For how long a live source is read, unless a duration is given. */
export const USUAL_DURATIONS_S = { doctor: 15, calibrate: 300, noise: 60 } as const;

export const SOURCE_USAGE: string = [
  ...Array.from(TRANSPORTS.values(), (kind) => kind.usage),
  'sim[:SCENARIO]',
  '-',
].join(', ');

export function unknownSource(source: string): InputError {
  const shown = printable(source);
  if (/^(\/dev\/|COM\d)/i.test(source))
    return new InputError(`A port needs its kind in front: serial:${shown}.`);
  if (existsSync(source))
    return new InputError(
      `${shown} is a file, not a live source. Use ${messagesKeepFlags() ? `plumbline replay ${shown}` : 'replay'}.`,
    );
  const [kind, target] = splitSource(source);
  const [meant] = nearest(kind, ['sim', ...TRANSPORTS.keys()]).filter((near) => near !== kind);
  const advice = meant
    ? `Did you mean "${meant}${target && `:${printable(target)}`}"?`
    : `Choose from: ${SOURCE_USAGE}.`;
  return new InputError(`"${shown}" is not a source. ${advice}`);
}

export function namesLiveSource(input: string): boolean {
  const isKnown =
    input === 'sim' || ['sim', ...TRANSPORTS.keys()].some((kind) => input.startsWith(`${kind}:`));
  return isKnown && !existsSync(input);
}

export function splitSource(source: string): [kind: string, target: string] {
  const [kind, ...target] = source.split(':');
  return [kind, target.join(':')];
}

/** Standard input and other streams are read to their end, like a file, unless a duration is given. */
export function isLive(input: Input, { durationS }: RunOptions): boolean {
  if (input === '-' || typeof input !== 'string')
    return durationS !== undefined && (input === '-' || Symbol.asyncIterator in Object(input));
  if (/^(\/dev\/(tty|cu\.|serial)|COM\d+$)/i.test(input)) return true;
  const [kind] = input.split(':');
  return (kind === 'sim' || TRANSPORTS.has(kind)) && !existsSync(input);
}
