// The slow and forgiving way to read cells, for the opening of a table and for what is not a plain number.

/** How a table writes its rows. */
export interface Dialect {
  /** A space stands for any run of blanks. */
  separator: string;
  decimalComma: boolean;
  /** Points group thousands, as in 1.234,5. */
  groupingPoints: boolean;
}

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED_BY_COMMAS = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
const GROUPED_BY_POINTS = /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/;
/** Ties go to the first: a comma may be a decimal sign, and the others may not. */
const SEPARATORS = ['\t', ';', '|', ','];

export function splitCells(line: string, separator: string): string[] {
  const text = separator === ' ' ? line.trim().replace(/[ \t]+/g, ' ') : line;
  const cells = [''];
  let quoted = false;
  for (const character of text) {
    if (character === '"') quoted = !quoted;
    else if (character === separator && !quoted) cells.push('');
    else cells[cells.length - 1] += character;
  }
  return cells.map((cell) => cell.trim());
}

/** Undoes typography: wide digits, the true minus sign, (1.5) and 1.5- for negatives, and spaces in thousands. */
function tidy(cell: string): string {
  return cell
    .normalize('NFKC')
    .trim()
    .replace(/[\u2212\u2013]/g, '-')
    .replace(/^\((.+)\)$|^([\d.,]+)-$/, '-$1$2')
    .replace(/(?<=\d)[ '’](?=\d{3}(\D|$))/g, '');
}

/** A cell as a number that JavaScript reads, with all its digits, or undefined if it is no number. */
export function numberText(cell: string, dialect: Omit<Dialect, 'separator'>): string | undefined {
  if (!dialect.groupingPoints && PLAIN.test(cell)) return cell;
  let text = tidy(cell);
  if (dialect.decimalComma) {
    if (GROUPED_BY_POINTS.test(text) && (dialect.groupingPoints || text.includes(',')))
      text = text.replaceAll('.', '');
    text = text.replace(',', '.');
  } else if (GROUPED_BY_COMMAS.test(text)) text = text.replaceAll(',', '');
  return PLAIN.test(text) ? text : undefined;
}

export function looksNumeric(cell: string): boolean {
  return [false, true].some((decimalComma) => numberText(cell, { decimalComma, groupingPoints: false }));
}

/** Finds the dialect from lines, most of which are data. */
export function findDialect(lines: readonly string[], separators: readonly string[] = SEPARATORS): Dialect {
  const numbersWith = (separator: string): string[] =>
    lines.flatMap((line) => splitCells(line, separator)).filter(looksNumeric);
  const best = separators
    .map((separator) => ({ separator, numbers: numbersWith(separator) }))
    .reduce((first, second) => (second.numbers.length > first.numbers.length ? second : first));
  // Blanks separate only where nothing else does, because they also stand within dates and beside units.
  const blanks = { separator: ' ', numbers: best.numbers.length > lines.length ? [] : numbersWith(' ') };
  const isDivided = lines.filter((line) => line.includes(best.separator)).length > lines.length / 2;
  const useBlanks = blanks.numbers.length > (isDivided ? 3 : 1) * best.numbers.length;
  const { separator, numbers } = useBlanks ? blanks : best;

  const cells = numbers.map(tidy);
  const votes = (sign: RegExp, grouped: RegExp): number =>
    cells.filter((cell) => sign.test(cell) && !grouped.test(cell)).length;
  const points = votes(/\.[^,]*$/, GROUPED_BY_POINTS);
  const commas = votes(/,[^.]*$/, GROUPED_BY_COMMAS);
  const has = (sign: string): boolean => cells.some((cell) => cell.includes(sign));
  const decimalComma = commas > 0 ? commas * 10 > points : separator !== ',' && has(',') && !has('.');
  const groupingPoints = decimalComma && points === 0;
  return { separator, decimalComma, groupingPoints };
}
