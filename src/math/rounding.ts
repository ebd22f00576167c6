/** To this many decimals. */
export function rounded(value: number, decimals: number): number {
  const scale = 10 ** decimals;
  return Math.round(value * scale) / scale;
}

/** To this many significant digits. */
export function significant(value: number, digits = 3): number {
  return Number(value.toPrecision(digits));
}
