// Carries a signal on past its end by linear prediction, so that a filter does not meet an edge in mid-swing.

/** Once this little of the signal is left unpredicted, further terms would only fit rounding. */
const NEGLIGIBLE = 1e-18;

/** Burg's method, whose predictor never grows without bound: x[n] ≈ −Σ c[k] x[n − k·stride], for k from 1. */
function predictor(values: Float64Array, stride: number, terms: number): number[] {
  const forward = values.slice();
  const backward = values.slice();
  let coefficients = [1];
  let firstEnergy: number | undefined;
  for (let lag = stride; coefficients.length <= terms && 2 * lag <= values.length; lag += stride) {
    let product = 0;
    let energy = 0;
    for (let i = lag; i < values.length; i++) {
      product += forward[i] * backward[i - lag];
      energy += forward[i] ** 2 + backward[i - lag] ** 2;
    }
    firstEnergy ??= energy;
    if (energy <= NEGLIGIBLE * firstEnergy) break;
    const reflection = (-2 * product) / energy;
    for (let i = lag; i < values.length; i++) {
      const error = forward[i];
      forward[i] += reflection * backward[i - lag];
      backward[i - lag] += reflection * error;
    }
    const longer = [...coefficients, 0];
    coefficients = longer.map((value, k) => value + reflection * longer[longer.length - 1 - k]);
  }
  return coefficients;
}

/** The `count` values that would follow, each predicted from up to `terms` earlier ones that lie `stride` apart. */
export function continuation(
  values: Float64Array,
  count: number,
  stride: number,
  terms: number,
): Float64Array {
  const coefficients = predictor(values, stride, terms);
  const whole = new Float64Array(values.length + count);
  whole.set(values);
  for (let i = values.length; i < whole.length; i++) {
    for (let k = 1; k < coefficients.length; k++) whole[i] -= coefficients[k] * whole[i - k * stride];
  }
  return whole.subarray(values.length);
}
