import type { Random } from './random.js';

/** A value with its first and second derivatives, so that rates and accelerations are exact. */
export type Jet = readonly [value: number, slope: number, curvature: number];
export type Signal = (timeS: number) => Jet;

export type Waves = readonly (readonly [amplitude: number, frequencyHz: number])[];

/** Rises from 0 to 1 with no jump in slope or curvature. */
export function ramp(startS: number, lengthS: number): Signal {
  return (timeS) => {
    const x = Math.min(1, Math.max(0, (timeS - startS) / lengthS));
    return [
      x ** 3 * (10 - 15 * x + 6 * x * x),
      (30 * (x * (1 - x)) ** 2) / lengthS,
      (60 * x * (1 - x) * (1 - 2 * x)) / lengthS ** 2,
    ];
  };
}

/** A sum of sines with random phases, each frequency moved by up to 20%. */
export function wobble(random: Random, parts: Waves): Signal {
  const waves = parts.map(([amplitude, frequencyHz]) => ({
    amplitude,
    speed: 2 * Math.PI * frequencyHz * random.between(0.8, 1.2),
    phase: random.between(0, 2 * Math.PI),
  }));
  return (timeS) => {
    let value = 0,
      slope = 0,
      curvature = 0;
    for (const { amplitude, speed, phase } of waves) {
      const sine = amplitude * Math.sin(speed * timeS + phase);
      value += sine;
      slope += amplitude * speed * Math.cos(speed * timeS + phase);
      curvature -= speed * speed * sine;
    }
    return [value, slope, curvature];
  };
}

export function product(first: Signal, second: Signal): Signal {
  return (timeS) => {
    const a = first(timeS),
      b = second(timeS);
    return [a[0] * b[0], a[1] * b[0] + a[0] * b[1], a[2] * b[0] + 2 * a[1] * b[1] + a[0] * b[2]];
  };
}
