import { inverse, Matrix } from 'ml-matrix';

/** One equation: what is left over, and its derivative by each parameter. */
export interface Equation {
  residual: number;
  jacobian: readonly number[];
}

export interface Step {
  /** The change of the parameters that leaves the least sum of squares. */
  change: number[];
  /** The standard deviation of the least certain parameter, for a standard deviation of 1 in each equation. */
  dilution: number;
}

/** Leaves a parameter that no equation holds where it is, with a huge dilution. */
const RIDGE = 1e-8;

/** One step of Gauss-Newton. */
export function gaussNewtonStep(equations: readonly Equation[]): Step {
  const jacobian = new Matrix(equations.map((equation) => [...equation.jacobian]));
  const transposed = jacobian.transpose();
  const covariance = inverse(transposed.mmul(jacobian).add(Matrix.eye(jacobian.columns).mul(RIDGE)));
  const misses = Matrix.columnVector(equations.map(({ residual }) => -residual));
  return {
    change: covariance.mmul(transposed.mmul(misses)).to1DArray(),
    dilution: Math.sqrt(Math.max(...covariance.diag())),
  };
}

export function rms(values: readonly number[]): number {
  return Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
}
