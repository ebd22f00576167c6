import { verbatim } from './option-names.js';

export { flagOf } from './option-names.js';

/** Text from a device or a file, made safe for a terminal: control characters are shown, not obeyed. */
export function printable(text: string, maximumLength = 100): string {
  const shown = text.length > maximumLength ? `${text.slice(0, maximumLength)}…` : text;
  return verbatim(
    shown.replace(/[\p{Cc}\p{Cf}]/gu, (character) =>
      character === '\t' ? '\\t' : `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
    ),
  );
}

/** "1 line" or "3 lines". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function editDistance(first: string, second: string): number {
  let row = Array.from({ length: second.length + 1 }, (_, index) => index);
  for (let i = 0; i < first.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < second.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (first[i] === second[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[second.length];
}

/** The choices that a mistyped or shortened word may stand for, the likeliest first. */
export function nearest(word: string, choices: readonly string[]): string[] {
  const bare = (text: string): string => text.toLowerCase().replace(/^-+/, '').slice(0, 64);
  const typed = bare(word);
  const ranked = choices
    .map((choice) => ({ choice, name: bare(choice), distance: editDistance(typed, bare(choice)) }))
    .sort((first, second) => first.distance - second.distance);
  const related = ranked.filter(
    ({ name }) =>
      Math.min(name.length, typed.length) >= 3 && (name.startsWith(typed) || typed.startsWith(name)),
  );
  const [best] = ranked;
  const reach = related.length > 0 ? 1 : Math.max(2, typed.length / 2.5);
  const found = best?.distance === 0 ? [best] : best?.distance <= reach ? [best, ...related] : related;
  return [...new Set(found)].slice(0, 3).map(({ choice }) => choice);
}

/** A sentence that offers the choices nearest to a mistyped word, or lists them all when none is near. */
export function suggest(word: string, choices: readonly string[]): string {
  const found = nearest(word, choices);
  return found.length > 0 ? `Did you mean "${found.join('" or "')}"?` : `Choose from: ${choices.join(', ')}.`;
}

/** Text made safe for an element or an attribute of HTML or XML. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Undefined for text that is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function jsonText(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}
