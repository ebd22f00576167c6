import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fileError, InputError, messageOf } from '../errors.js';
import { checkProtocol, type LoadedProtocol } from '../pipeline/own-protocol.js';
import { printable } from '../wording.js';

/** Runs a user's module, and takes its default export for a protocol. */
export async function loadProtocol(given: string): Promise<LoadedProtocol> {
  const path = resolve(given);
  const shown = printable(given, 4096);
  try {
    if (!statSync(path).isFile())
      throw new InputError(`--protocol needs a JavaScript file, and ${shown} is none.`);
  } catch (error) {
    throw fileError('read', shown, error);
  }
  const module: { default?: unknown } = await import(pathToFileURL(path).href).catch((cause: unknown) => {
    throw new InputError(
      `Cannot load the protocol in ${shown}: ${printable(messageOf(cause), 300).replace(/\.$/, '')}. It must be JavaScript, in a .mjs file if it uses export.`,
      { cause },
    );
  });
  return { ...checkProtocol(module.default ?? module, `What ${shown} exports`), path };
}
