import { InputError } from '../errors.js';
import type { Numbers } from '../math/vector.js';
import { checkWhole } from './checks.js';
import { PolynomialFit } from './polynomial-fit.js';

export interface SavitzkyGolayOptions {
  /** In samples. */
  window: number;
  order: number;
  /** 0, the default, smooths. */
  derivative?: number;
  /** The time between samples, which scales a derivative. The default is 1. */
  stepS?: number;
}

/**
 * Replaces each of the evenly spaced values by a polynomial fitted to its neighbours, or by a derivative of it. Near
 * the ends the first and last whole windows serve, so a polynomial up to `order` comes through unchanged everywhere.
 */
export function savitzkyGolay(
  values: Numbers,
  { window, order, derivative = 0, stepS = 1 }: SavitzkyGolayOptions,
): Float64Array {
  checkWhole(window, 'window', 1);
  checkWhole(order, 'order', 0);
  checkWhole(derivative, 'derivative', 0);
  const count = values.length;
  if (window > count) {
    throw new InputError(
      `The smoothing window of ${window} samples is longer than the data, which has ${count}. Give a shorter --window.`,
    );
  }
  if (order >= window) {
    throw new InputError(
      `Order ${order} needs a window of at least ${order + 1} samples, not ${window}. Raise --window or lower --order.`,
    );
  }
  if (derivative > order)
    throw new InputError(`A fit of order ${order} has no derivative ${derivative}. Raise --order.`);

  const nodes = Array.from({ length: window }, (_, index) => index * stepS);
  const fit = new PolynomialFit(nodes, order);
  const middle = window >> 1;
  const lastStart = count - window;
  const result = new Float64Array(count);

  const weights = fit.weightsAt(nodes[middle], derivative);
  for (let start = 0; start <= lastStart; start++) {
    let sum = 0;
    for (let i = 0; i < window; i++) sum += weights[i] * values[start + i];
    result[start + middle] = sum;
  }

  const [opening, closing] = [0, lastStart].map((start) =>
    fit.through(
      nodes.map((_, index) => values[start + index]),
      derivative,
    ),
  );
  for (let i = 0; i < middle; i++) result[i] = opening(nodes[i]);
  for (let i = middle + 1; i < window; i++) result[lastStart + i] = closing(nodes[i]);
  return result;
}
