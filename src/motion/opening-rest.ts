import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { mean } from '../math/statistics.js';
import { PolynomialFit } from './polynomial-fit.js';

const BLOCK_S = 0.04;
const LEAST_BLOCK_ROWS = 4;
/** The blocks that show each channel's level and noise. No shorter rest is believed. */
const OPENING_BLOCKS = 4;
/** A steady rate above this is a turn, not a bias. */
const LARGEST_BIAS = 5 * RADIANS_PER_DEGREE;
/** In rad/s and m/s²: the most noise that a resting sensor shows, and the wander that ends no rest. */
const GYRO = { noise: 0.05, wander: 0.003 };
const ACCELEROMETER = { noise: 0.5, wander: 0.03 };

/** How many of the first samples the body spends at rest, erring on the short side. 0 if it starts in motion. */
export function openingRest(
  gyro: readonly Float64Array[],
  accelerometers: readonly Float64Array[],
  stepS: number,
): number {
  const block = Math.max(LEAST_BLOCK_ROWS, Math.round(BLOCK_S / stepS));
  const opening = OPENING_BLOCKS * block;
  if (gyro[0].length < opening) return 0;
  const trend = new PolynomialFit(
    Array.from({ length: opening }, (_, row) => row),
    2,
  );
  const channels = [...gyro, ...accelerometers].map((values, index) => {
    const squares = trend.residuals(values.subarray(0, opening)).map((residual) => residual * residual);
    const limits = index < gyro.length ? GYRO : ACCELEROMETER;
    return {
      values,
      limits,
      level: mean(values, 0, opening),
      noise: Math.sqrt(mean(squares, 0, opening)),
    };
  });
  const isTurning = Math.hypot(...channels.slice(0, 3).map(({ level }) => level)) > LARGEST_BIAS;
  if (isTurning || channels.some(({ noise, limits }) => noise > limits.noise)) return 0;

  const isLevel = (index: number, tolerance: (channel: (typeof channels)[number]) => number): boolean =>
    channels.every(
      (channel) =>
        Math.abs(mean(channel.values, index * block, (index + 1) * block) - channel.level) <=
        tolerance(channel),
    );
  const allBlocks = Math.floor(gyro[0].length / block);
  let blocks = 0;
  while (blocks < allBlocks && isLevel(blocks, ({ noise, limits }) => Math.max(3 * noise, limits.wander)))
    blocks++;
  if (blocks === allBlocks) return gyro[0].length;
  // A motion that starts gently began before it stood out, so the end is walked back into the noise, and a tenth more.
  while (blocks > 0 && !isLevel(blocks - 1, ({ noise }) => 1.5 * noise + 1e-9)) blocks--;
  return blocks < OPENING_BLOCKS ? 0 : Math.floor(0.9 * blocks) * block;
}
