// Messages are written with flags, as in "give --rate-hz". A program has options and no flags, so for one they are
// reworded as they are made. What users wrote themselves is never touched.

/** The flags whose counterpart in a program is not their own name in camel case. */
export const COUNTERPARTS: Readonly<Record<string, string>> = {
  '--no-mag': '`useMagnetometer: false`',
  '--allow-origin': '`allowOrigins`',
  '--config': '`readConfig`',
  '--dashboard': '`serveDashboard`',
  '--out': 'The destination',
  '--save-state': '`save()`',
  '--kalibr': 'the Kalibr file',
  '--help': 'plumbline run --help',
};

/** A flag's value, told from the sentence's next word by a digit, a slash or a comma, or as a unit or a choice. */
const VALUE = String.raw`[\w=:./-]*(?:\d|[/,=][\w/-])(?:[\w,=:./-]*\w)?|(?:m?g|[mun]?s|m?dps|ned|enu|nwu|slerp|sclerp|polynomial)`;
const FLAG = String.raw`(?<=^|[\s(])(--[a-z]+(?:-[a-z]+)*)(?: (${VALUE}))?(?=$|[\s)]|[.,;:?](?:\s|$))`;
/** What is meant as it stands: a quotation, or a command for the shell up to the end of its clause. */
const LITERAL = String.raw`"[^"\n]*"|\b(?:plumbline|sudo|npm) (?:[^\s,;.]|[,;.]\S| )*`;

const MOST_REMEMBERED = 256;
/** The latest of users' texts that could be taken for a flag. Hardly any can, so this is nearly always empty. */
const lookalikes = new Set<string>();
let readersHaveFlags = false;

/** Called by the command before anything else. It holds for the thread. */
export function keepFlagsInMessages(keep = true): void {
  readersHaveFlags = keep;
}

export function messagesKeepFlags(): boolean {
  return readersHaveFlags;
}

/** Marks a user's own text, such as a path, so that a message that holds it leaves it as it is. */
export function verbatim(text: string): string {
  if (readersHaveFlags || !/(^|[\s(])--[a-z]|"/.test(text)) return text;
  lookalikes.delete(text);
  lookalikes.add(text);
  const [oldest] = lookalikes;
  if (lookalikes.size > MOST_REMEMBERED) lookalikes.delete(oldest);
  return text;
}

/** The flag of an option: --rate-hz for rateHz. */
export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

function optionText(flag: string, value: string | undefined): string {
  if (flag in COUNTERPARTS) return [COUNTERPARTS[flag], value].filter(Boolean).join(' ');
  // Of two inputs, --frame-a is the option a.frame.
  const key = flag
    .replace(/^--(no-)?/, '')
    .replace(/^(.*)-([ab])$/, '$2.$1')
    .replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  if (flag.startsWith('--no-')) return [`\`${key}: false\``, value].filter(Boolean).join(' ');
  if (value === undefined) return `\`${key}\``;
  if (Number.isFinite(Number(value)) && key !== 'topic') return `\`${key}: ${value}\``;
  const list = key === 'columns' ? value.split(',') : key === 'mount' ? [value] : undefined;
  return `\`${key}: ${list ? `['${list.join("', '")}']` : `'${value}'`}\``;
}

/** A message in its reader's terms: unchanged for the command, and with options in place of flags for a program. */
export function forReader(message: string): string {
  if (readersHaveFlags || !message.includes('--')) return message;
  // Users' texts are blanked out for the search, so that not even a quotation mark in one can mislead it.
  let masked = message;
  for (const text of [...lookalikes].sort((first, second) => second.length - first.length))
    if (text !== '"') masked = masked.replaceAll(text, '\0'.repeat(text.length));
  let reworded = '';
  let copied = 0;
  for (const { 0: found, 1: flag, 2: value, index } of masked.matchAll(
    new RegExp(`${LITERAL}|${FLAG}`, 'g'),
  )) {
    if (flag === undefined) continue;
    reworded += message.slice(copied, index) + optionText(flag, value);
    copied = index + found.length;
  }
  return reworded + message.slice(copied);
}
