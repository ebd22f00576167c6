import './theme.css';

/** Each is also a CSS variable: `lineStrong` is `--line-strong`. */
export const COLORS = {
  page: '#0b0f14',
  panel: '#121820',
  raised: '#1b2430',
  line: '#202a36',
  lineStrong: '#344254',
  text: '#e3e9f0',
  muted: '#8e9dae',
  accent: '#f2b84b',
  good: '#5ed39a',
  bad: '#ff6b6b',
} as const;

/** The first three are x, y and z, in charts and in scenes alike. */
const PALETTE = ['#ff7a70', '#62d68f', '#5eb0ff', '#f2b84b', '#c79bff', '#4fd8d8', '#ff9ad0', '#c3ccd6'];

export const FONT_FAMILY = "system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif";

export function paletteColor(index: number): string {
  return PALETTE[index % PALETTE.length];
}

for (const [name, value] of Object.entries({ ...COLORS, sans: FONT_FAMILY })) {
  const variable = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  document.documentElement.style.setProperty(variable, value);
}
