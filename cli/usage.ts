// Mistakes in a command line that Commander lets through, or explains less well than it could.
import type { Command } from 'commander';
import { flagOf, InputError, nearest } from '../api/internal/wording.js';

/** Commander goes by spelling alone, and would offer --frame for --rate. */
export function suggestFlags(command: Command): void {
  const flags = command.options.flatMap(({ long }) => long ?? []);
  if (command.commands.length === 0) command.showSuggestionAfterError(false);
  command.configureOutput({
    outputError(text, write) {
      const [, typed] = /^error: unknown option '([^'=]*)/.exec(text) ?? [];
      if (typed === undefined || command.commands.length > 0) return write(text);
      const found = nearest(typed, flags);
      write(
        text + (found.length > 0 ? `(Did you mean ${found.join(' or ')}?)\n` : '(--help lists the flags.)\n'),
      );
    },
  });
  command.commands.forEach(suggestFlags);
}

/** Commander takes the next word for a flag's value, even if that is the next flag. */
export function checkValues(flags: object): void {
  for (const [key, given] of Object.entries(flags)) {
    for (const value of [given as unknown].flat()) {
      if (value === '') throw new InputError(`${flagOf(key)} is empty. Give it a value, or leave it out.`);
      if (typeof value === 'string' && /^--[a-z]/.test(value))
        throw new InputError(`${flagOf(key)} needs a value before the next flag.`);
    }
  }
}
