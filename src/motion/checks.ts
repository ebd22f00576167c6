// Checks on options, which reach the library from programs as well as from flags.
import { InputError } from '../errors.js';
import { vectorLength, type Numbers, type Vector3 } from '../math/vector.js';
import { printable, suggest } from '../wording.js';

export function checkChoice(value: string, choices: readonly string[], what: string): void {
  if (!choices.includes(value))
    throw new InputError(
      `There is no ${what} "${printable(String(value))}". ${suggest(String(value), choices)}`,
    );
}

export function checkWhole(value: number, what: string, least: number, most = Infinity): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new InputError(`The ${what} must be a whole number ${range}, not ${value}.`);
}

export function checkedVector(vector: Numbers, what: string): Vector3 {
  const copy = Float64Array.from(vector);
  if (copy.length === 3 && Number.isFinite(vectorLength(copy))) return copy;
  throw new InputError(`The ${what} must be three numbers, not [${copy.join(', ')}].`);
}

export function unitVector(vector: Numbers, what: string): Vector3 {
  const length = vectorLength(checkedVector(vector, what));
  if (length > 0) return Float64Array.from(vector, (value) => value / length);
  throw new InputError(`The ${what} is zero. Give a direction, such as [1, 0, 0].`);
}
