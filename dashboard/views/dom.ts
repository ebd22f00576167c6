import { significantOrWhole } from '../../src/math/rounding.js';

import './theme.js';

/** Strings among the children become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = '',
  ...children: (Node | string | undefined)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child !== undefined));
  return made;
}

export function button(label: string, onClick: () => void): HTMLButtonElement {
  const made = element('button', '', label);
  made.addEventListener('click', onClick);
  return made;
}

/** The data that `selfContainedPage` put in this page. Its title is `document.title`. */
export function pageData(): unknown {
  return JSON.parse(document.getElementById('page-data')?.textContent ?? 'null');
}

/** Whole numbers in full, and others to so many significant digits. */
export function shortNumber(value: number, digits = 4): string {
  const size = Math.abs(value);
  const rounded = significantOrWhole(value, digits);
  return size !== 0 && (size < 1e-4 || size >= 1e12) ? rounded.toExponential() : String(rounded);
}
