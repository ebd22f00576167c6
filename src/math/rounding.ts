/** To this many decimals. */
export function rounded(value: number, decimals: number): number {
  const scale = 10 ** decimals;
  return Math.round(value * scale) / scale;
}

/** To this many significant digits. */
export function significant(value: number, digits = 3): number {
  return Number(value.toPrecision(digits));
}

/** To this many significant digits, but never coarser than a whole number. */
export function significantOrWhole(value: number, digits: number): number {
  return Math.abs(value) >= 10 ** digits ? Math.round(value) : significant(value, digits);
}
