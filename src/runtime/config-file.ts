import { readFileSync, statSync } from 'node:fs';
import { parseDocument } from 'yaml';
import { z } from 'zod';
import { fileError, InputError, messageOf } from '../errors.js';
import { printable, suggest } from '../text.js';

const LARGEST_FILE_BYTES = 16 * 1024 * 1024;

function decodeText(bytes: Uint8Array): string {
  // A settings file starts with an ASCII character, so a zero byte beside it gives UTF-16 away even without a mark.
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0)
    return new TextDecoder('utf-16be').decode(bytes);
  return new TextDecoder().decode(bytes);
}

/** Undoes what copying from a web page adds, and comments as JSON editors allow them. Lines keep their numbers. */
function tidy(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replace(/^(```\w*|[ \t]*\/\/.*)$/gm, '')
    .replace(/^[\s-]*"?\w+"?\u00a0*:\u00a0*/gm, (key) => key.replaceAll('\u00a0', ' '));
}

/** The contents of a JSON or YAML file. */
export function readStructuredFile(path: string): unknown {
  let text: string;
  try {
    if (statSync(path).size > LARGEST_FILE_BYTES)
      throw new InputError(`${path} is over 16 MB, too large for a settings file. Check the path.`);
    text = tidy(decodeText(readFileSync(path)));
  } catch (error) {
    throw fileError('read', path, error);
  }
  // A legacy code page does no harm in a comment, but would change a value.
  const garbled = text.split('\n').findIndex((line) => line.replace(/(^|\s)#.*/, '').includes('\uFFFD'));
  if (garbled >= 0)
    throw new InputError(`${path} is not UTF-8, as line ${garbled + 1} shows. Save it as UTF-8.`);
  try {
    const document = parseDocument(text, { logLevel: 'error' });
    if (document.errors.length > 0) throw document.errors[0];
    return document.toJS() ?? {};
  } catch (error) {
    const reason = messageOf(error).split('\n')[0].replace(/:$/, '');
    throw new InputError(`${path} is not valid JSON or YAML: ${printable(reason, 200)}.`);
  }
}

/** An object that names a key it does not know, and offers the one that was probably meant. */
export function strictKeys<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `there is no key "${printable(issue.keys[0])}". ${suggest(issue.keys[0], Object.keys(shape))}`
        : undefined,
  });
}

/** Checks a value against a schema, and names the key at fault. `origin` says where the value came from. */
export function parseWith<Value>(schema: z.ZodType<Value>, value: unknown, origin: string): Value {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const issue =
    result.error.issues.find(({ code }) => code === 'unrecognized_keys') ?? result.error.issues[0];
  const key = issue.path.length > 0 ? ` at ${printable(issue.path.join('.'))}` : '';
  const isPlain = issue.input !== undefined && typeof issue.input !== 'object';
  const found = isPlain ? ` (found ${printable(JSON.stringify(issue.input))})` : '';
  throw new InputError(`${origin}${key}: ${issue.message}${found}`);
}
