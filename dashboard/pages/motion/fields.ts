import { element } from '../../views/dom.js';

/** A menu of numbers, each under its text. */
export function menu(
  label: string,
  choices: [string, number][],
  chosen: number,
  onChange: (value: number) => void,
): HTMLElement {
  const select = element(
    'select',
    '',
    ...choices.map(([text, value]) => new Option(text, String(value), false, value === chosen)),
  );
  select.addEventListener('change', () => onChange(Number(select.value)));
  return element('label', 'muted', `${label} `, select);
}

export function checkbox(label: string, onChange: (checked: boolean) => void): HTMLElement {
  const box = Object.assign(element('input'), { type: 'checkbox' });
  box.addEventListener('change', () => onChange(box.checked));
  return element('label', 'muted', box, ` ${label}`);
}
