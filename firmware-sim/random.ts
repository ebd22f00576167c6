/** A seeded generator (a Weyl sequence through an integer mixer), the same on every machine. */
export class Random {
  #counter: number;

  /** Different `stream` numbers give unrelated sequences from one seed. */
  constructor(seed: number, stream = 0) {
    this.#counter = mix(mix(seed) + Math.imul(stream, 0x632be5ab));
  }

  /** In (0, 1). */
  uniform(): number {
    this.#counter = (this.#counter + 0x9e3779b9) | 0;
    return ((mix(this.#counter) >>> 0) + 0.5) / 2 ** 32;
  }

  /** Uniform between the two. */
  between(least: number, most: number): number {
    return least + (most - least) * this.uniform();
  }

  /** Mean 0, standard deviation 1. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }
}

function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}
