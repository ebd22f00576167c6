import { existsSync, readFileSync, statSync } from 'node:fs';
import { parseDocument } from 'yaml';
import { z } from 'zod';
import { fileError, InputError, messageOf } from '../errors.js';
import { verbatim } from '../option-names.js';
import { printable, suggest } from '../wording.js';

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

export function checkSettingsSize(bytes: number, path: string): void {
  if (bytes > LARGEST_FILE_BYTES)
    throw new InputError(`${path} is over 16 MB, too large for a settings file. Check the path.`);
}

/** The contents of a JSON or YAML file. */
export function readStructuredFile(path: string): unknown {
  verbatim(path);
  try {
    checkSettingsSize(statSync(path).size, path);
    return parseStructured(readFileSync(path), path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** The same for its bytes. `path` names them in messages. */
export function parseStructured(bytes: Uint8Array, path: string): unknown {
  checkSettingsSize(bytes.length, path);
  const text = tidy(decodeText(bytes));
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

/** Only such a file can be looked into without harm: a pipe gives its contents once, or makes the reader wait. */
export function isRegularFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}

/** An object that names a key it does not know, and offers the one that was probably meant, or its hint. */
export function strictKeys<Shape extends z.ZodRawShape>(
  shape: Shape,
  hints: ReadonlyMap<string, string> = new Map(),
): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `there is no key "${printable(issue.keys[0])}". ${verbatim(hints.get(issue.keys[0]) ?? suggest(issue.keys[0], Object.keys(shape)))}`
        : undefined,
  });
}

const KINDS: Record<string, string> = {
  number: 'a number',
  int: 'a whole number',
  string: 'text',
  boolean: 'true or false',
  array: 'a list',
  object: 'keys with their values',
  record: 'keys with their values',
};

/** What to give instead, in place of the schema library's own words. */
const advise: z.core.$ZodErrorMap = (issue) => {
  const isPlain = issue.input !== undefined && (typeof issue.input !== 'object' || issue.input === null);
  const found = isPlain ? `, not ${printable(JSON.stringify(issue.input))}` : '';
  if (issue.code === 'invalid_type') {
    const kind = KINDS[issue.expected] ?? issue.expected;
    return issue.input === undefined ? `it is missing. Give ${kind}.` : `give ${kind}${found}.`;
  }
  if (issue.code === 'invalid_value') {
    const choices = issue.values.map(String);
    if (choices.length === 1) return `give ${choices[0]}${found}.`;
    return `there is no choice "${printable(String(issue.input))}". ${suggest(String(issue.input), choices)}`;
  }
  if (issue.code !== 'too_small' && issue.code !== 'too_big') return undefined;
  const isSmall = issue.code === 'too_small';
  const limit = isSmall ? issue.minimum : issue.maximum;
  if (issue.origin === 'string') return 'it cannot be empty.';
  if (issue.origin === 'array')
    return `give a list of ${issue.exact ? '' : isSmall ? 'at least ' : 'at most '}${limit}.`;
  const bound = issue.inclusive ? (isSmall ? 'of at least' : 'of at most') : isSmall ? 'above' : 'below';
  return `give a number ${bound} ${limit}${found}.`;
};

/** Checks a value against a schema. `origin` says where the value came from, or names the place of a key in it. */
export function parseWith<Value>(
  schema: z.ZodType<Value>,
  value: unknown,
  origin: string | ((path: PropertyKey[]) => string),
): Value {
  const result = schema.safeParse(value, { error: advise });
  if (result.success) return result.data;
  const { issues } = result.error;
  const { path, message } = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const key = path.length > 0 ? ` at ${printable(path.join('.'))}` : '';
  throw new InputError(`${typeof origin === 'string' ? origin + key : origin(path)}: ${message}`);
}
