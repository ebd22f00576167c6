// Parsers for the values of flags. Commander puts the flag's name in front of their messages.
import { InvalidArgumentError } from 'commander';
import { suggest } from '../api/internal/wording.js';

export function anyNumber(text: string): number {
  const value = text.trim() === '' ? NaN : Number(text);
  if (!Number.isFinite(value))
    throw new InvalidArgumentError('Give a number, with a point for decimals and no unit.');
  return value;
}

export function positiveNumber(text: string): number {
  const value = anyNumber(text);
  if (value <= 0) throw new InvalidArgumentError('Give a number above 0.');
  return value;
}

export function numberWithin(limit: number): (text: string) => number {
  return (text) => {
    const value = anyNumber(text);
    if (Math.abs(value) > limit) throw new InvalidArgumentError(`Give a number from -${limit} to ${limit}.`);
    return value;
  };
}

export function wholeNumber(text: string): number {
  const value = anyNumber(text);
  if (!Number.isInteger(value) || value < 0) throw new InvalidArgumentError('Give a whole number.');
  return value;
}

/** For a flag that may be given more than once. */
export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function oneOf<Choice extends string>(choices: readonly Choice[]): (text: string) => Choice {
  return (text) => {
    const choice = choices.find((candidate) => candidate.toLowerCase() === text.trim().toLowerCase());
    if (choice === undefined) throw new InvalidArgumentError(suggest(text, choices));
    return choice;
  };
}

/** A list with commas between its choices. */
export function someOf<Choice extends string>(choices: readonly Choice[]): (text: string) => Choice[] {
  return (text) => text.split(',').map(oneOf(choices));
}
