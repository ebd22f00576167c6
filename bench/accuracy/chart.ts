export interface ChartGroup {
  title: string;
  bars: { label: string; valueDeg: number; ours: boolean }[];
}

const WIDTH = 760,
  LABEL_RIGHT = 230,
  BAR_SPAN = 460,
  BAR_PITCH = 19,
  GROUP_GAP = 18,
  TOP = 46;

/** Horizontal bars as SVG. Each group has its own scale, as the data sets' errors differ by a factor of forty. */
export function accuracyChart(groups: readonly ChartGroup[]): string {
  const parts = [
    '<text x="16" y="26" font-weight="bold">Mean RMS error in degrees (shorter is better; each group has its own scale)</text>',
  ];
  let top = TOP;
  for (const { title, bars } of groups) {
    const longest = Math.max(...bars.map((bar) => bar.valueDeg));
    parts.push(`<text x="16" y="${top + 12}" font-weight="bold">${title}</text>`);
    for (const { label, valueDeg, ours } of bars) {
      const length = Math.round((BAR_SPAN * valueDeg) / longest);
      parts.push(
        `<text x="${LABEL_RIGHT}" y="${top + 12}" text-anchor="end">${label}</text>`,
        `<rect x="${LABEL_RIGHT + 8}" y="${top}" width="${length}" height="15" rx="2" fill="${ours ? '#1f6feb' : '#a8b1bb'}"/>`,
        `<text x="${LABEL_RIGHT + 14 + length}" y="${top + 12}">${valueDeg.toFixed(2)}</text>`,
      );
      top += BAR_PITCH;
    }
    top += GROUP_GAP;
  }
  const opening = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${top}" width="${WIDTH}" font-family="sans-serif" font-size="12" fill="#1f2328">`;
  return `${opening}\n<rect width="100%" height="100%" fill="#fff"/>\n${parts.join('\n')}\n</svg>\n`;
}
