/** A time in two parts, because one double cannot hold nanoseconds since 1970. */
export interface Stamp {
  wholeS: number;
  fractionS: number;
}

export type DateOrder = 'day-first' | 'month-first';

export const DAY_S = 86_400;

const CLOCK =
  /(?:^|[\sT_])(\d{1,2}):(\d{1,2}):(\d{1,2})(?:([.,:])(\d+))?\s*([ap]m)?\s*(?:z|utc|gmt)?\s*(?:([+-])(\d\d):?(\d\d)?)?$/i;
/** As a spreadsheet shows a time with fractions of a second. */
const MINUTES = /^(\d+):(\d\d)[.,](\d+)$/;
const DATE = /^(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4}),?$/;

/** Splits a decimal number of units of 10^`exponent` s, with no rounding. */
export function stampOfNumber(text: string, exponent: number): Stamp {
  const [, sign, whole, fraction, power = '0'] = /^([+-]?)(\d*)\.?(\d*)(?:e(.+))?$/i.exec(text) ?? [];
  const digits = whole + fraction;
  const point = whole.length + Number(power) + exponent;
  if (sign === '-' || point <= 0 || point > 30)
    return { wholeS: 0, fractionS: Number(text) * 10 ** exponent };
  return {
    wholeS: Number(digits.slice(0, point).padEnd(point, '0')),
    fractionS: Number(`0.${digits.slice(point)}`),
  };
}

function secondsOfDate(text: string, order: DateOrder): number {
  if (text === '') return 0;
  const parts = DATE.exec(text)?.slice(1);
  if (!parts) return /[a-z]{3}/i.test(text) && /\d{4}/.test(text) ? Date.parse(`${text} UTC`) / 1000 : NaN;
  const [a, b, c] = parts.map(Number);
  const dayFirst = order === 'day-first' || text.includes('.');
  const [year, month, day] = parts[0].length > 2 ? [a, b, c] : dayFirst ? [c, b, a] : [c, a, b];
  return month > 12 || day > 31 ? NaN : Date.UTC(year < 100 ? year + 2000 : year, month - 1, day) / 1000;
}

/** A clock time, with or without a date. A date without a zone is taken as UTC. */
export function stampOfClock(text: string, order: DateOrder): Stamp | undefined {
  const short = MINUTES.exec(text);
  if (short) return { wholeS: 60 * Number(short[1]) + Number(short[2]), fractionS: Number(`0.${short[3]}`) };
  const match = CLOCK.exec(text);
  if (!match) return undefined;
  const [, hours, minutes, seconds, mark, digits = '0', half, zoneSign, zoneHours = 0, zoneMinutes = 0] =
    match;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const zoneS = (zoneSign === '-' ? -60 : 60) * (60 * Number(zoneHours) + Number(zoneMinutes));
  const dateS = secondsOfDate(text.slice(0, match.index).trim(), order);
  const wholeS = dateS + 3600 * hour + 60 * Number(minutes) + Number(seconds) - zoneS;
  // After a colon come milliseconds, which some programs do not pad: 1:2:3:40 is 3.040 s.
  const fractionS = Number(`0.${mark === ':' ? digits.padStart(3, '0') : digits}`);
  return Number.isNaN(wholeS) ? undefined : { wholeS, fractionS };
}
