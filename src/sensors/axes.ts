import { determinant, type Matrix3 } from '../math/matrix.js';

/** A signed permutation of a sensor's axes. */
export interface Axes {
  /** As `--mount` takes it. */
  text: string;
  matrix: Matrix3;
  /** How many axes it moves or reverses. */
  changes: number;
  mirrored: boolean;
}

function axesOf(order: string, signs: number): Axes {
  const matrix = new Float64Array(9);
  const names = [...order].map((name, row) => {
    const isReversed = (signs >> row) & 1;
    matrix[3 * row + 'xyz'.indexOf(name)] = isReversed ? -1 : 1;
    return isReversed ? `-${name}` : name;
  });
  const changes = names.filter((name, row) => name !== 'xyz'[row]).length;
  return { text: names.join(','), matrix, changes, mirrored: determinant(matrix) < 0 };
}

/** All 48, the simplest first. */
export const ALL_AXES: readonly Axes[] = ['xyz', 'yxz', 'xzy', 'zyx', 'yzx', 'zxy']
  .flatMap((order) => Array.from({ length: 8 }, (_, signs) => axesOf(order, signs)))
  .sort((a, b) => a.changes - b.changes);

export const SAME_AXES: Axes = ALL_AXES[0];

function find(elementAt: (index: number) => number): Axes {
  return ALL_AXES.find(({ matrix }) => matrix.every((value, index) => value === elementAt(index))) as Axes;
}

export function reversed({ matrix }: Axes): Axes {
  return find((index) => -matrix[index]);
}

export function inverse({ matrix }: Axes): Axes {
  return find((index) => matrix[3 * (index % 3) + Math.floor(index / 3)]);
}
