import { Random } from '../../firmware-sim/random.js';
import { significant } from '../../src/math/rounding.js';

/** A constant moves from where it started only for a real gain. */
const STIFFNESS = 4e-4;
const LEAST_GAIN = 1e-4;

/** A coordinate search on the logarithms of some constants. */
export function search<Key extends string, Values extends Readonly<Record<Key, number>>>(
  start: Values,
  keys: readonly Key[],
  cost: (values: Values) => number,
  rounds: number,
): Values {
  const judge = (values: Values): number =>
    cost(values) + STIFFNESS * keys.reduce((sum, key) => sum + Math.log(values[key] / start[key]) ** 2, 0);
  let best = start;
  let least = judge(best);
  for (let round = 0; round < rounds; round++) {
    const factor = 2 ** (1 / (1 + round / 2));
    for (const key of keys) {
      for (const change of [factor, 1 / factor]) {
        const candidate = { ...best, [key]: significant(best[key] * change, 2) };
        const candidateCost = judge(candidate);
        if (!(candidateCost < least - LEAST_GAIN)) continue;
        [best, least] = [candidate, candidateCost];
        break;
      }
    }
    console.error(`Round ${round + 1}: cost ${least.toFixed(4)}`);
  }
  return best;
}

/** Some constants moved by up to a factor of 3, so that a fold does not start from what all the data taught. */
export function scrambled<Key extends string, Values extends Readonly<Record<Key, number>>>(
  values: Values,
  keys: readonly Key[],
  seed: number,
): Values {
  const random = new Random(seed);
  return {
    ...values,
    ...Object.fromEntries(keys.map((key) => [key, values[key] * 3 ** random.between(-1, 1)])),
  };
}
